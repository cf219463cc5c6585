/*
 * A custom plan folds "$1 IS NULL OR shop = $1" away.  A generic plan must serve both cases, so it
 * gets a condition that is waived at run time.
 */
#include "postgres.h"

#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"

#include "pg/rules/conditions.h"
#include "pg/rules/expressions.h"
#include "pg/rules/optional.h"
#include "pg/rules/relax.h"

/* We could not guess how often a test of another table's rows holds. */
static bool
is_waiver(PlannerInfo *root, RelOptInfo *relation, Node *arm)
{
	return !contain_var_clause(arm) && bvt_is_argument(root, relation, arm);
}

static Expr *
is_not_true(Expr *guard)
{
	BooleanTest *test = makeNode(BooleanTest);

	test->arg = guard;
	test->booltesttype = IS_NOT_TRUE;
	test->location = -1;
	return (Expr *) test;
}

static bool
read_or(PlannerInfo *root, RelOptInfo *relation, List *arms, BvtOptionalFilter *optional)
{
	List *waivers = NIL;
	ListCell *cell;

	foreach (cell, arms)
	{
		Node *arm = lfirst(cell);

		if (is_waiver(root, relation, arm))
			waivers = lappend(waivers, arm);
		else if (IsA(arm, NullTest) && ((NullTest *) arm)->nulltesttype == IS_NULL &&
		         optional->nullable == NULL)
			optional->nullable = bvt_without_relabeling((Node *) ((NullTest *) arm)->arg);
		else if (optional->filter == NULL)
			optional->filter = (Expr *) arm;
		else
			return false;
	}
	if (optional->filter == NULL)
		return false;

	/* The filter may have a guard of its own, without which an argument would raise an error. */
	foreach (cell, make_ands_implicit(optional->filter))
		if (is_waiver(root, relation, lfirst(cell)))
			waivers = lappend(waivers, is_not_true(lfirst(cell)));
	if (waivers != NIL)
		optional->waiver = list_length(waivers) == 1 ? linitial(waivers) : make_orclause(waivers);
	return true;
}

static bool
read_default(PlannerInfo *root, RelOptInfo *relation, OpExpr *clause, int side,
             BvtOptionalFilter *optional)
{
	CoalesceExpr *choice = (CoalesceExpr *) bvt_without_relabeling(list_nth(clause->args, side));
	OpExpr *filter;

	if (!IsA(choice, CoalesceExpr) || list_length(choice->args) != 2 ||
	    !is_waiver(root, relation, linitial(choice->args)) ||
	    bvt_is_argument(root, relation, lsecond(choice->args)))
		return false;
	filter = copyObject(clause);
	lfirst(list_nth_cell(filter->args, side)) = linitial(choice->args);
	optional->filter = (Expr *) filter;
	optional->waiver = bvt_make_null_test(linitial(choice->args));
	return true;
}

bool
bvt_read_optional_filter(PlannerInfo *root, RelOptInfo *relation, Expr *clause,
                         BvtOptionalFilter *optional)
{
	*optional = (BvtOptionalFilter){0};
	if (is_orclause(clause))
		return read_or(root, relation, ((BoolExpr *) clause)->args, optional);
	return is_opclause(clause) && list_length(((OpExpr *) clause)->args) == 2 &&
	       (read_default(root, relation, (OpExpr *) clause, 1, optional) ||
	        read_default(root, relation, (OpExpr *) clause, 0, optional));
}

List *
bvt_implied_by_optional(PlannerInfo *root, RelOptInfo *relation, const BvtOptionalFilter *optional,
                        List *implied)
{
	Expr *or_null = optional->nullable != NULL ? (Expr *) makeBoolConst(true, false) : NULL;
	List *conditions = NIL;
	ListCell *cell;

	foreach (cell, list_union(make_ands_implicit(optional->filter), implied))
	{
		Expr *relaxed;

		if (or_null != NULL &&
		    !equal(bvt_searched_column(root, relation, lfirst(cell)), optional->nullable))
			continue;
		relaxed = bvt_relax(root, relation, lfirst(cell), optional->waiver, or_null);
		if (relaxed != NULL)
			conditions = lappend(conditions, relaxed);
	}
	return conditions;
}
