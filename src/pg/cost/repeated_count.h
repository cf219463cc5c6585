/*
 * The server plans each min() and max() as a subquery with LIMIT 1, and then the query itself.
 * All have the same conditions, but for an IS NOT NULL, so one count in the tree serves them all.
 */
#ifndef BVTREE_PG_COST_REPEATED_COUNT_H
#define BVTREE_PG_COST_REPEATED_COUNT_H

#include "core/base/reports.h"
#include "pg/cost/terms.h"

/* Could this be such a subquery?  Its count then leaves IS NOT NULL to the statistics. */
static inline bool
bvt_may_be_min_or_max(PlannerInfo *root)
{
	return root->limit_tuples == 1 && root->parent_root != NULL &&
	       root->parent_root->parse->hasAggs;
}

/* Only the latest count of such a subquery is remembered, for the rest of its statement. */
extern void bvt_remember_count(PlannerInfo *root, IndexOptInfo *index, List *terms,
                               const BvtEstimate *sample);
extern bool bvt_recall_count(PlannerInfo *root, IndexOptInfo *index, List *terms,
                             BvtEstimate *sample);

#endif /* BVTREE_PG_COST_REPEATED_COUNT_H */
