/* Planning the aggregate node.  See README.md. */
#ifndef BVTREE_PG_AGGREGATE_PLANNER_H
#define BVTREE_PG_AGGREGATE_PLANNER_H

#include "nodes/pathnodes.h"

/* Adds paths to `grouped`, if the node can compute its aggregates over the table `input`. */
extern void bvt_add_aggregate_paths(PlannerInfo *root, RelOptInfo *input, RelOptInfo *grouped,
                                    GroupPathExtraData *extra);

#endif /* BVTREE_PG_AGGREGATE_PLANNER_H */
