/* How much of an index a scan will read: its leaves, and the selectivity of its conditions. */
#ifndef BVTREE_PG_COST_SCAN_ESTIMATE_H
#define BVTREE_PG_COST_SCAN_ESTIMATE_H

#include "nodes/pathnodes.h"

#include "core/base/reports.h"

typedef struct BvtScanEstimate
{
	int height;
	double leaves;
	double rows;          /* that the scan unpacks; a condition that cannot prune takes none away */
	double expected_rows; /* those of them that the server would expect of a GiST scan */
	int values;           /* the 64-bit values in each */
	int slow_tests;       /* conditions that cannot prune, and are tested on each */
	int ordered_axes;     /* of the column that the scan orders by */

	/*
	 * The RestrictInfos of which the tree may know more than the statistics, and what it says
	 * of them together.  NIL if it has nothing to add.
	 */
	List *counted;
	BvtEstimate sample;
	int ordering_columns; /* so many key columns decide which of the sampled rows share a leaf */

	/* The path that it is for. */
	IndexOptInfo *index;
	List *clauses;
	List *order_columns;
} BvtScanEstimate;

/* It stays in the relation's BvtEstimateCache.  A damaged index gives a guess, and no error. */
extern const BvtScanEstimate *bvt_estimate_scan(PlannerInfo *root, IndexPath *path);

#endif /* BVTREE_PG_COST_SCAN_ESTIMATE_H */
