/* A comparison with a time that is truncated, or moved to another zone, bounds the time itself. */
#ifndef BVTREE_PG_RULES_TRUNCATED_TIME_H
#define BVTREE_PG_RULES_TRUNCATED_TIME_H

#include "nodes/pathnodes.h"

/* date(column) OPERATOR argument, and so for date_trunc(), AT TIME ZONE, casts, and any nest of
 * them */
extern List *bvt_truncated_time(PlannerInfo *root, RelOptInfo *relation, OpExpr *comparison);

#endif /* BVTREE_PG_RULES_TRUNCATED_TIME_H */
