/*
 * Executing the aggregate node.  Its plan is a CustomScan with an IndexOnlyScan as its one child.
 * custom_scan_tlist has the grouping keys and the partial Aggrefs, and custom_private has the
 * index's column for each of those.
 */
#ifndef BVTREE_PG_AGGREGATE_EXECUTOR_H
#define BVTREE_PG_AGGREGATE_EXECUTOR_H

#include "nodes/extensible.h"

#define BVT_AGGREGATE_NAME "BvtreeAggregate"

extern const CustomScanMethods bvt_aggregate_methods;

#endif /* BVTREE_PG_AGGREGATE_EXECUTOR_H */
