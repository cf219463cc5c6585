/*
 * Paths for ORDER BY a key column.  The server orders an index that is no B-tree only by an
 * operator.  So we take a plain scan's path, and give it our own operator as its indexorderbys, and
 * the query's own path keys.  Incremental sorts, min() and max() and MergeAppend then follow.
 */
#ifndef BVTREE_PG_PLAN_SORTED_PATHS_H
#define BVTREE_PG_PLAN_SORTED_PATHS_H

#include "nodes/pathnodes.h"

/*
 * A path that gives rows by as many of the path keys as the index can, or null.  It is not added
 * to the relation.  To be called once the relation has its other paths and its final row estimate.
 */
extern IndexPath *bvt_make_sorted_path(PlannerInfo *root, IndexOptInfo *index, List *pathkeys,
                                       List *implications);

/* Adds one for each of the relation's bvtree indexes that can serve the query's order. */
extern void bvt_add_sorted_paths(PlannerInfo *root, RelOptInfo *relation, List *implications);

#endif /* BVTREE_PG_PLAN_SORTED_PATHS_H */
