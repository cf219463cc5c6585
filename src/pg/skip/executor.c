/* The node's callbacks.  It moves its child on by changing one scan key, and rescanning. */
#include "postgres.h"

#include "access/skey.h"
#include "executor/executor.h"
#include "miscadmin.h"

#include "pg/skip/executor.h"

/*
 * A skip costs as much as reading some rows, and the planner may be wrong about how many rows a
 * value has.  So every so many values, the node reads on for a while to see if they end by
 * themselves.
 */
#define PATIENCE 16
#define VALUES_PER_TRIAL 32

/* What the child's extra scan key lets through. */
typedef enum Stretch
{
	NO_STRETCH, /* before the first row, and after the last */
	NULLS,
	ALL_VALUES,
	LATER_VALUES /* those after the value of `first` */
} Stretch;

typedef struct SkipState
{
	CustomScanState base;
	PlanState *child;
	ScanKey key;
	ScanKeyData comparison; /* what that key is for LATER_VALUES, but for its argument */

	bool nulls_first;
	bool keeps_ties;
	int nkeys;
	int *positions;
	FmgrInfo *comparators;
	Oid *collations;

	bool is_started;
	Stretch stretch;
	TupleTableSlot *first; /* the first row of the latest value in this stretch, if any */
	TupleTableSlot *bound; /* the row that the scan key's argument is from */
	bool is_among_ties;
	bool has_skipped; /* since `first` was read */
	int patience;     /* how many more of its value's rows may be read before a skip */
	uint64 values;
} SkipState;

/*
 * The child is built from a copy of its plan that has the extra condition, which is never
 * rechecked.
 */
static PlanState *
init_child(SkipState *state, Plan *plan, Expr *condition, int flags)
{
	EState *estate = state->base.ss.ps.state;
	PlanState *child;

	if (IsA(plan, IndexScan))
	{
		IndexScan copy = *(IndexScan *) plan;

		copy.indexqual = lcons(condition, list_copy(copy.indexqual));
		child = ExecInitNode(&copy.scan.plan, estate, flags);
		state->key = castNode(IndexScanState, child)->iss_ScanKeys;
	}
	else
	{
		IndexOnlyScan copy = *castNode(IndexOnlyScan, plan);

		copy.indexqual = lcons(condition, list_copy(copy.indexqual));
		child = ExecInitNode(&copy.scan.plan, estate, flags);
		state->key = castNode(IndexOnlyScanState, child)->ioss_ScanKeys;
	}
	child->plan = plan;
	return child;
}

static void
begin_node(CustomScanState *node, EState *estate, int flags)
{
	SkipState *state = (SkipState *) node;
	CustomScan *plan = castNode(CustomScan, node->ss.ps.plan);
	List *private = plan->custom_private;
	TupleDesc desc = node->ss.ss_ScanTupleSlot->tts_tupleDescriptor;

	state->child = init_child(state, linitial(plan->custom_plans),
	                          list_nth(private, BVT_SKIP_CONDITION), flags);
	node->custom_ps = list_make1(state->child);
	if (flags & EXEC_FLAG_EXPLAIN_ONLY)
		return;

	state->comparison = *state->key;
	state->comparison.sk_flags = 0;
	state->nulls_first = boolVal(list_nth(private, BVT_SKIP_NULLS_FIRST));
	state->keeps_ties = boolVal(list_nth(private, BVT_SKIP_KEEPS_TIES));
	state->nkeys = list_length(list_nth(private, BVT_SKIP_POSITIONS));
	state->positions = palloc(state->nkeys * sizeof(int));
	state->comparators = palloc(state->nkeys * sizeof(FmgrInfo));
	state->collations = palloc(state->nkeys * sizeof(Oid));
	for (int i = 0; i < state->nkeys; i++)
	{
		state->positions[i] = list_nth_int(list_nth(private, BVT_SKIP_POSITIONS), i);
		fmgr_info(list_nth_oid(list_nth(private, BVT_SKIP_COMPARATORS), i), &state->comparators[i]);
		state->collations[i] = list_nth_oid(list_nth(private, BVT_SKIP_COLLATIONS), i);
	}
	state->first = ExecInitExtraTupleSlot(estate, desc, &TTSOpsVirtual);
	state->bound = ExecInitExtraTupleSlot(estate, desc, &TTSOpsVirtual);
}

static void
enter_stretch(SkipState *state, Stretch stretch)
{
	bool isnull;

	state->stretch = stretch;
	state->is_among_ties = false;
	state->has_skipped = true;
	if (stretch == NO_STRETCH)
		return;
	if (stretch == LATER_VALUES)
	{
		*state->key = state->comparison;
		state->key->sk_argument = slot_getattr(ExecCopySlot(state->bound, state->first),
		                                       state->positions[0] + 1, &isnull);
	}
	else
	{
		state->key->sk_flags = SK_ISNULL | (stretch == NULLS ? SK_SEARCHNULL : SK_SEARCHNOTNULL);
		state->key->sk_strategy = InvalidStrategy;
		ExecClearTuple(state->first);
	}
	ExecReScan(state->child);
}

/* The nulls are one stretch, and the values another. */
static void
leave_stretch(SkipState *state)
{
	if (state->stretch == NULLS)
		enter_stretch(state, state->nulls_first ? ALL_VALUES : NO_STRETCH);
	else
		enter_stretch(state, state->nulls_first ? NO_STRETCH : NULLS);
}

/* How a row compares with `first` on a key, in ascending order.  A null differs from any value. */
static int
compare_with_first(SkipState *state, TupleTableSlot *row, int key)
{
	MemoryContext caller;
	bool isnull[2];
	Datum value = slot_getattr(row, state->positions[key] + 1, &isnull[0]);
	Datum first = slot_getattr(state->first, state->positions[key] + 1, &isnull[1]);
	int order;

	if (isnull[0] || isnull[1])
		return isnull[0] - isnull[1];
	caller = MemoryContextSwitchTo(state->base.ss.ps.ps_ExprContext->ecxt_per_tuple_memory);
	order = DatumGetInt32(
		FunctionCall2Coll(&state->comparators[key], state->collations[key], value, first));
	MemoryContextSwitchTo(caller);
	return order;
}

/* After a skip, the index may still give long values that it cannot tell from the last. */
static bool
has_later_value(SkipState *state, TupleTableSlot *row)
{
	int order = TupIsNull(state->first) ? 0 : compare_with_first(state, row, 0);

	return TupIsNull(state->first) ||
	       (state->comparison.sk_strategy == BTGreaterStrategyNumber ? order > 0 : order < 0);
}

static bool
ties_with_first(SkipState *state, TupleTableSlot *row)
{
	for (int key = 1; key < state->nkeys; key++)
		if (compare_with_first(state, row, key) != 0)
			return false;
	return true;
}

static void
begin_value(SkipState *state, TupleTableSlot *row)
{
	bool is_trial = ++state->values % VALUES_PER_TRIAL == 0;

	ExecCopySlot(state->first, row);
	state->is_among_ties = state->keeps_ties;
	state->patience = is_trial || !state->has_skipped ? PATIENCE : 0;
	state->has_skipped = false;
}

static TupleTableSlot *
next_wanted(SkipState *state)
{
	for (;;)
	{
		TupleTableSlot *row;

		CHECK_FOR_INTERRUPTS();
		ResetExprContext(state->base.ss.ps.ps_ExprContext);
		if (!state->has_skipped && !state->is_among_ties && state->patience <= 0)
		{
			if (state->stretch == NULLS)
				leave_stretch(state);
			else
				enter_stretch(state, LATER_VALUES);
		}
		if (state->stretch == NO_STRETCH)
			return NULL;

		row = ExecProcNode(state->child);
		if (TupIsNull(row))
			leave_stretch(state);
		else if (has_later_value(state, row))
		{
			begin_value(state, row);
			return row;
		}
		else if (state->is_among_ties && ties_with_first(state, row))
			return row;
		else if (!state->has_skipped)
		{
			state->is_among_ties = false;
			state->patience--;
		}
	}
}

static TupleTableSlot *
next_row(CustomScanState *node)
{
	SkipState *state = (SkipState *) node;
	TupleTableSlot *slot = node->ss.ss_ScanTupleSlot;
	TupleTableSlot *row;

	if (!state->is_started)
		enter_stretch(state, state->nulls_first ? NULLS : ALL_VALUES);
	state->is_started = true;
	row = next_wanted(state);
	if (row == NULL)
		return NULL;
	node->ss.ps.ps_ExprContext->ecxt_scantuple = ExecCopySlot(slot, row);
	return node->ss.ps.ps_ProjInfo != NULL ? ExecProject(node->ss.ps.ps_ProjInfo) : slot;
}

/* The child is rescanned as the first stretch is entered. */
static void
rescan_node(CustomScanState *node)
{
	SkipState *state = (SkipState *) node;

	if (node->ss.ps.chgParam != NULL)
		UpdateChangedParamSet(state->child, node->ss.ps.chgParam);
	state->is_started = false;
}

static void
end_node(CustomScanState *node)
{
	ExecEndNode(((SkipState *) node)->child);
}

static const CustomExecMethods exec_methods = {
	.CustomName = BVT_SKIP_NAME,
	.BeginCustomScan = begin_node,
	.ExecCustomScan = next_row,
	.EndCustomScan = end_node,
	.ReScanCustomScan = rescan_node,
};

static Node *
make_state(CustomScan *plan)
{
	SkipState *state = (SkipState *) newNode(sizeof(SkipState), T_CustomScanState);

	state->base.methods = &exec_methods;
	return (Node *) state;
}

const CustomScanMethods bvt_skip_methods = {.CustomName = BVT_SKIP_NAME,
                                            .CreateCustomScanState = make_state};
