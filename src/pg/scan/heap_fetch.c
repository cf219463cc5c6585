#include "postgres.h"

#include "access/tableam.h"
#include "access/xact.h"
#include "executor/executor.h"
#include "utils/datum.h"

#include "pg/index/compat.h"
#include "pg/index/rows.h"
#include "pg/scan/heap_fetch.h"

/* After a heap page that was not in shared buffers, we skip prefetching for this many rows. */
#define ROWS_AFTER_MISS 64

/*
 * Neighbours lie all over the table, and the executor spends most of its time waiting for
 * memory.  So we prefetch the next row's page header and line pointer into the CPU cache.
 */
void
bvt_prefetch_heap(BvtHeap *heap, ItemPointer current)
{
	ItemPointerData next;
	BlockNumber block;
	Buffer buffer;

	if (heap->rows_without_prefetch > 0)
	{
		heap->rows_without_prefetch--;
		return;
	}
	bvt_unpack_tid(bvt_coming_tid(heap->index->tree), &next);
	block = ItemPointerGetBlockNumberNoCheck(&next);
	if (!OffsetNumberIsValid(next.ip_posid) || !BlockNumberIsValid(block) ||
	    block == ItemPointerGetBlockNumber(current) ||
	    heap->relation->rd_tableam != GetHeapamTableAmRoutine())
		return;

	buffer = PrefetchBuffer(heap->relation, MAIN_FORKNUM, block).recent_buffer;
	if (!BufferIsValid(buffer))
	{
		heap->rows_without_prefetch = ROWS_AFTER_MISS;
		return;
	}
	__builtin_prefetch(BufferGetPage(buffer));
	__builtin_prefetch(PageGetItemId(BufferGetPage(buffer), next.ip_posid));
}

/* A standby cannot write the bit, and its idea of what is dead is not the primary's. */
void
bvt_kill_row(BvtIndex *index, uint64 tid, BlockNumber leaf)
{
	if (!TransactionStartedDuringRecovery())
		bvt_note_dead(index->tree, leaf != BVT_LAST_LEAF ? leaf : bvt_last_leaf(index->tree), tid);
}

bool
bvt_fetch_row(BvtHeap *heap, uint64 packed_tid, BlockNumber leaf)
{
	ItemPointerData tid;
	bool call_again = false;
	bool is_dead = false;

	if (heap->fetch == NULL)
	{
		MemoryContext caller = MemoryContextSwitchTo(heap->context);

		if (heap->slot == NULL)
			heap->slot = table_slot_create(heap->relation, NULL);
		heap->fetch = bvt_index_fetch_begin(heap->relation);
		MemoryContextSwitchTo(caller);
	}
	bvt_unpack_checked_tid(heap->index, packed_tid, &tid);
	if (table_index_fetch_tuple(heap->fetch, &tid, heap->snapshot, heap->slot, &call_again,
	                            &is_dead))
		return true;
	if (is_dead)
		bvt_kill_row(heap->index, packed_tid, leaf);
	return false;
}

void
bvt_unpin_heap(BvtHeap *heap)
{
	if (heap->fetch == NULL)
		return;
	ExecClearTuple(heap->slot);
	table_index_fetch_end(heap->fetch); /* from 19 on, a reset would keep the pin */
	heap->fetch = NULL;
}

void
bvt_end_heap(BvtHeap *heap)
{
	bvt_unpin_heap(heap);
	if (heap->estate != NULL)
		FreeExecutorState(heap->estate);
	if (heap->slot != NULL)
		ExecDropSingleTupleTableSlot(heap->slot);
}

static void
prepare_expression(BvtHeap *heap, int column)
{
	Relation index = heap->index->store.index;
	MemoryContext caller = MemoryContextSwitchTo(heap->context);
	int position = 0;

	for (int i = 0; i < column; i++)
		position += index->rd_index->indkey.values[i] == 0;
	if (heap->estate == NULL)
		heap->estate = CreateExecutorState();
	heap->expressions[column] =
		ExecPrepareExpr(list_nth(RelationGetIndexExpressions(index), position), heap->estate);
	MemoryContextSwitchTo(caller);
}

static Datum
own_copy(Form_pg_attribute attribute, Datum value)
{
	return attribute->attlen == -1 ? PointerGetDatum(PG_DETOAST_DATUM_COPY(value))
	                               : datumCopy(value, attribute->attbyval, attribute->attlen);
}

static Datum
compute_from_slot(BvtHeap *heap, int column, bool *isnull)
{
	Relation index = heap->index->store.index;
	AttrNumber source = index->rd_index->indkey.values[column];
	Datum value;

	if (source != 0)
		value = slot_getattr(heap->slot, source, isnull);
	else
	{
		ExprContext *context;

		if (heap->expressions[column] == NULL)
			prepare_expression(heap, column);
		context = GetPerTupleExprContext(heap->estate);
		ResetExprContext(context);
		context->ecxt_scantuple = heap->slot;
		value = ExecEvalExprSwitchContext(heap->expressions[column], context, isnull);
	}
	return *isnull ? value : own_copy(TupleDescAttr(RelationGetDescr(index), column), value);
}

bool
bvt_row_values(BvtHeap *heap, const BvtRow *row, BlockNumber leaf, BvtColumnSet wanted,
               Datum *values, bool *isnull)
{
	if (bvt_deform_row(heap->index, row, wanted, values, isnull))
		return true;
	if (!bvt_fetch_row(heap, row->tid, leaf))
		return false;
	for (int i = 0; i < heap->index->desc->natts; i++)
	{
		Datum kept[INDEX_MAX_KEYS];
		bool kept_null[INDEX_MAX_KEYS];

		if (!bvt_deform_row(heap->index, row, wanted & BVT_COLUMN(i), kept, kept_null))
			kept[i] = compute_from_slot(heap, i, &kept_null[i]);
		values[i] = kept[i];
		isnull[i] = kept_null[i];
	}
	return true;
}
