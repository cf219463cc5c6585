/* The selectivity of a join on "column <-> origin < radius". */
#ifndef BVTREE_PG_PLAN_RADIUS_JOIN_H
#define BVTREE_PG_PLAN_RADIUS_JOIN_H

#include "nodes/pathnodes.h"

/* Before paths are made for the implications.  Leaves the estimates in their RestrictInfos. */
extern void bvt_estimate_radius_joins(PlannerInfo *root, RelOptInfo *relation, List *implications);

/* Afterwards, for the rows of the parameterized paths, for which the server does not look there. */
extern void bvt_correct_radius_joins(PlannerInfo *root, RelOptInfo *relation, List *implications);

#endif /* BVTREE_PG_PLAN_RADIUS_JOIN_H */
