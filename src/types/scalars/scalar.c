/* From B-tree comparisons to spans. */
#include "postgres.h"

#include "types/scalars/scalar.h"

const BvtSorting bvt_sorting_by_axis = {.tie_breaker = BVT_NO_TIE_BREAKER};
const BvtSorting bvt_sorting_with_extra = {.tie_breaker = BVT_FIRST_EXTRA};

bool
bvt_comparison_holds(StrategyNumber strategy, int order)
{
	switch (strategy)
	{
		case BTLessStrategyNumber:
			return order < 0;
		case BTLessEqualStrategyNumber:
			return order <= 0;
		case BTGreaterEqualStrategyNumber:
			return order >= 0;
		case BTGreaterStrategyNumber:
			return order > 0;
		case BVT_NOT_EQUAL_STRATEGY:
			return order != 0;
		default:
			return order == 0;
	}
}

static BvtSpan
below(uint64 coordinate)
{
	return coordinate == 0 ? BVT_NO_SPAN : (BvtSpan){0, coordinate - 1};
}

static BvtSpan
above(uint64 coordinate)
{
	return coordinate == UINT64_MAX ? BVT_NO_SPAN : (BvtSpan){coordinate + 1, UINT64_MAX};
}

/* The span, and all that lies on those sides of it where the comparison holds. */
static BvtSpan
extended(BvtSpan span, StrategyNumber strategy)
{
	return (BvtSpan){bvt_comparison_holds(strategy, -1) ? 0 : span.lo,
	                 bvt_comparison_holds(strategy, 1) ? UINT64_MAX : span.hi};
}

static void
add_sides(BvtCondition *condition, StrategyNumber strategy, BvtSpan equal)
{
	if (bvt_comparison_holds(strategy, -1))
		bvt_add_clause(condition)->span[0] = below(equal.lo);
	if (bvt_comparison_holds(strategy, 1))
		bvt_add_clause(condition)->span[0] = above(equal.hi);
}

void
bvt_add_comparison(BvtCondition *condition, BvtSpan equal)
{
	if (bvt_comparison_holds(condition->strategy, 0))
		bvt_add_clause(condition)->span[0] = extended(equal, condition->strategy);
	else
		add_sides(condition, condition->strategy, equal);
}

static BvtVerdict
test_doubtful(const BvtClause *clause, const BvtRow *row)
{
	uint64 coordinate = row->values[clause->column->axis];

	return coordinate < clause->argument.word[0] || coordinate > clause->argument.word[1]
	           ? BVT_YES
	           : BVT_MAYBE;
}

void
bvt_add_rough_comparison(BvtCondition *condition, BvtSpan doubtful)
{
	BvtClause *clause = bvt_add_clause(condition);

	clause->span[0] = extended(doubtful, condition->strategy);
	clause->argument = (BvtArgument){.word = {doubtful.lo, doubtful.hi}};
	clause->test = test_doubtful;
}

uint64
bvt_coordinate_of(const BvtType *type, Datum value)
{
	BvtColumn column = {.type = type, .axes = type->axes, .extra = type->axes};
	uint64_t values[BVT_MAX_VALUES];

	type->encode(&column, value, values);
	return values[0];
}

static BvtVerdict
test_extra(const BvtClause *clause, const BvtRow *row)
{
	const BvtColumn *column = clause->column;
	int order = bvt_compare(row->values[column->extra], clause->argument.word[1]);

	return bvt_verdict(row->values[column->axis] != clause->argument.word[0] ||
	                   bvt_comparison_holds(clause->strategy, order));
}

void
bvt_add_comparison_with_extra(BvtCondition *condition, uint64 coordinate, uint64 extra)
{
	BvtClause *clause = bvt_add_clause(condition);

	clause->span[0] = extended(bvt_only(coordinate), condition->strategy);
	clause->argument = (BvtArgument){.word = {coordinate, extra}};
	clause->test = test_extra;
}

BvtClause *
bvt_add_ties(BvtCondition *condition, uint64 first, BvtSpan second)
{
	BvtClause *clause = bvt_add_clause(condition);

	clause->span[0] = bvt_only(first);
	clause->span[1] = second;
	return clause;
}

void
bvt_add_all_but_ties(BvtCondition *condition, StrategyNumber strategy, uint64 first, BvtSpan second)
{
	add_sides(condition, strategy, bvt_only(first));
	if (bvt_comparison_holds(strategy, -1))
		bvt_add_ties(condition, first, below(second.lo));
	if (bvt_comparison_holds(strategy, 1))
		bvt_add_ties(condition, first, above(second.hi));
}
