/* Conditions that an index also meets with a null, or is let off at run time. */
#ifndef BVTREE_PG_RULES_RELAX_H
#define BVTREE_PG_RULES_RELAX_H

#include "nodes/pathnodes.h"

/*
 * "condition OR waiver OR (column IS NULL AND or_null)", as one condition that a bvtree index can
 * search by.  `waiver` and `or_null` are arguments, and either may be null for false.  The
 * condition may be relaxed already.  Returns null if no index can search by it, or if it is always
 * waived.
 */
extern Expr *bvt_relax(PlannerInfo *root, RelOptInfo *relation, Expr *condition, Expr *waiver,
                       Expr *or_null);

/* The indexed operand of a condition that an index can search by, without a relabeling; or null. */
extern Node *bvt_searched_column(PlannerInfo *root, RelOptInfo *relation, Expr *condition);

#endif /* BVTREE_PG_RULES_RELAX_H */
