#include "postgres.h"

#include "catalog/pg_collation.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/paths.h"
#include "optimizer/restrictinfo.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "pg/index/compat.h"
#include "pg/plan/sorted_keys.h"
#include "pg/rules/conditions.h"
#include "pg/rules/keyset.h"
#include "types/strings/string.h"

static Expr *
key_expression(IndexOptInfo *index, int column)
{
	return list_nth_node(TargetEntry, index->indextlist, column)->expr;
}

/* Invalid if the type cannot be sorted, or the extension has not been updated. */
static Oid
sort_operator(IndexOptInfo *index, int column, bool has_start)
{
	return get_opfamily_member(index->opfamily[column], ANYELEMENTOID,
	                           has_start ? RECORDOID : TEXTOID,
	                           has_start ? BVT_SORT_FROM_STRATEGY : BVT_SORT_STRATEGY);
}

static bool
is_bytewise_or_none(Oid collation)
{
	return !OidIsValid(collation) || bvt_is_bytewise(collation);
}

/* A string's coordinates are its bytes, whatever the index's own collation. */
static bool
column_gives(IndexOptInfo *index, int column, PathKey *key)
{
	EquivalenceMember *member = find_ec_member_matching_expr(
		key->pk_eclass, key_expression(index, column), index->rel->relids);
	Oid operator_id;

	if (member == NULL || member->em_datatype != index->opcintype[column])
		return false;
	operator_id = sort_operator(index, column, false);
	return OidIsValid(operator_id) &&
	       get_op_opfamily_sortfamily(operator_id, index->opfamily[column]) == key->pk_opfamily &&
	       is_bytewise_or_none(key->pk_eclass->ec_collation);
}

/*
 * The scan takes the rows that equal a start before those beyond it.  So the comparison must follow
 * the sort order, which one that depends on the time zone does not.
 */
static bool
can_start_at(IndexOptInfo *index, const BvtKeysetBound *bound)
{
	Oid left;
	Oid right;

	op_input_types(bound->operator_id, &left, &right);
	return left == index->opcintype[bound->column] && right == exprType((Node *) bound->value) &&
	       op_volatile(bound->operator_id) == PROVOLATILE_IMMUTABLE &&
	       is_bytewise_or_none(index->indexcollations[bound->column]);
}

/* A bound on the first key alone needs no start: the rule in keyset.h makes a condition of it. */
static void
find_starts(PlannerInfo *root, BvtSortMatch *match)
{
	RelOptInfo *relation = match->index->rel;
	ListCell *cell;

	foreach (cell, relation->baserestrictinfo)
	{
		RestrictInfo *clause = lfirst(cell);
		BvtKeyset keyset = {root, match->index, clause->clause};
		List *starts = NIL;

		if (!(IsA(clause->clause, RowCompareExpr) || restriction_is_or_clause(clause)) ||
		    !restriction_is_securely_promotable(clause, relation))
			continue;
		for (int i = 0;
		     i < match->count &&
		     bvt_extend_keyset(&keyset, match->keys[i].column, match->keys[i].is_descending) &&
		     can_start_at(match->index, &keyset.bounds[i]);
		     i++)
			starts = lappend(starts, keyset.bounds[i].value);
		if (list_length(starts) > Max(1, list_length(match->starts)))
		{
			match->starts = starts;
			match->keyset = clause;
		}
	}
}

bool
bvt_match_sort_keys(PlannerInfo *root, IndexOptInfo *index, List *pathkeys, BvtSortMatch *match)
{
	ListCell *cell;

	match->index = index;
	match->count = 0;
	match->starts = NIL;
	match->keyset = NULL;
	foreach (cell, pathkeys)
	{
		PathKey *key = lfirst(cell);
		int column = 0;

		while (column < index->nkeycolumns && !column_gives(index, column, key))
			column++;
		if (column == index->nkeycolumns || key->pk_eclass->ec_has_volatile ||
		    match->count == INDEX_MAX_KEYS)
			break;
		match->keys[match->count++] =
			(BvtSortColumn){column, bvt_pathkey_descends(key), key->pk_nulls_first};
	}
	if (match->count > 1)
		find_starts(root, match);
	return match->count > 0;
}

static Expr *
make_argument(const BvtSortColumn *key, Expr *start)
{
	Datum name = CStringGetTextDatum(bvt_direction_name(key->is_descending, key->nulls_first));
	Expr *direction =
		(Expr *) makeConst(TEXTOID, -1, DEFAULT_COLLATION_OID, -1, name, false, false);
	RowExpr *row;

	if (start == NULL)
		return direction;
	row = makeNode(RowExpr);
	row->args = list_make2(direction, copyObject(start));
	row->row_typeid = RECORDOID;
	row->row_format = COERCE_EXPLICIT_CALL;
	row->colnames = list_make2(makeString("f1"), makeString("f2"));
	row->location = -1;
	return (Expr *) row;
}

/* The server looks up a sort operator for each by its type, so that must be the column's. */
bool
bvt_set_orderbys(PlannerInfo *root, const BvtSortMatch *match, IndexPath *path)
{
	IndexOptInfo *index = match->index;

	for (int i = 0; i < match->count; i++)
	{
		int column = match->keys[i].column;
		Expr *start = i < list_length(match->starts) ? list_nth(match->starts, i) : NULL;
		Oid collation = index->indexcollations[column];
		Expr *call =
			make_opclause(sort_operator(index, column, start != NULL), index->opcintype[column],
		                  false, copyObject(key_expression(index, column)),
		                  make_argument(&match->keys[i], start), collation, collation);

		set_opfuncid((OpExpr *) call);
		path->indexorderbys = lappend(path->indexorderbys, call);
		path->indexorderbycols = lappend_int(path->indexorderbycols, column);
	}
	return bvt_may_execute(root, (Node *) path->indexorderbys);
}
