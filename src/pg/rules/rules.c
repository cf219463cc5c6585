/* Finds the rule for a clause, by its form. */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"

#include "pg/rules/conditions.h"
#include "pg/rules/distance.h"
#include "pg/rules/overlaps.h"
#include "pg/rules/postgis_3d.h"
#include "pg/rules/range_bound.h"
#include "pg/rules/rules.h"

static bool
is_call(Node *expression)
{
	return is_opclause(expression) || is_funcclause(expression);
}

static List *
implied_by_comparison(PlannerInfo *root, RelOptInfo *relation, OpExpr *clause)
{
	OpExpr *comparison;

	if (list_length(clause->args) != 2 ||
	    (!is_call(linitial(clause->args)) && !is_call(lsecond(clause->args))))
		return NIL;
	comparison = bvt_with_argument_last(root, relation, (Node *) clause);
	if (comparison == NULL)
		return NIL;
	return is_funcclause(linitial(comparison->args))
	           ? bvt_bound_of_range(root, relation, comparison)
	           : bvt_bound_on_distance(root, relation, comparison);
}

/*
 * An AND or an OR.  Its parts that imply nothing stand for themselves.  The result is
 * flat, as the planner expects.
 */
static List *
implied_by_boolean(PlannerInfo *root, RelOptInfo *relation, BoolExpr *clause)
{
	List *parts = NIL;
	bool is_new = false;
	ListCell *cell;

	foreach (cell, clause->args)
	{
		List *implied = bvt_implied_by(root, relation, lfirst(cell));
		Expr *part = implied != NIL ? make_ands_explicit(implied) : lfirst(cell);

		is_new |= implied != NIL;
		if (IsA(part, BoolExpr) && ((BoolExpr *) part)->boolop == clause->boolop)
			parts = list_concat(parts, ((BoolExpr *) part)->args);
		else
			parts = lappend(parts, part);
	}
	if (!is_new)
		return NIL;
	return clause->boolop == AND_EXPR ? parts : list_make1(make_orclause(parts));
}

/* The planner has reduced "flag = true" to "flag".  From 16 on it undoes that for any index. */
static List *
implied_by_flag(RelOptInfo *relation, Expr *clause)
{
	Node *flag = (Node *) (is_notclause(clause) ? get_notclausearg(clause) : clause);
	Expr *condition = NULL;

	if (PG_VERSION_NUM < 160000 && IsA(flag, Var))
		condition = bvt_make_condition(relation, flag, BTEqualStrategyNumber, BOOLOID, BOOLOID,
		                               (Expr *) makeBoolConst(!is_notclause(clause), false));
	return condition != NULL ? list_make1(condition) : NIL;
}

static List *
apply_rules(PlannerInfo *root, RelOptInfo *relation, Expr *clause)
{
	if (is_opclause(clause))
		return implied_by_comparison(root, relation, (OpExpr *) clause);
	if (is_funcclause(clause))
		return list_concat(bvt_periods_overlap(root, relation, (FuncExpr *) clause),
		                   bvt_near_in_3d(root, relation, (FuncExpr *) clause));
	if (is_andclause(clause) || is_orclause(clause))
		return implied_by_boolean(root, relation, (BoolExpr *) clause);
	return implied_by_flag(relation, clause);
}

List *
bvt_implied_by(PlannerInfo *root, RelOptInfo *relation, Expr *clause)
{
	List *conditions = apply_rules(root, relation, clause);
	ListCell *cell;

	foreach (cell, conditions)
		if (!bvt_may_execute(root, lfirst(cell)))
			conditions = foreach_delete_current(conditions, cell);
	return conditions;
}
