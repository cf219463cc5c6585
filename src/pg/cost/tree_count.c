#include "postgres.h"

#include "access/genam.h"
#include "parser/parsetree.h"
#include "utils/memutils.h"

#include "core/api/estimate.h"
#include "pg/cost/tree_count.h"
#include "pg/index/handle_cache.h"
#include "pg/scan/filter.h"

BvtPlannerIndex
bvt_planner_open(PlannerInfo *root, IndexOptInfo *info, bool wants_tree)
{
	BvtPlannerIndex open = {.root = root, .info = info};
	MemoryContext caller;

	if (info->hypothetical)
		return open;
	open.relation = index_open(info->indexoid, NoLock); /* the planner holds one */
	open.scratch =
		AllocSetContextCreate(CurrentMemoryContext, "bvtree estimate", ALLOCSET_DEFAULT_SIZES);
	caller = MemoryContextSwitchTo(open.scratch);
	if (wants_tree)
		open.index = bvt_acquire_index(open.relation, true);

	/* A handle that lacks the row layout is not released, so that the next is opened afresh. */
	open.has_tree = open.index != NULL && open.index->has_row_layout;
	if (open.has_tree)
		open.index->store.is_trial = true;
	else
		open.index = bvt_new_index(open.relation);
	MemoryContextSwitchTo(caller);
	return open;
}

void
bvt_planner_close(BvtPlannerIndex *open)
{
	if (open->relation == NULL)
		return;
	if (open->has_tree)
		bvt_release_index(open->index);
	MemoryContextDelete(open->scratch);
	index_close(open->relation, NoLock);
}

/* The server pushes leakproof conditions down into such a view. */
static bool
is_behind_barrier(PlannerInfo *root)
{
	ListCell *cell;

	for (PlannerInfo *outer = root->parent_root; outer != NULL; outer = outer->parent_root)
		foreach (cell, outer->parse->rtable)
			if (lfirst_node(RangeTblEntry, cell)->security_barrier)
				return true;
	return false;
}

bool
bvt_has_hidden_rows(PlannerInfo *root, RelOptInfo *relation)
{
	Index table = relation->relid;

	while (planner_rt_fetch(table, root)->securityQuals == NIL)
	{
		if (root->append_rel_array == NULL || root->append_rel_array[table] == NULL)
			return is_behind_barrier(root);
		table = root->append_rel_array[table]->parent_relid;
	}
	return true;
}

bool
bvt_count_in_tree(BvtPlannerIndex *open, ScanKey keys, int nkeys, int ordered_column,
                  BvtEstimate *answer)
{
	MemoryContext caller = MemoryContextSwitchTo(open->scratch);
	BvtFilter filter;
	BvtQuestion question = {
		.window = &filter.window,
		.nearest_axis = ordered_column >= 0 ? open->index->columns[ordered_column].axis : -1,
		.rows = open->info->tuples,
		.pages = open->info->pages,
		.reads_leaves = !bvt_has_hidden_rows(open->root, open->info->rel),
	};

	bvt_make_filter(open->index, keys, nkeys, &filter);
	MemoryContextSwitchTo(caller);
	if (!filter.is_empty)
		return bvt_estimate(open->index->tree, &question, answer);
	answer->leaves = 0;
	answer->count = (BvtRowCount){.is_firm = true};
	return true;
}
