/* OVERLAPS on two columns implies comparisons of each with the other period's ends. */
#ifndef BVTREE_PG_RULES_OVERLAPS_H
#define BVTREE_PG_RULES_OVERLAPS_H

#include "nodes/pathnodes.h"

/* (starts, ends) OVERLAPS (a, b), or the reverse */
extern List *bvt_periods_overlap(PlannerInfo *root, RelOptInfo *relation, FuncExpr *call);

#endif /* BVTREE_PG_RULES_OVERLAPS_H */
