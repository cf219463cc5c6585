/* ORDER BY ST_Distance(column, origin), which the server matches to no index, as it is no operator.
 */
#ifndef BVTREE_PG_PLAN_DISTANCE_FUNCTIONS_H
#define BVTREE_PG_PLAN_DISTANCE_FUNCTIONS_H

#include "nodes/pathnodes.h"

/*
 * Shows the planner an operator with the same result in the place of each such sort key, and adds
 * the paths that order by those.  The result must be given to bvt_restore_sort_keys() before the
 * hook returns.  The paths keep the query's own pathkeys.
 */
extern List *bvt_order_by_functions(PlannerInfo *root, RelOptInfo *relation, List *implications);
extern void bvt_restore_sort_keys(List *swaps);

#endif /* BVTREE_PG_PLAN_DISTANCE_FUNCTIONS_H */
