#include "postgres.h"

#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "optimizer/paths.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"

#include "pg/plan/arguments.h"
#include "pg/plan/cost.h"
#include "pg/plan/half_range.h"
#include "pg/plan/rules.h"
#include "pg/scan/common_operators.h"

/* The families of the bvtree columns that hold the expression. */
static List *
families_of(RelOptInfo *relation, Node *expression)
{
	List *families = NIL;
	ListCell *cell;

	foreach (cell, relation->indexlist)
	{
		IndexOptInfo *index = lfirst(cell);

		for (int i = 0; i < index->nkeycolumns && bvt_is_ours(index); i++)
			if (match_index_to_operand(expression, i, index))
				families = lappend_oid(families, index->opfamily[i]);
	}
	return families;
}

/* "column OPERATOR argument", by the operator's declared types.  Null if no index has it. */
static Expr *
make_condition(RelOptInfo *relation, Node *column, StrategyNumber strategy, Oid left, Oid right,
               Expr *argument)
{
	ListCell *cell;

	foreach (cell, families_of(relation, column))
	{
		Oid member = get_opfamily_member(lfirst_oid(cell), left, right, (int16) strategy);
		Expr *condition;

		if (!OidIsValid(member))
			continue;
		condition = make_opclause(member, BOOLOID, false, copyObject((Expr *) column),
		                          copyObject(argument), InvalidOid, exprCollation(column));
		set_opfuncid((OpExpr *) condition);
		return condition;
	}
	return NULL;
}

/* The operator's call with an argument on the right, commuted if need be.  Null if it has none. */
static OpExpr *
with_argument_last(PlannerInfo *root, RelOptInfo *relation, Node *expression)
{
	OpExpr *call = (OpExpr *) expression;
	Oid commutator;

	if (!is_opclause(expression) || list_length(call->args) != 2)
		return NULL;
	if (bvt_is_argument(root, relation, lsecond(call->args)))
		return call;
	commutator = get_commutator(call->opno);
	if (!OidIsValid(commutator) || !bvt_is_argument(root, relation, linitial(call->args)))
		return NULL;
	return (OpExpr *) make_opclause(commutator, call->opresulttype, false, lsecond(call->args),
	                                linitial(call->args), call->opcollid, call->inputcollid);
}

OpExpr *
bvt_as_distance(PlannerInfo *root, RelOptInfo *relation, Node *expression)
{
	OpExpr *call = with_argument_last(root, relation, expression);
	ListCell *cell;

	if (call == NULL)
		return NULL;
	foreach (cell, families_of(relation, linitial(call->args)))
		if (OidIsValid(get_op_opfamily_sortfamily(call->opno, lfirst_oid(cell))))
			return call;
	return NULL;
}

/* column <-> origin < radius */
static List *
bound_on_distance(PlannerInfo *root, RelOptInfo *relation, OpExpr *comparison)
{
	OpExpr *distance = bvt_as_distance(root, relation, linitial(comparison->args));
	Expr *radius = lsecond(comparison->args);
	RowExpr *bound = makeNode(RowExpr);
	Node *column;
	Expr *condition;

	if (distance == NULL)
		return NIL;
	switch (get_opcode(comparison->opno))
	{
		case F_FLOAT8LT:
		case F_FLOAT8LE:
		case F_FLOAT8EQ:
			break;
		case F_FLOAT84LT:
		case F_FLOAT84LE:
		case F_FLOAT84EQ:
			radius = (Expr *) makeFuncExpr(F_FLOAT8_FLOAT4, FLOAT8OID, list_make1(radius),
			                               InvalidOid, InvalidOid, COERCE_IMPLICIT_CAST);
			break;
		default:
			return NIL;
	}

	bound->args = list_make3(makeConst(REGOPERATOROID, -1, InvalidOid, sizeof(Oid),
	                                   ObjectIdGetDatum(distance->opno), false, true),
	                         lsecond(distance->args), radius);
	bound->colnames =
		list_make3(makeString("distance"), makeString("origin"), makeString("radius"));
	bound->row_typeid = RECORDOID;
	bound->row_format = COERCE_EXPLICIT_CALL;
	bound->location = -1;

	/* Another extension's type has an operator of its own, so as not to need our latest version. */
	column = linitial(distance->args);
	condition = make_condition(relation, column, BVT_DISTANCE_BOUND_STRATEGY, ANYELEMENTOID,
	                           RECORDOID, (Expr *) bound);
	if (condition == NULL)
		condition = make_condition(relation, column, BVT_DISTANCE_BOUND_STRATEGY, exprType(column),
		                           RECORDOID, (Expr *) bound);
	return condition != NULL ? list_make1(condition) : NIL;
}

/*
 * A bound lies on one side of a value.  On its inner side, the range is within
 * that half of the line.  On its outer side it overlaps the half, or only touches it.
 */
static Expr *
bound_in_half(RelOptInfo *relation, Node *column, bool is_upper, Expr *half, bool is_upper_half,
              bool may_equal)
{
	Oid left = type_is_range(getBaseType(exprType(column))) ? ANYRANGEOID : ANYMULTIRANGEOID;
	Expr *overlaps;
	Expr *touches;

	if (half == NULL)
		return NULL;
	if (is_upper != is_upper_half)
		return make_condition(relation, column,
		                      is_upper ? RTOverLeftStrategyNumber : RTOverRightStrategyNumber, left,
		                      ANYRANGEOID, half);
	overlaps = make_condition(relation, column, RTOverlapStrategyNumber, left, ANYRANGEOID, half);
	if (!may_equal || overlaps == NULL)
		return overlaps;
	touches = make_condition(relation, column, RTAdjacentStrategyNumber, left, ANYRANGEOID, half);
	return touches != NULL ? make_orclause(list_make2(overlaps, touches)) : NULL;
}

/* upper(column) <= value, and so on */
static List *
bound_of_range(PlannerInfo *root, RelOptInfo *relation, OpExpr *comparison)
{
	FuncExpr *bound = linitial(comparison->args);
	bool is_upper = bound->funcid == F_UPPER_ANYRANGE || bound->funcid == F_UPPER_ANYMULTIRANGE;
	List *conditions = NIL;
	Node *column;
	Oid type;
	int strategy;

	if (!is_upper && bound->funcid != F_LOWER_ANYRANGE && bound->funcid != F_LOWER_ANYMULTIRANGE)
		return NIL;
	column = linitial(bound->args);
	if (families_of(relation, column) == NIL)
		return NIL;
	type = getBaseType(exprType(column));
	if (type_is_multirange(type))
		type = get_multirange_range(type);
	strategy = bvt_strategy_in_range(type, comparison);
	if (strategy == InvalidStrategy)
		return NIL;

	for (int is_upper_half = 0; is_upper_half <= 1; is_upper_half++)
		if (is_upper_half ? strategy >= BTEqualStrategyNumber : strategy <= BTEqualStrategyNumber)
		{
			Expr *half = bvt_half_range(root, type, lsecond(comparison->args), is_upper_half);
			Expr *condition = bound_in_half(relation, column, is_upper, half, is_upper_half,
			                                strategy != BTLessStrategyNumber &&
			                                    strategy != BTGreaterStrategyNumber);

			if (condition != NULL)
				conditions = lappend(conditions, condition);
		}
	return conditions;
}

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
	return (Expr *) eval_const_expressions(root, (Node *) extreme);
}

static Expr *
make_null_test(Node *column)
{
	NullTest *test = makeNode(NullTest);

	test->arg = copyObject((Expr *) column);
	test->nulltesttype = IS_NULL;
	test->location = -1;
	return (Expr *) test;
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

	if (!bvt_is_argument(root, relation, (Node *) period) || families_of(relation, ends[0]) == NIL)
		return NIL;
	first = make_extreme(root, IS_LEAST, type, period);
	last = make_extreme(root, IS_GREATEST, type, period);
	for (int i = 0; i < 2; i++)
	{
		Oid own = getBaseType(exprType(ends[i]));

		early[i] = make_condition(relation, ends[i], BTLessEqualStrategyNumber, own, type, last);
		late[i] = make_condition(relation, ends[i], BTGreaterEqualStrategyNumber, own, type, first);
		if (early[i] == NULL || late[i] == NULL)
			return NIL;
	}
	for (int i = 0; i < 2; i++)
	{
		cases = lappend(cases, make_andclause(list_make2(early[i], late[1 - i])));
		cases = lappend(cases,
		                make_andclause(list_make3(early[i], late[i], make_null_test(ends[1 - i]))));
	}
	return list_make1(make_orclause(cases));
}

/* (starts, ends) OVERLAPS (a, b), or the reverse */
static List *
periods_overlap(PlannerInfo *root, RelOptInfo *relation, FuncExpr *call)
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
	comparison = with_argument_last(root, relation, (Node *) clause);
	if (comparison == NULL)
		return NIL;
	return is_funcclause(linitial(comparison->args))
	           ? bound_of_range(root, relation, comparison)
	           : bound_on_distance(root, relation, comparison);
}

/* Its parts that imply nothing stand for themselves.  The result is flat, as the planner expects.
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
		condition = make_condition(relation, flag, BTEqualStrategyNumber, BOOLOID, BOOLOID,
		                           (Expr *) makeBoolConst(!is_notclause(clause), false));
	return condition != NULL ? list_make1(condition) : NIL;
}

List *
bvt_implied_by(PlannerInfo *root, RelOptInfo *relation, Expr *clause)
{
	if (is_opclause(clause))
		return implied_by_comparison(root, relation, (OpExpr *) clause);
	if (is_funcclause(clause))
		return periods_overlap(root, relation, (FuncExpr *) clause);
	if (is_andclause(clause) || is_orclause(clause))
		return implied_by_boolean(root, relation, (BoolExpr *) clause);
	return implied_by_flag(relation, clause);
}
