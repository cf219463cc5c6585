/* OVERLAPS on two columns implies comparisons of each with the other period's ends. */
#include "postgres.h"

#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"

#include "pg/rules/conditions.h"
#include "pg/rules/expressions.h"
#include "pg/rules/overlaps.h"

/* The comparisons between these types are defined by these casts. */
static Node *
without_time_cast(Node *expression)
{
	Oid function = is_funcclause(expression) ? ((FuncExpr *) expression)->funcid : InvalidOid;

	return function == F_TIMESTAMP_DATE || function == F_TIMESTAMPTZ_DATE ||
	               function == F_TIMESTAMPTZ_TIMESTAMP
	           ? linitial(((FuncExpr *) expression)->args)
	           : expression;
}

static Expr *
make_extreme(PlannerInfo *root, MinMaxOp which, Oid type, List *arguments)
{
	MinMaxExpr *extreme = makeNode(MinMaxExpr);

	extreme->minmaxtype = type;
	extreme->op = which;
	extreme->args = arguments;
	extreme->location = -1;
	return bvt_fold_constants(root, (Expr *) extreme);
}

/* Either period may have its ends the wrong way round, or be a point with one of them null. */
static List *
columns_overlap(PlannerInfo *root, RelOptInfo *relation, List *columns, List *period)
{
	Oid type = getBaseType(exprType(linitial(period)));
	Node *ends[2] = {without_time_cast(linitial(columns)), without_time_cast(lsecond(columns))};
	Expr *first;
	Expr *last;
	Expr *early[2];
	Expr *late[2];
	List *cases = NIL;

	if (!bvt_is_argument(root, relation, (Node *) period) ||
	    bvt_families_of(relation, ends[0]) == NIL)
		return NIL;
	first = make_extreme(root, IS_LEAST, type, period);
	last = make_extreme(root, IS_GREATEST, type, period);
	for (int i = 0; i < 2; i++)
	{
		Oid own = getBaseType(exprType(ends[i]));

		early[i] =
			bvt_make_condition(relation, ends[i], BTLessEqualStrategyNumber, own, type, last);
		late[i] =
			bvt_make_condition(relation, ends[i], BTGreaterEqualStrategyNumber, own, type, first);
		if (early[i] == NULL || late[i] == NULL)
			return NIL;
	}
	for (int i = 0; i < 2; i++)
	{
		cases = lappend(cases, make_andclause(list_make2(early[i], late[1 - i])));
		cases = lappend(
			cases, make_andclause(list_make3(early[i], late[i], bvt_make_null_test(ends[1 - i]))));
	}
	return list_make1(make_orclause(cases));
}

List *
bvt_periods_overlap(PlannerInfo *root, RelOptInfo *relation, FuncExpr *call)
{
	List *left;
	List *right;

	if (call->funcid != F_OVERLAPS_TIMESTAMPTZ_TIMESTAMPTZ_TIMESTAMPTZ_TIMESTAMPTZ &&
	    call->funcid != F_OVERLAPS_TIMESTAMP_TIMESTAMP_TIMESTAMP_TIMESTAMP &&
	    call->funcid != F_OVERLAPS_TIME_TIME_TIME_TIME &&
	    call->funcid != F_OVERLAPS_TIMETZ_TIMETZ_TIMETZ_TIMETZ)
		return NIL;
	left = list_make2(linitial(call->args), lsecond(call->args));
	right = list_make2(lthird(call->args), lfourth(call->args));
	return list_concat(columns_overlap(root, relation, left, right),
	                   columns_overlap(root, relation, right, left));
}
