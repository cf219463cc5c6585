#include "postgres.h"

#include "access/amapi.h"
#include "access/sysattr.h"
#include "executor/executor.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"

#include "pg/cost/cost.h"
#include "pg/plan/used_columns.h"
#include "pg/scan/scan.h"

static ExecutorStart_hook_type earlier_hook;

/* The server's function for an Index Only Scan node, which it does not export. */
static ExecProcNodeMtd run_index_only_scan;

/*
 * If an index can return all its columns, the planner gives the scan a target list of all of them,
 * to save a projection.  Then the plan would not show which are used.
 */
void
bvt_hide_unused_columns(RelOptInfo *relation)
{
	Bitmapset *used = NULL;
	ListCell *cell;

	pull_varattnos((Node *) relation->reltarget->exprs, relation->relid, &used);
	foreach (cell, relation->baserestrictinfo)
		pull_varattnos((Node *) lfirst_node(RestrictInfo, cell)->clause, relation->relid, &used);
	foreach (cell, relation->indexlist)
	{
		IndexOptInfo *index = lfirst(cell);

		for (int i = 0; bvt_is_ours(index) && i < index->ncolumns; i++)
			if (index->indexkeys[i] != 0 &&
			    !bms_is_member(index->indexkeys[i] - FirstLowInvalidHeapAttributeNumber, used))
				index->canreturn[i] = false;
	}
}

BvtColumnSet
bvt_index_columns_in(List *expressions)
{
	Bitmapset *used = NULL;
	BvtColumnSet columns = 0;

	pull_varattnos((Node *) expressions, INDEX_VAR, &used);
	for (int member = -1; (member = bms_next_member(used, member)) >= 0;)
		columns |= BVT_COLUMN(member + FirstLowInvalidHeapAttributeNumber - 1);
	return columns;
}

/* The node makes its scan descriptor at its first call.  So that one row has all the columns. */
static TupleTableSlot *
run_first_call(PlanState *node)
{
	TupleTableSlot *slot = run_index_only_scan(node);
	IndexScanDesc scan = ((IndexOnlyScanState *) node)->ioss_ScanDesc;

	if (scan != NULL)
		bvt_return_only(scan, bvt_index_columns_in(node->plan->targetlist) |
		                          bvt_index_columns_in(node->plan->qual));
	ExecSetExecProcNode(node, run_index_only_scan);
	return slot;
}

static bool
watch_index_only_scans(PlanState *node, void *context)
{
	Relation index =
		IsA(node, IndexOnlyScanState) ? ((IndexOnlyScanState *) node)->ioss_RelationDesc : NULL;

	if (index != NULL && index->rd_indam->amgettuple == bvtgettuple &&
	    IndexRelationGetNumberOfAttributes(index) > 1)
	{
		/* A subplan can be met twice, and another module may have put its own function there. */
		if (run_index_only_scan == NULL)
			run_index_only_scan = node->ExecProcNodeReal;
		if (node->ExecProcNodeReal == run_index_only_scan)
			ExecSetExecProcNode(node, run_first_call);
	}
	return planstate_tree_walker(node, watch_index_only_scans, context);
}

static void
start_executor(QueryDesc *query, int flags)
{
	(earlier_hook != NULL ? earlier_hook : standard_ExecutorStart)(query, flags);
	if (query->planstate != NULL)
		watch_index_only_scans(query->planstate, NULL);
}

void
bvt_install_executor_hook(void)
{
	earlier_hook = ExecutorStart_hook;
	ExecutorStart_hook = start_executor;
}
