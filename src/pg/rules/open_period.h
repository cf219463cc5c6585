/* Periods in two plain columns, where a null stands for no limit. */
#ifndef BVTREE_PG_RULES_OPEN_PERIOD_H
#define BVTREE_PG_RULES_OPEN_PERIOD_H

#include "nodes/pathnodes.h"

/* coalesce(column, otherwise) OPERATOR argument */
extern List *bvt_coalesced_column(PlannerInfo *root, RelOptInfo *relation, OpExpr *comparison);

/* tstzrange(starts, ends) @> argument, or && argument; and so for any range type */
extern List *bvt_range_of_columns(PlannerInfo *root, RelOptInfo *relation, OpExpr *comparison);

#endif /* BVTREE_PG_RULES_OPEN_PERIOD_H */
