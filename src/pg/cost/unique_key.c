#include "postgres.h"

#include "catalog/pg_am.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/paths.h"
#include "optimizer/restrictinfo.h"

#include "pg/cost/unique_key.h"

static bool
is_fixed(IndexOptInfo *btree, int column)
{
	ListCell *cell;

	foreach (cell, btree->rel->baserestrictinfo)
	{
		RestrictInfo *clause = lfirst(cell);
		bool is_on_left = bms_is_empty(clause->right_relids);

		if (list_member_oid(clause->mergeopfamilies, btree->opfamily[column]) &&
		    (is_on_left || bms_is_empty(clause->left_relids)) &&
		    ((OpExpr *) clause->clause)->inputcollid == btree->indexcollations[column] &&
		    restriction_is_securely_promotable(clause, btree->rel) &&
		    match_index_to_operand(is_on_left ? get_leftop(clause->clause)
		                                      : get_rightop(clause->clause),
		                           column, btree))
			return true;
	}
	return false;
}

bool
bvt_has_unique_key(RelOptInfo *relation)
{
	ListCell *cell;

	foreach (cell, relation->indexlist)
	{
		IndexOptInfo *other = lfirst(cell);
		int column = 0;

		if (other->relam != BTREE_AM_OID || !other->unique ||
		    (other->indpred != NIL && !other->predOK))
			continue;
		while (column < other->nkeycolumns && is_fixed(other, column))
			column++;
		if (column == other->nkeycolumns)
			return true;
	}
	return false;
}
