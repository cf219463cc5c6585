/*
 * The planner loads this library when it opens an index, before it plans what is above the
 * scans.
 */
#include "postgres.h"

#include "optimizer/planner.h"
#include "utils/guc.h"

#include "pg/aggregate/executor.h"
#include "pg/aggregate/planner.h"
#include "pg/nodes.h"
#include "pg/plan/hook.h"
#include "pg/skip/executor.h"
#include "pg/skip/planner.h"

static bool enable_custom_scans = true;

static create_upper_paths_hook_type earlier_hook;

static void
add_upper_paths(PlannerInfo *root, UpperRelationKind stage, RelOptInfo *input, RelOptInfo *output,
                void *extra)
{
	bool is_enabled = enable_custom_scans && bvt_enable_planner_hooks;

	if (is_enabled && stage == UPPERREL_GROUP_AGG)
		bvt_add_aggregate_paths(root, input, output, extra);
	if (is_enabled && stage == UPPERREL_DISTINCT)
		bvt_add_skip_path(root, input, output);
	if (earlier_hook != NULL)
		earlier_hook(root, stage, input, output, extra);
}

void
bvt_install_nodes(void)
{
	DefineCustomBoolVariable(
		"bvtree.enable_custom_scans", "Enables the planner's use of bvtree's own plan nodes.", NULL,
		&enable_custom_scans, true, PGC_USERSET, GUC_EXPLAIN, NULL, NULL, NULL);
	RegisterCustomScanMethods(&bvt_aggregate_methods);
	RegisterCustomScanMethods(&bvt_skip_methods);
	earlier_hook = create_upper_paths_hook;
	create_upper_paths_hook = add_upper_paths;
}
