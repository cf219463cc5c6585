/* PostGIS's operators as windows.  They all compare boxes of float4s, so nothing is rechecked. */
#include "postgres.h"

#include "types/postgis/column.h"
#include "types/postgis/library.h"
#include "types/postgis/shape.h"

/* The values that one side of a row's box may have; none if from > to. */
typedef struct Side
{
	float from;
	float to;
} Side;

#define ANY_SIDE ((Side){-FLT_MAX, FLT_MAX})

static Side
at_most(float limit)
{
	return (Side){-FLT_MAX, limit};
}

static Side
at_least(float limit)
{
	return (Side){limit, FLT_MAX};
}

/* Narrows the sides that a matching row can have, where the argument reaches from lo to hi. */
static void
confine_sides(StrategyNumber strategy, float lo, float hi, Side *lower, Side *upper)
{
	switch (strategy)
	{
		case RTLeftStrategyNumber:
		case RTBelowStrategyNumber:
			*upper = at_most(nextafterf(lo, -INFINITY));
			break;
		case RTOverLeftStrategyNumber:
		case RTOverBelowStrategyNumber:
			*upper = at_most(hi);
			break;
		case RTOverRightStrategyNumber:
		case RTOverAboveStrategyNumber:
			*lower = at_least(lo);
			break;
		case RTRightStrategyNumber:
		case RTAboveStrategyNumber:
			*lower = at_least(nextafterf(hi, INFINITY));
			break;
		case RTOverlapStrategyNumber:
			*lower = at_most(hi);
			*upper = at_least(lo);
			break;
		case RTContainsStrategyNumber:
			*lower = at_most(lo);
			*upper = at_least(hi);
			break;
		case RTContainedByStrategyNumber:
			*lower = at_least(lo);
			*upper = at_most(hi);
			break;
		case RTSameStrategyNumber:
			*lower = (Side){lo, lo};
			*upper = (Side){hi, hi};
			break;
		default:
			break;
	}
}

/* Does the operator compare this dimension?  << and its kin compare only x, and <<| only y. */
static bool
compares(StrategyNumber strategy, int dimension)
{
	if (strategy >= RTOverBelowStrategyNumber)
		return dimension == 1;
	return dimension == 0 || strategy == RTOverlapStrategyNumber ||
	       strategy >= RTSameStrategyNumber;
}

/* The greatest finite float8 that rounds down to no more than the limit. */
static double
last_rounding_to(float limit)
{
	return limit == FLT_MAX ? DBL_MAX : nextafter((double) nextafterf(limit, INFINITY), -HUGE_VAL);
}

/* The finite coordinates that round down to within `lower`, and up to within `upper`. */
static BvtSpan
span_of_points(Side lower, Side upper)
{
	double from = upper.from == -FLT_MAX ? -DBL_MAX : -last_rounding_to(-upper.from);
	double to = last_rounding_to(lower.to);

	if (lower.from > -FLT_MAX)
		from = Max(from, lower.from);
	if (upper.to < FLT_MAX)
		to = Min(to, upper.to);
	return bvt_real_span(from, to);
}

void
bvt_gis_confine(BvtClause *clause, StrategyNumber strategy, float lo, float hi, int lower_axis,
                int upper_axis)
{
	Side lower = ANY_SIDE;
	Side upper = ANY_SIDE;

	confine_sides(strategy, lo, hi, &lower, &upper);
	if (lower_axis != upper_axis)
	{
		clause->span[lower_axis] = bvt_real_span(lower.from, lower.to);
		clause->span[upper_axis] = bvt_real_span(upper.from, upper.to);
		bvt_order_spans(&clause->span[lower_axis], &clause->span[upper_axis]);
	}
	else if (lower.from > lower.to || upper.from > upper.to)
		clause->span[lower_axis] = BVT_NO_SPAN;
	else
		clause->span[lower_axis] = span_of_points(lower, upper);
}

/* Leaves a geography with lacks_z to the operator. */
static BvtVerdict
test_for_z(const BvtClause *clause, const BvtRow *row)
{
	return row->values[clause->column->axis + 2] == bvt_from_real(-BVT_GIS_ANY_Z) ? BVT_MAYBE
	                                                                              : BVT_YES;
}

/* If `box` is null, the window holds every row that has a box. */
static BvtClause *
add_window(BvtCondition *condition, StrategyNumber strategy, const BvtGisValue *box)
{
	const BvtColumn *column = condition->column;
	BvtClause *clause = bvt_add_clause(condition);
	int dimensions = bvt_gis_dimensions(column);

	for (int i = 0; i < dimensions; i++)
		if (box != NULL && compares(strategy, i) && !(i == 2 && box->lacks_z))
			bvt_gis_confine(clause, strategy, box->lo[i], box->hi[i], i,
			                i + bvt_gis_to_upper(column));
		else
			bvt_gis_confine(clause, InvalidStrategy, 0, 0, i, i + bvt_gis_to_upper(column));
	if (box != NULL && box->lacks_z)
		clause->test = bvt_leave_to_operator;
	else if (dimensions == BVT_GLOBE_DIMENSIONS && !bvt_gis_has_points(column))
		clause->test = test_for_z;
	return clause;
}

static void
add_empty_rows(BvtCondition *condition)
{
	BvtClause *clause = bvt_add_clause(condition);

	for (int axis = 0; axis < condition->column->axes; axis++)
		clause->span[axis] = bvt_only(bvt_from_real(INFINITY));
}

/*
 * ~=, ~ and @ can be true when an operand is EMPTY, and releases of PostGIS differ on when.  The
 * other operand then matters only in whether it is EMPTY too.  So we ask the operator about one
 * point, which stands for all rows: an EMPTY one if `point` is null.
 */
static bool
holds_for_any(const BvtCondition *condition, const double *point, Datum argument)
{
	StrategyNumber strategy = condition->strategy;

	return strategy >= RTSameStrategyNumber && strategy <= RTContainedByStrategyNumber &&
	       bvt_gis_compare(condition->column->input, strategy,
	                       bvt_gis_point(bvt_gis_header(0, BVT_PLANE_DIMENSIONS), point), argument);
}

void
bvt_gis_add_clauses(BvtCondition *condition, Datum argument)
{
	const BvtColumn *column = condition->column;
	BvtGisValue other;

	bvt_gis_read(argument, column->input, bvt_gis_dimensions(column), &other);
	condition->admits_odd = true;
	if (other.kind == BVT_GIS_ODD)
	{
		bvt_add_clause(condition)->test = bvt_leave_to_operator;
		return;
	}
	if (other.kind == BVT_GIS_BOXED && condition->strategy == BVT_GIS_OVERLAPS_SHAPE_STRATEGY)
		bvt_gis_prune_by_shape(add_window(condition, RTOverlapStrategyNumber, &other), argument,
		                       &other);
	else if (other.kind == BVT_GIS_BOXED && condition->strategy == BVT_GIS_WITHIN_SHAPE_STRATEGY)
		bvt_gis_prune_by_shape(add_window(condition, RTContainedByStrategyNumber, &other), argument,
		                       &other);
	else if (other.kind == BVT_GIS_BOXED)
		add_window(condition, condition->strategy, &other);
	else if (holds_for_any(condition, (const double[]){0, 0}, argument))
		add_window(condition, condition->strategy, NULL);
	if (holds_for_any(condition, NULL, argument))
		add_empty_rows(condition);
}
