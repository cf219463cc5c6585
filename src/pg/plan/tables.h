/*
 * What our plan nodes share: each reads one table, so a partitioned table needs one for each
 * part.
 */
#ifndef BVTREE_PG_PLAN_TABLES_H
#define BVTREE_PG_PLAN_TABLES_H

#include "nodes/pathnodes.h"
#include "nodes/plannodes.h"

/* Is the base relation a table with a bvtree index, or made of such tables? */
extern bool bvt_all_tables_have_our_index(PlannerInfo *root, RelOptInfo *relation);

/* Makes a path for one table, whose terms the target is in.  Returns null if it cannot. */
typedef Path *(*BvtPathMaker)(PlannerInfo *root, RelOptInfo *table, PathTarget *target);

/* The relation's own path, or an Append of its tables' paths.  Null unless each table has one. */
extern Path *bvt_path_over_tables(PlannerInfo *root, RelOptInfo *relation, PathTarget *target,
                                  BvtPathMaker make_path);

/*
 * The scan below one of our nodes.  The server puts a Result above it for conditions that mention
 * no column, but it puts the same above the node too.  The scan takes over its target list.
 */
static inline Plan *
bvt_without_gate(Plan *plan)
{
	if (!IsA(plan, Result))
		return plan;
	outerPlan(plan)->targetlist = plan->targetlist;
	return outerPlan(plan);
}

#endif /* BVTREE_PG_PLAN_TABLES_H */
