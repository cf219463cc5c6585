/*
 * polygon: its bounding box.  The polygon itself is not kept, so the operator has
 * the last word on all but directions.  A polygon that is not finite is odd.
 */
#include "postgres.h"

#include "utils/fmgrprotos.h"

#include "types/geometric/bounds.h"

static bool
is_finite(const Point *point)
{
	return isfinite(point->x) && isfinite(point->y);
}

static int
encode(const BvtColumn *column, Datum value, uint64_t *values)
{
	const BOX *box = &DatumGetPolygonP(value)->boundbox;

	bvt_set_box(box, values + column->axis);
	return is_finite(&box->low) && is_finite(&box->high) && box->low.x <= box->high.x &&
	               box->low.y <= box->high.y
	           ? BVT_PLAIN
	           : BVT_ODD;
}

/* These read nothing but the bounding boxes. */
static const PGFunction directions[] = {
	[RTLeftStrategyNumber] = poly_left,           [RTOverLeftStrategyNumber] = poly_overleft,
	[RTOverRightStrategyNumber] = poly_overright, [RTRightStrategyNumber] = poly_right,
	[RTOverBelowStrategyNumber] = poly_overbelow, [RTBelowStrategyNumber] = poly_below,
	[RTAboveStrategyNumber] = poly_above,         [RTOverAboveStrategyNumber] = poly_overabove,
};

static BvtVerdict
test(const BvtClause *clause, const BvtRow *row)
{
	POLYGON outline;

	if (!bvt_is_direction(clause->strategy))
		return BVT_MAYBE;
	outline = (POLYGON){.boundbox = bvt_box_at(row->values + clause->column->axis)};
	SET_VARSIZE(&outline, offsetof(POLYGON, p));
	return bvt_verdict(
		DatumGetBool(DirectFunctionCall2(directions[clause->strategy], PointerGetDatum(&outline),
	                                     PointerGetDatum(clause->argument.pointer))));
}

static void
add_clauses(BvtCondition *condition, Datum argument)
{
	BvtClause *clause = bvt_add_clause(condition);
	BOX other;

	condition->admits_odd = true;
	clause->test = test;
	if (condition->strategy != RTContainsElemStrategyNumber)
	{
		const POLYGON *polygon = DatumGetPolygonP(argument);

		clause->argument.pointer = polygon;
		other = polygon->boundbox;
	}
	else
	{
		other.low = other.high = *DatumGetPointP(argument);

		/* The operator counts crossings, and a NaN can make the count anything. */
		if (!is_finite(&other.low))
			return;
	}
	bvt_set_box_spans(clause->span, condition->strategy, &other, BVT_TOLERANCE);
}

/*
 * The operator takes a point to be on an edge if its distances from the ends add
 * up to the length, within the tolerance and as rounded.  Such points fill an ellipse.
 */
static Point
overshoot(const BvtSpan *spans)
{
	Point size = bvt_size_of_boxes(spans);
	double length = size.x + size.y;
	double slack = BVT_TOLERANCE + length * 1e-14;
	double margin = slack + sqrt(slack * length);

	return (Point){margin, margin};
}

static double
bound(const BvtMetric *metric, const BvtSpan *box)
{
	return bvt_bound_boxes(metric->arg, box + metric->axis, overshoot(box + metric->axis));
}

static void
localize(BvtMetric *metric, const BvtSpan *box)
{
	bvt_widen_box_terms(metric, overshoot(box + metric->axis));
}

static BvtAccuracy
estimate(const BvtOrdering *ordering, const BvtRow *row, double *distance)
{
	int first = ordering->column->axis;
	BvtSpan spans[BVT_BOX_AXES];

	for (int axis = 0; axis < BVT_BOX_AXES; axis++)
		spans[axis] = bvt_only(row->values[first + axis]);
	*distance =
		row->flags & BVT_ODD_FLAG(first) ? 0 : bvt_bound_boxes(ordering, spans, overshoot(spans));
	return BVT_AT_LEAST;
}

/* The terms have no weight until the longest edge is known. */
static void
set_ordering(BvtOrdering *ordering, Datum argument)
{
	ordering->estimate = estimate;
	ordering->metric.bound = bound;
	if (bvt_set_box_terms(ordering, DatumGetPointP(argument), 0))
		ordering->metric.localize = localize;
}

static const BvtType polygon_type = {
	BVT_BOUNDED_TYPE,           .input = POLYGONOID,          .encode = encode,
	.add_clauses = add_clauses, .set_ordering = set_ordering,
};

BVT_TYPE_FUNCTION(bvtree_polygon_type, polygon_type);
