/* What the types that lie at their bounding boxes share: four real axes, as a box has. */
#ifndef BVTREE_TYPES_GEOMETRIC_BOUNDS_H
#define BVTREE_TYPES_GEOMETRIC_BOUNDS_H

#include "types/geometric/plane.h"

enum
{
	BVT_LOW_X,
	BVT_LOW_Y,
	BVT_HIGH_X,
	BVT_HIGH_Y,
	BVT_BOX_AXES
};

/* From an axis of the lower corner to that of the upper. */
#define BVT_TO_HIGH 2

/* The twelve operators between two shapes, `@>` a point, and the distance from one. */
#define BVT_BOUNDED_TYPE                                                                           \
	.axes = BVT_BOX_AXES, .has_extent = true, .kind = BVT_REAL,                                    \
	.conditions = (BVT_STRATEGY(RTOverAboveStrategyNumber + 1) - BVT_STRATEGY(1)) |                \
	              BVT_STRATEGY(RTContainsElemStrategyNumber),                                      \
	.orderings = BVT_STRATEGY(RTKNNSearchStrategyNumber)

static inline BOX
bvt_box_at(const uint64_t *axes)
{
	return (BOX){.low = {bvt_to_real(axes[BVT_LOW_X]), bvt_to_real(axes[BVT_LOW_Y])},
	             .high = {bvt_to_real(axes[BVT_HIGH_X]), bvt_to_real(axes[BVT_HIGH_Y])}};
}

static inline void
bvt_set_box(const BOX *box, uint64_t *axes)
{
	axes[BVT_LOW_X] = bvt_from_real(box->low.x);
	axes[BVT_LOW_Y] = bvt_from_real(box->low.y);
	axes[BVT_HIGH_X] = bvt_from_real(box->high.x);
	axes[BVT_HIGH_Y] = bvt_from_real(box->high.y);
}

/* Sums and differences of such coordinates, and distances between them, do not overflow. */
static inline bool
bvt_is_moderate(const Point *point)
{
	return fabs(point->x) < 1e300 && fabs(point->y) < 1e300;
}

/* Is it one of the operators such as <<, which look at one side of each shape? */
static inline bool
bvt_is_direction(StrategyNumber strategy)
{
	return strategy <= RTOverAboveStrategyNumber && strategy != RTOverlapStrategyNumber &&
	       (strategy < RTSameStrategyNumber || strategy > RTContainedByStrategyNumber);
}

/*
 * Sets the spans of the boxes that meet the clause's operator with the given box, widened by the
 * margin.
 */
extern void bvt_set_box_spans(BvtSpan *spans, StrategyNumber strategy, const BOX *other,
                              double margin);

/*
 * Sets the ordering's argument, and if that is finite, terms of this weight for
 * the distance to a box.  Returns whether it was.
 */
extern bool bvt_set_box_terms(BvtOrdering *ordering, const Point *origin, double weight);

/* These two allow for an operator that takes a shape to reach so far beyond its box, in x and y. */
extern void bvt_widen_box_terms(BvtMetric *metric, Point overshoot);
extern double bvt_bound_boxes(const BvtOrdering *ordering, const BvtSpan *spans, Point overshoot);

/* The width and height of all the boxes together. */
extern Point bvt_size_of_boxes(const BvtSpan *spans);

#endif /* BVTREE_TYPES_GEOMETRIC_BOUNDS_H */
