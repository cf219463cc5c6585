/* Counting in the tree while a query is planned. */
#ifndef BVTREE_PG_COST_TREE_COUNT_H
#define BVTREE_PG_COST_TREE_COUNT_H

#include "pg/cost/terms.h"
#include "pg/index/index.h"

/* An index as the planner has it open. */
typedef struct BvtPlannerIndex
{
	PlannerInfo *root;
	IndexOptInfo *info;
	Relation relation;
	MemoryContext scratch; /* for our own work: the server's estimators leave notes in the plan */
	BvtIndex *index;       /* null if it is hypothetical */
	bool has_tree;         /* if not, only the columns' types are known */
} BvtPlannerIndex;

/* No page is read unless `wants_tree`.  A damaged index is left without its tree. */
extern BvtPlannerIndex bvt_planner_open(PlannerInfo *root, IndexOptInfo *info, bool wants_tree);
extern void bvt_planner_close(BvtPlannerIndex *open);

/* Does a policy or a security barrier hide some of the relation's rows?  No estimate may then be a
 * count of them. */
extern bool bvt_has_hidden_rows(PlannerInfo *root, RelOptInfo *relation);

/*
 * For the rows that meet all the keys, in the tree that a scan would read if it were ordered by
 * that column, or by none for -1.  Fails on a damaged page.
 */
extern bool bvt_count_in_tree(BvtPlannerIndex *open, ScanKey keys, int nkeys, int ordered_column,
                              BvtEstimate *answer);

#endif /* BVTREE_PG_COST_TREE_COUNT_H */
