/*
 * The server keeps to custom plans while they seem cheaper than the generic one, as ten counted
 * rows do beside a guess of a thousandth of the table.  Planning then costs more than the search.
 * Where the count cannot lead to a much better plan, a custom plan is therefore never costed
 * below the generic guess.
 */
#include "postgres.h"

#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"

#include "pg/cost/generic_plan.h"
#include "pg/cost/terms.h"

/* A guess beyond these could make the generic plan a sequential or a parallel scan. */
#define MAX_SHARE 0.01
#define MAX_ROWS 5000

/* One table, in no order, and with no restriction that the path leaves to a filter. */
static bool
has_one_good_plan(PlannerInfo *root, IndexPath *path)
{
	RelOptInfo *relation = path->indexinfo->rel;

	return root->query_level == 1 && root->query_pathkeys == NIL &&
	       bms_membership(root->all_baserels) == BMS_SINGLETON &&
	       list_length(path->indexclauses) >= list_length(relation->baserestrictinfo);
}

/* The condition with a parameter for its argument. */
static Expr *
without_value(const BvtPathTerm *term)
{
	OpExpr *call = makeNode(OpExpr);
	Param *unknown = makeNode(Param);

	unknown->paramkind = PARAM_EXEC;
	unknown->paramtype = exprType(term->argument);
	unknown->paramtypmod = unknown->location = -1;
	*call = *(OpExpr *) term->qual->clause;
	call->args = list_make2(term->operand, unknown);
	return (Expr *) call;
}

double
bvt_generic_rows(PlannerInfo *root, IndexPath *path, List *terms)
{
	RelOptInfo *relation = path->indexinfo->rel;
	List *conditions = NIL;
	Selectivity share;
	ListCell *cell;

	if (root->glob->boundParams == NULL || root->glob->boundParams->numParams == 0 ||
	    !has_one_good_plan(root, path))
		return 0;
	foreach (cell, terms)
	{
		const BvtPathTerm *term = lfirst(cell);

		conditions = lappend(conditions, is_opclause(term->qual->clause) ? without_value(term)
		                                                                 : term->qual->clause);
	}
	share = clauselist_selectivity(root, conditions, (int) relation->relid, JOIN_INNER, NULL);
	return share <= MAX_SHARE && share * relation->tuples <= MAX_ROWS ? share * relation->tuples
	                                                                  : 0;
}
