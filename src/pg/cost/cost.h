/* What the planner should expect of a scan. */
#ifndef BVTREE_PG_COST_COST_H
#define BVTREE_PG_COST_COST_H

#include "nodes/pathnodes.h"

extern void bvtcostestimate(PlannerInfo *root, IndexPath *path, double loop_count,
                            Cost *startup_cost, Cost *total_cost, Selectivity *selectivity,
                            double *correlation, double *pages);

static inline bool
bvt_is_ours(const IndexOptInfo *index)
{
	return index->amcostestimate == bvtcostestimate;
}

#endif /* BVTREE_PG_COST_COST_H */
