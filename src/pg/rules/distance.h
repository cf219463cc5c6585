/* A bound on a distance confines the search to a radius. */
#ifndef BVTREE_PG_RULES_DISTANCE_H
#define BVTREE_PG_RULES_DISTANCE_H

#include "nodes/pathnodes.h"

/*
 * If a bvtree index can order by the expression, returns it with the column on the left.
 * That may be the operator's commutator, so it is null if the user may not call that.
 */
extern OpExpr *bvt_as_distance(PlannerInfo *root, RelOptInfo *relation, Node *expression);

/* column <-> origin < radius */
extern List *bvt_bound_on_distance(PlannerInfo *root, RelOptInfo *relation, OpExpr *comparison);

/* The same, where the comparison's left operand stands for this distance from an indexed column. */
extern List *bvt_bound_by_comparison(RelOptInfo *relation, OpExpr *distance, OpExpr *comparison);

/* For a clause that keeps such a distance to this radius at most. */
extern List *bvt_within_radius(RelOptInfo *relation, OpExpr *distance, Expr *radius);

#endif /* BVTREE_PG_RULES_DISTANCE_H */
