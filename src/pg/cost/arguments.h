/* Which of a clause's arguments the planner may evaluate. */
#ifndef BVTREE_PG_COST_ARGUMENTS_H
#define BVTREE_PG_COST_ARGUMENTS_H

#include "nodes/pathnodes.h"

/*
 * Can the clause's arguments be evaluated now, without an error that the query would not have
 * had?  The clause is the query's own, not one that was derived from it.
 */
extern bool bvt_may_evaluate_arguments(PlannerInfo *root, Expr *clause);

/* A derived condition's arguments may be evaluated if those of its source may. */
extern void bvt_note_derived(RelOptInfo *relation, RestrictInfo *condition, bool may_evaluate);
extern bool bvt_is_derived(RelOptInfo *relation, RestrictInfo *clause);

/* As bvt_may_evaluate_arguments(), for a clause that an index was given, which may be derived. */
extern bool bvt_may_evaluate_clause(PlannerInfo *root, RelOptInfo *relation, RestrictInfo *clause);

#endif /* BVTREE_PG_COST_ARGUMENTS_H */
