/* Filters that hold only if they are given, or only for a value that is not null. */
#ifndef BVTREE_PG_RULES_OPTIONAL_H
#define BVTREE_PG_RULES_OPTIONAL_H

#include "nodes/pathnodes.h"

/* "filter OR waiver OR nullable IS NULL", in which one of the last two may be missing. */
typedef struct BvtOptionalFilter
{
	Expr *filter;
	Expr *waiver;   /* depends on no table */
	Node *nullable; /* an expression of the relation's */
} BvtOptionalFilter;

/* Is the clause such an OR, or "column OPERATOR coalesce(argument, column)", which implies one? */
extern bool bvt_read_optional_filter(PlannerInfo *root, RelOptInfo *relation, Expr *clause,
                                     BvtOptionalFilter *optional);

/* What the whole clause implies, given the conditions that its filter does. */
extern List *bvt_implied_by_optional(PlannerInfo *root, RelOptInfo *relation,
                                     const BvtOptionalFilter *optional, List *implied);

#endif /* BVTREE_PG_RULES_OPTIONAL_H */
