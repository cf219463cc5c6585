/* The distance that a search orders its rows by.  Plain C. */
#ifndef BVTREE_CORE_BASE_METRIC_H
#define BVTREE_CORE_BASE_METRIC_H

#include "core/base/row.h"

typedef enum BvtNorm
{
	BVT_NORM_SUM,
	BVT_NORM_EUCLID,
	BVT_NORM_MAX,
	BVT_NORM_STEPS /* no terms, but how far a coordinate is from the origin, up to BVT_MAX_STEPS */
} BvtNorm;

#define BVT_MAX_STEPS 0x1p62

/* weight times the gap between [lo, hi] and a row's extent from lo_axis to hi_axis */
typedef struct BvtTerm
{
	int lo_axis;
	int hi_axis;
	double lo;
	double hi;
	double weight;
} BvtTerm;

/*
 * A distance from one column.  The norm of the terms must not exceed it, but
 * for rounding; the core works that out for a page at a time, and calls back
 * only for the most promising entries and rows.  No terms at all is allowed,
 * and is the only choice where distances can be negative.
 */
typedef struct BvtMetric BvtMetric;
struct BvtMetric
{
	int axis; /* the column's first */
	BvtNorm norm;
	int nterms;
	BvtTerm terms[BVT_MAX_AXES];
	uint64_t origin;  /* for BVT_NORM_STEPS */
	double odd_bound; /* no odd row is nearer than this */

	/*
	 * No unflagged row within box[] (indexed by axis) is nearer than the result.
	 * It should be exact for a box that is one point: equal rows then stream.
	 */
	double (*bound)(const BvtMetric *metric, const BvtSpan *box);

	/* Optional: adjusts the terms so that they hold for the rows within box[]. */
	void (*localize)(BvtMetric *metric, const BvtSpan *box);

	const void *arg; /* the host's */
};

#endif /* BVTREE_CORE_BASE_METRIC_H */
