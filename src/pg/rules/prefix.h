/* A pattern that begins with fixed characters matches only strings that begin with them. */
#ifndef BVTREE_PG_RULES_PREFIX_H
#define BVTREE_PG_RULES_PREFIX_H

#include "nodes/pathnodes.h"

/* Is it the function of LIKE, ILIKE, ~ or ~*, or starts_with()? */
extern bool bvt_matches_pattern(Oid function);

/* For a call of such a function, or of its operator, under this collation. */
extern List *bvt_prefix_of_pattern(PlannerInfo *root, RelOptInfo *relation, Oid function,
                                   List *operands, Oid collation);

#endif /* BVTREE_PG_RULES_PREFIX_H */
