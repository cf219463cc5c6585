/* The aggregate node's path for one table. */
#ifndef BVTREE_PG_AGGREGATE_PATH_H
#define BVTREE_PG_AGGREGATE_PATH_H

#include "nodes/pathnodes.h"

/*
 * The cheapest path that gives the target's grouping keys and partial aggregates.  Null if no
 * index has all their columns, and settles all the table's conditions.
 */
extern Path *bvt_make_aggregate_path(PlannerInfo *root, RelOptInfo *table, PathTarget *target);

#endif /* BVTREE_PG_AGGREGATE_PATH_H */
