/* From a comparison with a range's bound to a range that the index can be asked about. */
#ifndef BVTREE_PG_RULES_HALF_RANGE_H
#define BVTREE_PG_RULES_HALF_RANGE_H

#include "nodes/pathnodes.h"

/* The comparison's B-tree strategy, if it follows the order of the range type's bounds. */
extern int bvt_strategy_in_range(Oid range_type, OpExpr *comparison);

/*
 * An expression for "[value,)" or "(,value]", or null.  It raises no error of its own:
 * for a value that is null, or too far out to be a bound, it is the whole line.
 */
extern Expr *bvt_half_range(PlannerInfo *root, Oid range_type, Expr *value, bool is_upper_half);

#endif /* BVTREE_PG_RULES_HALF_RANGE_H */
