/* Finds the rule for a clause, by its form. */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "utils/array.h"
#include "utils/lsyscache.h"

#include "pg/rules/conditions.h"
#include "pg/rules/distance.h"
#include "pg/rules/expressions.h"
#include "pg/rules/keyset.h"
#include "pg/rules/open_period.h"
#include "pg/rules/optional.h"
#include "pg/rules/overlaps.h"
#include "pg/rules/postgis_3d.h"
#include "pg/rules/postgis_distance.h"
#include "pg/rules/prefix.h"
#include "pg/rules/range_bound.h"
#include "pg/rules/rules.h"
#include "pg/rules/truncated_time.h"

/* Each element of a list becomes an arm of an OR, with an index scan of its own. */
#define MAX_LIST_LENGTH 100

/* The rules for "function(...) OPERATOR argument".  At most one of them knows any function. */
static List *(*const function_rules[])(PlannerInfo *, RelOptInfo *, OpExpr *) = {
	bvt_bound_of_range,
	bvt_truncated_time,
	bvt_range_of_columns,
	bvt_bound_on_st_distance,
};

/* And those for a clause that is a call. */
static List *(*const call_rules[])(PlannerInfo *, RelOptInfo *, FuncExpr *) = {
	bvt_periods_overlap,
	bvt_near_in_3d,
	bvt_within_metres,
};

/* Most clauses compare a bare column, and are passed over after this test. */
static bool
is_computed(Node *operand)
{
	operand = bvt_without_relabeling(operand);
	return is_opclause(operand) || is_funcclause(operand) || IsA(operand, CoalesceExpr);
}

static List *
implied_by_operator(PlannerInfo *root, RelOptInfo *relation, OpExpr *clause)
{
	List *conditions = NIL;
	BvtOptionalFilter optional;
	OpExpr *comparison;
	Node *operand;

	if (list_length(clause->args) != 2)
		return NIL;
	set_opfuncid(clause);
	if (bvt_matches_pattern(clause->opfuncid))
		return bvt_prefix_of_pattern(root, relation, clause->opfuncid, clause->args,
		                             clause->inputcollid);
	if (!is_computed(linitial(clause->args)) && !is_computed(lsecond(clause->args)))
		return NIL;
	if (bvt_read_optional_filter(root, relation, (Expr *) clause, &optional))
		return bvt_implied_by_optional(root, relation, &optional,
		                               bvt_implied_by(root, relation, optional.filter));
	comparison = bvt_with_argument_last(root, relation, (Node *) clause);
	if (comparison == NULL)
		return NIL;

	operand = linitial(comparison->args);
	if (IsA(bvt_without_relabeling(operand), CoalesceExpr))
		return bvt_coalesced_column(root, relation, comparison);
	for (size_t i = 0; i < lengthof(function_rules) && is_funcclause(operand) && conditions == NIL;
	     i++)
		conditions = function_rules[i](root, relation, comparison);
	return conditions != NIL ? conditions : bvt_bound_on_distance(root, relation, comparison);
}

static List *
implied_by_function(PlannerInfo *root, RelOptInfo *relation, FuncExpr *call)
{
	List *conditions = NIL;

	if (bvt_matches_pattern(call->funcid))
		return bvt_prefix_of_pattern(root, relation, call->funcid, call->args, call->inputcollid);
	for (size_t i = 0; i < lengthof(call_rules) && conditions == NIL; i++)
		conditions = call_rules[i](root, relation, call);
	return conditions;
}

/* The elements of a list that is written out, or NIL. */
static List *
elements_of(Node *list)
{
	List *elements = NIL;
	ArrayIterator iterator;
	ArrayType *array;
	Datum value;
	bool isnull;
	int16 length;
	bool by_value;

	if (IsA(list, ArrayExpr) && !((ArrayExpr *) list)->multidims)
		return ((ArrayExpr *) list)->elements;
	if (!IsA(list, Const) || ((Const *) list)->constisnull)
		return NIL;
	array = DatumGetArrayTypeP(((Const *) list)->constvalue);
	get_typlenbyval(ARR_ELEMTYPE(array), &length, &by_value);
	iterator = array_create_iterator(array, 0, NULL);
	while (list_length(elements) <= MAX_LIST_LENGTH && array_iterate(iterator, &value, &isnull))
		elements = lappend(elements, makeConst(ARR_ELEMTYPE(array), -1, exprCollation(list), length,
		                                       value, isnull, by_value));
	return elements;
}

/* "operand IN (a, b)" is an OR, each of whose arms must imply something. */
static List *
implied_by_list(PlannerInfo *root, RelOptInfo *relation, ScalarArrayOpExpr *clause)
{
	Expr *operand = linitial(clause->args);
	List *arms = NIL;
	List *elements;
	ListCell *cell;

	if (!clause->useOr || !(is_computed((Node *) operand) || bvt_matches_pattern(clause->opfuncid)))
		return NIL;
	elements = elements_of(lsecond(clause->args));
	if (elements == NIL || list_length(elements) > MAX_LIST_LENGTH)
		return NIL;
	foreach (cell, elements)
	{
		List *implied =
			bvt_implied_by(root, relation,
		                   make_opclause(clause->opno, BOOLOID, false, operand, lfirst(cell),
		                                 InvalidOid, clause->inputcollid));
		Expr *arm = make_ands_explicit(implied);

		if (implied == NIL || list_length(elements) == 1)
			return implied;
		arms = is_orclause(arm) ? list_concat(arms, ((BoolExpr *) arm)->args) : lappend(arms, arm);
	}
	return list_make1(make_orclause(arms));
}

/*
 * An AND or an OR.  Its parts that imply nothing stand for themselves.  The result is flat, as the
 * planner expects.  Each part is looked at once, or deep nests would take exponential time.
 */
static List *
implied_by_boolean(PlannerInfo *root, RelOptInfo *relation, BoolExpr *clause)
{
	BvtOptionalFilter optional;
	bool is_optional = bvt_read_optional_filter(root, relation, (Expr *) clause, &optional);
	List *parts = NIL;
	bool is_new = false;
	ListCell *cell;

	foreach (cell, clause->args)
	{
		List *implied = bvt_implied_by(root, relation, lfirst(cell));
		Expr *part = implied != NIL ? make_ands_explicit(implied) : lfirst(cell);

		if (is_optional && lfirst(cell) == optional.filter)
		{
			List *relaxed = bvt_implied_by_optional(root, relation, &optional, implied);

			if (relaxed != NIL)
				return relaxed;
		}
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
	check_stack_depth();
	if (is_opclause(clause))
		return implied_by_operator(root, relation, (OpExpr *) clause);
	if (is_funcclause(clause))
		return implied_by_function(root, relation, (FuncExpr *) clause);
	if (IsA(clause, ScalarArrayOpExpr))
		return implied_by_list(root, relation, (ScalarArrayOpExpr *) clause);
	if (IsA(clause, RowCompareExpr))
		return bvt_first_keyset_bounds(root, relation, clause);
	if (is_orclause(clause))
		return list_concat(implied_by_boolean(root, relation, (BoolExpr *) clause),
		                   bvt_first_keyset_bounds(root, relation, clause));
	if (is_andclause(clause))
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
