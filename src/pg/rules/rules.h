/* Clauses that no index serves, and the conditions that they imply and that ours do. */
#ifndef BVTREE_PG_RULES_RULES_H
#define BVTREE_PG_RULES_RULES_H

#include "nodes/pathnodes.h"

/*
 * Conditions on the relation's bvtree columns that are all true wherever the
 * clause is, that raise no error unless its arguments do, and that the user may execute.
 */
extern List *bvt_implied_by(PlannerInfo *root, RelOptInfo *relation, Expr *clause);

#endif /* BVTREE_PG_RULES_RULES_H */
