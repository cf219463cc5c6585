/* A scanned row's values, from the table if the index lacks them. */
#include "postgres.h"

#include "access/tableam.h"
#include "executor/executor.h"
#include "utils/datum.h"

#include "pg/index/rows.h"
#include "pg/scan/scan.h"

/* After a page that was not in a buffer, so many rows go without prefetching. */
#define ROWS_AFTER_MISS 64

/*
 * Neighbours lie all over the table, and the executor spends most of its time waiting for
 * memory.  So the start of the next row's page is sent for while it works on this one.
 */
void
bvt_prefetch_heap(IndexScanDesc scan)
{
	BvtScan *state = scan->opaque;
	ItemPointerData next;
	BlockNumber block;
	Buffer buffer;

	if (state->table.rows_without_prefetch > 0)
	{
		state->table.rows_without_prefetch--;
		return;
	}
	bvt_unpack_tid(bvt_coming_tid(state->index->tree), &next);
	block = ItemPointerGetBlockNumberNoCheck(&next);
	if (!OffsetNumberIsValid(next.ip_posid) || !BlockNumberIsValid(block) ||
	    block == ItemPointerGetBlockNumber(&scan->xs_heaptid) ||
	    scan->heapRelation->rd_tableam != GetHeapamTableAmRoutine())
		return;

	buffer = PrefetchBuffer(scan->heapRelation, MAIN_FORKNUM, block).recent_buffer;
	if (!BufferIsValid(buffer))
	{
		state->table.rows_without_prefetch = ROWS_AFTER_MISS;
		return;
	}
	__builtin_prefetch(BufferGetPage(buffer));
	__builtin_prefetch(PageGetItemId(BufferGetPage(buffer), next.ip_posid));
}

/* The scan's latest row is dead to all.  It is not killed if it is some other row. */
void
bvt_found_dead(IndexScanDesc scan, uint64 tid)
{
	BvtScan *state = scan->opaque;
	BvtTree *tree = state->index->tree;
	const BvtWaiting *waiting = &state->order.waiting;

	if (!scan->xactStartedInRecovery)
		bvt_note_dead(tree, waiting->returned != NULL ? waiting->leaf : bvt_last_leaf(tree), tid);
}

/* If it is, leaves the table's row in the slot. */
bool
bvt_row_is_visible(IndexScanDesc scan, const BvtRow *row)
{
	BvtScan *state = scan->opaque;
	BvtTableAccess *table = &state->table;
	ItemPointerData tid;
	bool call_again = false;
	bool is_dead = false;

	if (table->fetch == NULL)
	{
		MemoryContext caller = MemoryContextSwitchTo(state->scan_context);

		if (table->slot == NULL)
			table->slot = table_slot_create(scan->heapRelation, NULL);
		table->fetch = bvt_index_fetch_begin(scan->heapRelation);
		MemoryContextSwitchTo(caller);
	}
	bvt_unpack_checked_tid(scan, row, &tid);
	if (table_index_fetch_tuple(table->fetch, &tid, scan->xs_snapshot, table->slot, &call_again,
	                            &is_dead))
		return true;
	if (is_dead)
		bvt_found_dead(scan, row->tid);
	return false;
}

/* A cursor may rest for long after its last row, and a pin would keep VACUUM from the page. */
void
bvt_unpin_table(BvtTableAccess *table)
{
	if (table->fetch == NULL)
		return;
	ExecClearTuple(table->slot);
	table_index_fetch_end(table->fetch); /* from 19 on, a reset would keep the pin */
	table->fetch = NULL;
}

void
bvt_end_table_access(BvtTableAccess *table)
{
	bvt_unpin_table(table);
	if (table->estate != NULL)
		FreeExecutorState(table->estate);
	if (table->slot != NULL)
		ExecDropSingleTupleTableSlot(table->slot);
}

static void
prepare_expression(IndexScanDesc scan, int column)
{
	BvtScan *state = scan->opaque;
	Relation index = scan->indexRelation;
	MemoryContext caller = MemoryContextSwitchTo(state->scan_context);
	int position = 0;

	for (int i = 0; i < column; i++)
		position += index->rd_index->indkey.values[i] == 0;
	if (state->table.estate == NULL)
		state->table.estate = CreateExecutorState();
	state->table.expressions[column] = ExecPrepareExpr(
		list_nth(RelationGetIndexExpressions(index), position), state->table.estate);
	MemoryContextSwitchTo(caller);
}

static Datum
own_copy(Form_pg_attribute attribute, Datum value)
{
	return attribute->attlen == -1 ? PointerGetDatum(PG_DETOAST_DATUM_COPY(value))
	                               : datumCopy(value, attribute->attbyval, attribute->attlen);
}

static Datum
compute_from_slot(IndexScanDesc scan, int column, bool *isnull)
{
	BvtScan *state = scan->opaque;
	BvtTableAccess *table = &state->table;
	Relation index = scan->indexRelation;
	AttrNumber source = index->rd_index->indkey.values[column];
	Datum value;

	if (source != 0)
		value = slot_getattr(table->slot, source, isnull);
	else
	{
		ExprContext *context;

		if (table->expressions[column] == NULL)
			prepare_expression(scan, column);
		context = GetPerTupleExprContext(table->estate);
		ResetExprContext(context);
		context->ecxt_scantuple = table->slot;
		value = ExecEvalExprSwitchContext(table->expressions[column], context, isnull);
	}
	return *isnull ? value : own_copy(TupleDescAttr(RelationGetDescr(index), column), value);
}

/*
 * As bvt_deform_row(), but fails only for a row that the scan's snapshot cannot
 * see.  An expression is run only if it is wanted, and the index lacks its value.
 */
bool
bvt_row_values(IndexScanDesc scan, const BvtRow *row, BvtColumnSet wanted, Datum *values,
               bool *isnull)
{
	BvtScan *state = scan->opaque;

	if (bvt_deform_row(state->index, row, wanted, values, isnull))
		return true;
	if (!bvt_row_is_visible(scan, row))
		return false;
	for (int i = 0; i < state->index->desc->natts; i++)
	{
		Datum kept[INDEX_MAX_KEYS];
		bool kept_null[INDEX_MAX_KEYS];

		if (!bvt_deform_row(state->index, row, wanted & BVT_COLUMN(i), kept, kept_null))
			kept[i] = compute_from_slot(scan, i, &kept_null[i]);
		values[i] = kept[i];
		isnull[i] = kept_null[i];
	}
	return true;
}
