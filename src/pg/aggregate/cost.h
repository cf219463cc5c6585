/* What the aggregate node costs. */
#ifndef BVTREE_PG_AGGREGATE_COST_H
#define BVTREE_PG_AGGREGATE_COST_H

#include "nodes/pathnodes.h"

#include "pg/aggregate/functions.h"

/* Could the node save more on so many rows than it costs to start? */
extern bool bvt_can_aggregate_pay(double rows);

/* Sets the costs of the path, and of the scan below it. */
extern void bvt_cost_aggregate(PlannerInfo *root, const BvtIndex *index, CustomPath *path);

#endif /* BVTREE_PG_AGGREGATE_COST_H */
