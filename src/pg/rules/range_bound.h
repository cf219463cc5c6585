/* A comparison with one bound of a range column confines the range to half of the line. */
#ifndef BVTREE_PG_RULES_RANGE_BOUND_H
#define BVTREE_PG_RULES_RANGE_BOUND_H

#include "nodes/pathnodes.h"

/* upper(column) <= value, and so on */
extern List *bvt_bound_of_range(PlannerInfo *root, RelOptInfo *relation, OpExpr *comparison);

#endif /* BVTREE_PG_RULES_RANGE_BOUND_H */
