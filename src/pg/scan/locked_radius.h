/*
 * Under SERIALIZABLE, a search by distance mostly stops after a few rows.  So it takes predicate
 * locks only within a radius, and widens that as it goes on.
 */
#ifndef BVTREE_PG_SCAN_LOCKED_RADIUS_H
#define BVTREE_PG_SCAN_LOCKED_RADIUS_H

#include "pg/scan/search.h"

/* NaN stands for no radius. */
typedef struct LockedRadius
{
	BvtSearch *search;
	const BvtMetric *metric;
	BvtDistanceFunction *distances;
	bool must_widen; /* false once the whole window is locked */
	int next_rows;   /* how many the next radius is to take in */
	double radius;
	double returned; /* the radius before, within which all rows have been returned */
} LockedRadius;

/* For a search that bvt_start_nearest() starts with the same metric and distances. */
extern LockedRadius *bvt_make_locked_radius(BvtSearch *search, const BvtMetric *metric,
                                            BvtDistanceFunction *distances);

/* As bvt_next_nearest(), but every place that is as near as the row has been locked. */
extern bool bvt_next_in_locked_radius(LockedRadius *locked, BvtRow *row, double *distance,
                                      bool *isnull);

#endif /* BVTREE_PG_SCAN_LOCKED_RADIUS_H */
