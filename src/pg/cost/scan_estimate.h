/* How much of an index a scan will read. */
#ifndef BVTREE_PG_COST_SCAN_ESTIMATE_H
#define BVTREE_PG_COST_SCAN_ESTIMATE_H

#include "nodes/pathnodes.h"

typedef struct BvtReach
{
	int height;
	double leaves;
	double rows;
	int ordered_axes; /* of the column that the scan orders by */

	/* The clauses whose rows the tree knows better than the statistics do, and how many they are.
	 */
	List *counted;
	double counted_rows;

	/* The path that it is for. */
	IndexOptInfo *index;
	List *clauses;
	List *order_columns;
} BvtReach;

/* A damaged index gives a guess, and no error. */
extern const BvtReach *bvt_reach_of(PlannerInfo *root, IndexPath *path);

/* All those worked out for the relation whose paths are being made. */
extern List *bvt_reaches(RelOptInfo *relation);

#endif /* BVTREE_PG_COST_SCAN_ESTIMATE_H */
