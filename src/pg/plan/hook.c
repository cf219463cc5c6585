/* The planner loads this library when it opens an index, before it makes the table's paths. */
#include "postgres.h"

#include "optimizer/paths.h"
#include "utils/guc.h"

#include "pg/cost/cost.h"
#include "pg/plan/distance_functions.h"
#include "pg/plan/early_exit.h"
#include "pg/plan/hook.h"
#include "pg/plan/paths.h"
#include "pg/plan/radius_join.h"
#include "pg/plan/row_count.h"
#include "pg/plan/sorted_paths.h"
#include "pg/plan/used_columns.h"

bool bvt_enable_planner_hooks = true;

static set_rel_pathlist_hook_type earlier_hook;

/* Only a TID scan can execute WHERE CURRENT OF.  From 18 on, no cost keeps other paths out. */
static bool
has_current_of(RelOptInfo *relation)
{
	ListCell *cell;

	foreach (cell, relation->baserestrictinfo)
		if (IsA(lfirst_node(RestrictInfo, cell)->clause, CurrentOfExpr))
			return true;
	return false;
}

static bool
can_use_ours(RelOptInfo *relation, RangeTblEntry *entry)
{
	ListCell *cell;

	foreach (cell, relation->indexlist)
		if (bvt_is_ours(lfirst(cell)))
			return !entry->inh && entry->tablesample == NULL && !IS_DUMMY_REL(relation) &&
			       !has_current_of(relation);
	return false;
}

static void
improve_paths(PlannerInfo *root, RelOptInfo *relation)
{
	List *implications = bvt_derive_conditions(root, relation);
	BvtCorrection correction;
	List *swaps;

	bvt_hide_unused_columns(relation);
	bvt_estimate_radius_joins(root, relation, implications);
	swaps = bvt_order_by_functions(root, relation, implications);
	bvt_add_paths(root, relation, implications);
	bvt_correct_radius_joins(root, relation, implications);
	correction = bvt_correct_rows(root, relation, implications);
	bvt_weigh_early_exits(root, relation, &correction);
	bvt_restore_sort_keys(swaps);
	bvt_add_sorted_paths(root, relation, implications);
}

/* An earlier hook comes second, so that it sees all the index paths, as it would the server's. */
static void
hook(PlannerInfo *root, RelOptInfo *relation, Index number, RangeTblEntry *entry)
{
	if (bvt_enable_planner_hooks && can_use_ours(relation, entry))
		improve_paths(root, relation);
	if (earlier_hook != NULL)
		earlier_hook(root, relation, number, entry);
}

void
bvt_install_paths_hook(void)
{
	DefineCustomBoolVariable(
		"bvtree.enable_planner_hooks", "Lets bvtree add index paths and correct row estimates.",
		NULL, &bvt_enable_planner_hooks, true, PGC_USERSET, GUC_EXPLAIN, NULL, NULL, NULL);
	MarkGUCPrefixReserved("bvtree");
	bvt_install_executor_hook();
	earlier_hook = set_rel_pathlist_hook;
	set_rel_pathlist_hook = hook;
}
