/*
 * Another condition may keep the executor from an argument that would raise an error, as in
 * "now() > x AND p <@ circle(q, sqrt(...))".  So beyond the constants that the server has
 * folded, we evaluate only what its own selectivity estimator has evaluated already, and
 * times near the present, which cannot overflow.
 */
#include "postgres.h"

#include <math.h>

#include "catalog/pg_type.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "utils/date.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/timestamp.h"

#include "pg/cost/arguments.h"
#include "pg/cost/estimate_cache.h"

/* So many steps of so many days each, from a time within as many of 2000, stay within range. */
#define MAX_STEPS 4
#define MAX_DAYS 365000

/* A time's distance from 2000, or the length of a step.  Infinite for any other type. */
static double
size_in_days(const Const *constant)
{
	const Interval *span;

	switch (constant->consttype)
	{
		case INT4OID:
		case DATEOID:
			return fabs((double) DatumGetInt32(constant->constvalue));
		case TIMESTAMPOID:
		case TIMESTAMPTZOID:
			return fabs((double) DatumGetTimestamp(constant->constvalue) / USECS_PER_DAY);
		case INTERVALOID:
			span = DatumGetIntervalP(constant->constvalue);
			return fabs(31.0 * span->month) + fabs((double) span->day) +
			       fabs((double) span->time / USECS_PER_DAY);
		default:
			return INFINITY;
	}
}

static bool
is_clock(const SQLValueFunction *function)
{
	return function->type == DATEOID || function->type == TIMESTAMPOID ||
	       function->type == TIMESTAMPTZOID || function->type == TIMEOID ||
	       function->type == TIMETZOID;
}

/* These fail only by leaving the range of their type. */
static bool
is_time_arithmetic(Oid function)
{
	switch (function)
	{
		case F_NOW:
		case F_STATEMENT_TIMESTAMP:
		case F_TRANSACTION_TIMESTAMP:
		case F_DATE_PLI:
		case F_DATE_MII:
		case F_DATE_PL_INTERVAL:
		case F_DATE_MI_INTERVAL:
		case F_TIMESTAMP_PL_INTERVAL:
		case F_TIMESTAMP_MI_INTERVAL:
		case F_TIMESTAMPTZ_PL_INTERVAL:
		case F_TIMESTAMPTZ_MI_INTERVAL:
		case F_TIMESTAMP_DATE:
		case F_TIMESTAMPTZ_DATE:
		case F_TIMESTAMPTZ_TIMESTAMP:
		case F_TIMESTAMP_TIMESTAMPTZ:
		case F_DATE_TIMESTAMPTZ:
			return true;
		default:
			return false;
	}
}

static bool
is_near_present(Node *node, int steps)
{
	List *arguments;
	ListCell *cell;

	if (IsA(node, Const))
		return ((Const *) node)->constisnull || size_in_days((Const *) node) <= MAX_DAYS;
	if (IsA(node, SQLValueFunction))
		return is_clock((SQLValueFunction *) node);
	if (is_funcclause(node) && is_time_arithmetic(((FuncExpr *) node)->funcid))
		arguments = ((FuncExpr *) node)->args;
	else if (is_opclause(node) && is_time_arithmetic(get_opcode(((OpExpr *) node)->opno)))
		arguments = ((OpExpr *) node)->args;
	else
		return false;
	foreach (cell, arguments)
		if (steps == MAX_STEPS || !is_near_present(lfirst(cell), steps + 1))
			return false;
	return true;
}

/* estimate_expression_value() takes a parameter's value if one is bound. */
static bool
has_unknown_part(Node *node, void *root)
{
	if (node == NULL)
		return false;
	if (IsA(node, Param))
		return ((Param *) node)->paramkind != PARAM_EXTERN ||
		       ((PlannerInfo *) root)->glob->boundParams == NULL;
	return IsA(node, Var) || IsA(node, PlaceHolderVar) || IsA(node, SubPlan) ||
	       expression_tree_walker(node, has_unknown_part, root);
}

/* The server has estimated such a clause before it makes any path. */
static bool
estimator_evaluates_argument(PlannerInfo *root, OpExpr *clause)
{
	switch (get_oprrest(clause->opno))
	{
		case F_EQSEL:
		case F_NEQSEL:
		case F_SCALARLTSEL:
		case F_SCALARLESEL:
		case F_SCALARGESEL:
		case F_SCALARGTSEL:
		case F_RANGESEL:
		case F_MULTIRANGESEL:
		case F_NETWORKSEL:
		case F_PREFIXSEL:
		case F_LIKESEL:
		case F_REGEXEQSEL:
			return list_length(clause->args) == 2 &&
			       bms_membership(pull_varnos(root, (Node *) clause)) == BMS_SINGLETON;
		default:
			return false;
	}
}

/* Would estimate_expression_value() call a function here that might fail? */
static bool
may_fail(Node *node, void *root)
{
	if (node == NULL || IsA(node, Const) || IsA(node, Var) || IsA(node, Param))
		return false;
	if (!IsA(node, List) && !has_unknown_part(node, root))
		return !is_near_present(node, 0);
	return expression_tree_walker(node, may_fail, root);
}

bool
bvt_may_evaluate_arguments(PlannerInfo *root, Expr *clause)
{
	ListCell *cell;

	if (IsA(clause, BoolExpr))
	{
		foreach (cell, ((BoolExpr *) clause)->args)
			if (!bvt_may_evaluate_arguments(root, lfirst(cell)))
				return false;
		return true;
	}
	if (!may_fail((Node *) clause, root) || IsA(clause, ScalarArrayOpExpr))
		return true;
	if (!is_opclause(clause) || !estimator_evaluates_argument(root, (OpExpr *) clause))
		return false;

	/* It leaves alone the side that has the column, such as "p <-> q" in "p <-> q < r". */
	foreach (cell, ((OpExpr *) clause)->args)
		if (contain_var_clause(lfirst(cell)) && may_fail(lfirst(cell), root))
			return false;
	return true;
}

void
bvt_note_derived(RelOptInfo *relation, RestrictInfo *condition, bool may_evaluate)
{
	BvtEstimateCache *cache = bvt_estimate_cache(relation);
	List **list = may_evaluate ? &cache->evaluable : &cache->unevaluable;
	MemoryContext caller = MemoryContextSwitchTo(cache->context);

	*list = lappend(*list, condition);
	MemoryContextSwitchTo(caller);
}

bool
bvt_is_derived(RelOptInfo *relation, RestrictInfo *clause)
{
	const BvtEstimateCache *cache = bvt_estimate_cache(relation);

	return list_member_ptr(cache->evaluable, clause) || list_member_ptr(cache->unevaluable, clause);
}

bool
bvt_may_evaluate_clause(PlannerInfo *root, RelOptInfo *relation, RestrictInfo *clause)
{
	const BvtEstimateCache *cache = bvt_estimate_cache(relation);

	return list_member_ptr(cache->evaluable, clause) ||
	       (!list_member_ptr(cache->unevaluable, clause) &&
	        bvt_may_evaluate_arguments(root, clause->clause));
}
