/* Planning the skip scan.  See README.md. */
#ifndef BVTREE_PG_SKIP_PLANNER_H
#define BVTREE_PG_SKIP_PLANNER_H

#include "nodes/pathnodes.h"

/* Adds a path to `distinct`, if the query's DISTINCT can skip through the table `input`. */
extern void bvt_add_skip_path(PlannerInfo *root, RelOptInfo *input, RelOptInfo *distinct);

#endif /* BVTREE_PG_SKIP_PLANNER_H */
