/* The node's callbacks: it fills its groups, returns them, and begins again while rows are left. */
#include "postgres.h"

#include "executor/executor.h"
#include "port/pg_bitutils.h"

#include "pg/aggregate/executor.h"
#include "pg/aggregate/reader.h"

typedef struct AggregateState
{
	CustomScanState base;
	IndexOnlyScanState *scan;

	/* Made at the first call, as a partition may never be read. */
	BvtSearch *search;
	BvtReader *reader;
	BvtGroups groups;

	bool is_finished; /* have all rows been read? */
	BvtGroup *next;   /* to be returned */
} AggregateState;

static void
begin_node(CustomScanState *node, EState *estate, int flags)
{
	AggregateState *state = (AggregateState *) node;
	Plan *child = linitial(castNode(CustomScan, node->ss.ps.plan)->custom_plans);

	state->scan = castNode(IndexOnlyScanState, ExecInitNode(child, estate, flags));
	node->custom_ps = list_make1(state->scan);
}

static void
prepare(AggregateState *state)
{
	CustomScan *plan = (CustomScan *) state->base.ss.ps.plan;
	MemoryContext caller = MemoryContextSwitchTo(state->base.ss.ps.state->es_query_cxt);
	BvtGroups *groups = &state->groups;
	ListCell *entry;
	ListCell *column;

	state->search = bvt_begin_search(state->scan->ioss_RelationDesc);
	groups->index = state->search->index;
	groups->memory =
		AllocSetContextCreate(state->search->context, "bvtree groups", ALLOCSET_DEFAULT_SIZES);
	groups->aggregates = palloc(list_length(plan->custom_private) * sizeof(BvtAggregate));
	forboth(entry, plan->custom_scan_tlist, column, plan->custom_private)
	{
		Expr *expression = lfirst_node(TargetEntry, entry)->expr;

		if (IsA(expression, Aggref))
			bvt_init_aggregate(&groups->aggregates[groups->naggregates++], (Aggref *) expression,
			                   lfirst_int(column), groups->index, groups->memory);
		else
			groups->keys |= BVT_COLUMN(lfirst_int(column));
	}
	state->reader = bvt_make_reader(state->scan, state->search, groups);
	MemoryContextSwitchTo(caller);
}

static void
read_groups(AggregateState *state)
{
	IndexOnlyScanState *scan = state->scan;

	if (state->reader == NULL)
		prepare(state);
	if (!scan->ioss_RuntimeKeysReady || scan->ss.ps.chgParam != NULL)
		ExecReScan(&scan->ss.ps);
	bvt_forget_groups(&state->groups);
	state->is_finished = !bvt_fill_groups(state->reader);
	if (state->is_finished)
		bvt_stop_reader(state->reader);
	state->next = state->groups.first;
}

static void
store_group(AggregateState *state, BvtGroup *group, TupleTableSlot *slot)
{
	CustomScan *plan = (CustomScan *) state->base.ss.ps.plan;
	BvtGroups *groups = &state->groups;
	int aggregate = 0;

	for (int i = 0; i < list_length(plan->custom_scan_tlist); i++)
		if (IsA(list_nth_node(TargetEntry, plan->custom_scan_tlist, i)->expr, Aggref))
		{
			slot->tts_values[i] =
				bvt_partial_result(&groups->aggregates[aggregate], &group->transitions[aggregate],
			                       &slot->tts_isnull[i]);
			aggregate++;
		}
		else
		{
			BvtColumnSet earlier = BVT_COLUMN(list_nth_int(plan->custom_private, i)) - 1;
			NullableDatum key = group->keys[pg_popcount32(groups->keys & earlier)];

			slot->tts_values[i] = key.value;
			slot->tts_isnull[i] = key.isnull;
		}
	ExecStoreVirtualTuple(slot);
}

static TupleTableSlot *
next_group(CustomScanState *node)
{
	AggregateState *state = (AggregateState *) node;
	ExprContext *context = node->ss.ps.ps_ExprContext;
	TupleTableSlot *slot = ExecClearTuple(node->ss.ss_ScanTupleSlot);
	MemoryContext caller;

	ResetExprContext(context);
	while (state->next == NULL && !state->is_finished)
		read_groups(state);
	if (state->next == NULL)
	{
		bvt_forget_groups(&state->groups);
		return NULL;
	}

	caller = MemoryContextSwitchTo(context->ecxt_per_tuple_memory);
	store_group(state, state->next, slot);
	MemoryContextSwitchTo(caller);
	state->next = state->next->next;
	context->ecxt_scantuple = slot;
	return node->ss.ps.ps_ProjInfo != NULL ? ExecProject(node->ss.ps.ps_ProjInfo) : slot;
}

static void
rescan_node(CustomScanState *node)
{
	AggregateState *state = (AggregateState *) node;

	if (state->reader != NULL)
		bvt_stop_reader(state->reader);
	state->is_finished = false;
	state->next = NULL;

	/* The child is rescanned when it is next read, as its parameters may not be set before. */
	if (node->ss.ps.chgParam != NULL)
		UpdateChangedParamSet(&state->scan->ss.ps, node->ss.ps.chgParam);
	state->scan->ioss_RuntimeKeysReady = false;
}

static void
end_node(CustomScanState *node)
{
	AggregateState *state = (AggregateState *) node;

	if (state->reader != NULL)
	{
		bvt_stop_reader(state->reader);
		bvt_end_search(state->search);
	}
	ExecEndNode(&state->scan->ss.ps);
}

static const CustomExecMethods exec_methods = {
	.CustomName = BVT_AGGREGATE_NAME,
	.BeginCustomScan = begin_node,
	.ExecCustomScan = next_group,
	.EndCustomScan = end_node,
	.ReScanCustomScan = rescan_node,
};

static Node *
make_state(CustomScan *plan)
{
	AggregateState *state = (AggregateState *) newNode(sizeof(AggregateState), T_CustomScanState);

	state->base.methods = &exec_methods;
	return (Node *) state;
}

const CustomScanMethods bvt_aggregate_methods = {.CustomName = BVT_AGGREGATE_NAME,
                                                 .CreateCustomScanState = make_state};
