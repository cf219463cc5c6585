/*
 * Each function here reads a time on some clock, may truncate that, and may make an instant of it
 * again.  A bound on its result is taken back through those steps by the functions of
 * time_bounds.c.  They run with the query, so a cached plan follows the session's time zone.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"

#include "pg/rules/conditions.h"
#include "pg/rules/expressions.h"
#include "pg/rules/truncated_time.h"

#define NONE (-1)
#define DAY (-2)

/* The places of a function's arguments.  Without a zone it uses the session's. */
typedef struct Conversion
{
	Oid function;
	int time;
	int unit; /* or DAY */
	int zone;
} Conversion;

static const Conversion conversions[] = {
	{F_DATE_TIMESTAMP, 0, DAY, NONE},
	{F_DATE_TIMESTAMPTZ, 0, DAY, NONE},
	{F_DATE_TRUNC_TEXT_TIMESTAMP, 1, 0, NONE},
	{F_DATE_TRUNC_TEXT_TIMESTAMPTZ, 1, 0, NONE},
	{F_DATE_TRUNC_TEXT_TIMESTAMPTZ_TEXT, 1, 0, 2},
	{F_TIMEZONE_TEXT_TIMESTAMP, 1, NONE, 0},
	{F_TIMEZONE_TEXT_TIMESTAMPTZ, 1, NONE, 0},
	{F_TIMESTAMP_DATE, 0, NONE, NONE},
	{F_TIMESTAMP_TIMESTAMPTZ, 0, NONE, NONE},
	{F_TIMESTAMPTZ_DATE, 0, NONE, NONE},
	{F_TIMESTAMPTZ_TIMESTAMP, 0, NONE, NONE},
};

typedef struct Bound
{
	Expr *value; /* null if the extension is too old to have the functions */
	bool is_upper;
	bool is_strict;
} Bound;

static const Conversion *
conversion_of(Node *node)
{
	for (size_t i = 0; i < lengthof(conversions) && is_funcclause(node); i++)
		if (conversions[i].function == ((FuncExpr *) node)->funcid)
			return &conversions[i];
	return NULL;
}

/* Does the expression lead to an indexed column, by conversions whose units and zones are
 * arguments? */
static bool
converts_column(PlannerInfo *root, RelOptInfo *relation, Node *node)
{
	const Conversion *conversion = conversion_of(node);
	List *arguments;

	if (conversion == NULL)
		return false;
	arguments = ((FuncExpr *) node)->args;
	node = list_nth(arguments, conversion->time);
	return (bvt_families_of(relation, node) != NIL || converts_column(root, relation, node)) &&
	       bvt_is_argument(root, relation,
	                       (Node *) list_delete_nth_cell(list_copy(arguments), conversion->time));
}

static bool
is_instant(const void *expression)
{
	return getBaseType(exprType(expression)) == TIMESTAMPTZOID;
}

/* From a bound on an instant to one on a clock's time, or the reverse.  A null zone is the
 * session's. */
static void
change_clock(Bound *bound, Expr *zone)
{
	if (bound->value == NULL)
		return;
	bound->value = bvt_make_own_call(
		is_instant(bound->value) ? "bvtree_local_bound" : "bvtree_instant_bound",
		(Oid[]){ANYELEMENTOID, TEXTOID, BOOLOID},
		list_make3(bound->value,
	               zone != NULL ? zone : (Expr *) makeNullConst(TEXTOID, -1, InvalidOid),
	               makeBoolConst(bound->is_upper, false)));
}

static void
undo_truncation(Bound *bound, Expr *unit)
{
	if (bound->value == NULL)
		return;
	bound->value = bvt_make_own_call(
		"bvtree_truncation_bound", (Oid[]){ANYELEMENTOID, TEXTOID, BOOLOID, BOOLOID},
		list_make4(bound->value, unit, makeBoolConst(bound->is_upper, false),
	               makeBoolConst(bound->is_strict, false)));
	bound->is_strict = false;
}

/* Takes the bound from the call's result to the time that it is given, and returns that. */
static Node *
undo_conversion(Bound *bound, FuncExpr *call)
{
	const Conversion *conversion = conversion_of((Node *) call);
	Node *time = list_nth(call->args, conversion->time);
	Expr *zone = conversion->zone != NONE ? list_nth(call->args, conversion->zone) : NULL;

	if (is_instant(call))
		change_clock(bound, zone);
	if (conversion->unit == DAY)
		undo_truncation(bound, bvt_make_string(TEXTOID, "day"));
	else if (conversion->unit != NONE)
		undo_truncation(bound, list_nth(call->args, conversion->unit));
	if (is_instant(time))
		change_clock(bound, zone);
	return time;
}

static Expr *
bound_on_column(PlannerInfo *root, RelOptInfo *relation, Bound bound, Node *time)
{
	StrategyNumber strategy;

	/* A comparison of an instant with a clock's time goes by the session's zone. */
	if (is_instant(time) != is_instant(bound.value))
		change_clock(&bound, NULL);
	do
		time = undo_conversion(&bound, (FuncExpr *) time);
	while (bvt_families_of(relation, time) == NIL);
	if (bound.value == NULL)
		return NULL;

	if (bound.is_upper)
		strategy = bound.is_strict ? BTLessStrategyNumber : BTLessEqualStrategyNumber;
	else
		strategy = bound.is_strict ? BTGreaterStrategyNumber : BTGreaterEqualStrategyNumber;
	return bvt_make_condition(relation, time, strategy, getBaseType(exprType(time)),
	                          getBaseType(exprType((Node *) bound.value)),
	                          bvt_fold_constants(root, bound.value));
}

List *
bvt_truncated_time(PlannerInfo *root, RelOptInfo *relation, OpExpr *comparison)
{
	Node *time = linitial(comparison->args);
	List *conditions = NIL;
	int strategy;

	if (!converts_column(root, relation, time) || bvt_families_of(relation, time) != NIL)
		return NIL;
	strategy = bvt_btree_strategy(comparison);
	for (int is_upper = 0; is_upper <= 1 && strategy != InvalidStrategy; is_upper++)
		if (is_upper ? strategy <= BTEqualStrategyNumber : strategy >= BTEqualStrategyNumber)
		{
			bool is_strict =
				strategy == BTLessStrategyNumber || strategy == BTGreaterStrategyNumber;
			Expr *condition = bound_on_column(
				root, relation, (Bound){lsecond(comparison->args), is_upper, is_strict}, time);

			if (condition != NULL)
				conditions = lappend(conditions, condition);
		}
	return conditions;
}
