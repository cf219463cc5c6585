/* Letting a prepared statement with small windows reach its generic plan. */
#ifndef BVTREE_PG_COST_GENERIC_PLAN_H
#define BVTREE_PG_COST_GENERIC_PLAN_H

#include "nodes/pathnodes.h"

/*
 * The rows that the generic plan will expect of the path, if a custom plan is being made and is
 * not to seem cheaper than that.  Otherwise 0.  The terms are the path's BvtPathTerms.
 */
extern double bvt_generic_rows(PlannerInfo *root, IndexPath *path, List *terms);

#endif /* BVTREE_PG_COST_GENERIC_PLAN_H */
