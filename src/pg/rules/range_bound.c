/* A comparison with one bound of a range column confines the range to half of the line. */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"

#include "pg/rules/conditions.h"
#include "pg/rules/half_range.h"
#include "pg/rules/range_bound.h"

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
		return bvt_make_condition(relation, column,
		                          is_upper ? RTOverLeftStrategyNumber : RTOverRightStrategyNumber,
		                          left, ANYRANGEOID, half);
	overlaps =
		bvt_make_condition(relation, column, RTOverlapStrategyNumber, left, ANYRANGEOID, half);
	if (!may_equal || overlaps == NULL)
		return overlaps;
	touches =
		bvt_make_condition(relation, column, RTAdjacentStrategyNumber, left, ANYRANGEOID, half);
	return touches != NULL ? make_orclause(list_make2(overlaps, touches)) : NULL;
}

List *
bvt_bound_of_range(PlannerInfo *root, RelOptInfo *relation, OpExpr *comparison)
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
	if (bvt_families_of(relation, column) == NIL)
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
