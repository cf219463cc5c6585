/*
 * The executor may drop all but one of a table's partitions, so the planner counts in only the
 * first few.  If they agree, the rest are taken to be like them.  If not, we say nothing of those.
 */
#ifndef BVTREE_PG_COST_PARTITIONS_H
#define BVTREE_PG_COST_PARTITIONS_H

#include "pg/cost/terms.h"

#include "core/base/reports.h"

/* Has the planner counted enough in the other partitions of this relation's table? */
extern bool bvt_partitions_are_sampled(PlannerInfo *root, RelOptInfo *relation);

/* Remembers a partition's count of the terms, for its siblings. */
extern void bvt_note_partition(PlannerInfo *root, IndexOptInfo *index, List *terms,
                               BvtRowCount count);

/* Fails unless the sampled partitions agree on the terms. */
extern bool bvt_count_like_siblings(PlannerInfo *root, IndexOptInfo *index, List *terms,
                                    BvtRowCount *count);

#endif /* BVTREE_PG_COST_PARTITIONS_H */
