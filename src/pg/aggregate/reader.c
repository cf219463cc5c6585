/*
 * Most rows are plain: the index has all that is wanted of them in 64-bit words, and knows that
 * they meet the conditions.  Those go to the groups a batch at a time.  Any other row goes alone,
 * as Datums, much as it would through the executor.
 */
#include "postgres.h"

#include "executor/executor.h"
#include "executor/instrument.h"
#include "pgstat.h"
#include "port/pg_bitutils.h"

#include "core/api/batch_scan.h"
#include "pg/aggregate/all_visible.h"
#include "pg/aggregate/deferred.h"
#include "pg/aggregate/reader.h"
#include "pg/index/rows.h"
#include "pg/plan/used_columns.h"
#include "pg/scan/predicate_locks.h"

/* So many rows that the heap has vouched for are added between two looks at the groups' size. */
#define SETTLED_PER_STEP 1024

struct BvtReader
{
	IndexOnlyScanState *scan;
	BvtSearch *search;
	BvtGroups *groups;
	BvtColumnSet wanted;   /* the columns whose values the groups need */
	BvtColumnSet searched; /* those with conditions, and those that a recheck reads */

	/* What depends on the row layout, or on the filter. */
	BvtProjection projection;
	uint64 odd_flags;       /* of the columns on which it matters */
	bool has_only_datums;   /* no row is plain */
	bool looks_at_each_row; /* a row may not be plain, though it has no flag and no payload */

	bool is_started;
	BvtVisibility visibility;
	const BvtBatch *batch; /* the next to be added; null after the last */
	BvtDeferred *deferred; /* made when first needed */
	BvtSelection settled;  /* deferred rows that were found visible, and are yet to be added */
	double rows_added;

	/* Room for the numbers of a batch's rows. */
	size_t capacity;
	uint32 *all_rows;
	uint32 *plain_rows;
	uint32 *room; /* twice as large */
};

BvtReader *
bvt_make_reader(IndexOnlyScanState *scan, BvtSearch *search, BvtGroups *groups)
{
	BvtReader *reader = MemoryContextAlloc(search->context, sizeof(BvtReader));

	*reader = (BvtReader){.scan = scan, .search = search, .groups = groups, .wanted = groups->keys};
	for (int i = 0; i < groups->naggregates; i++)
		if (bvt_aggregate_needs_values(&groups->aggregates[i]))
			reader->wanted |= BVT_COLUMN(groups->aggregates[i].column);
	for (int i = 0; i < scan->ioss_NumScanKeys; i++)
		reader->searched |= BVT_COLUMN(scan->ioss_ScanKeys[i].sk_attno - 1);

	/* If the index has a column twice, a recheck reads the first, whichever is searched. */
	reader->searched |= bvt_index_columns_in(((IndexOnlyScan *) scan->ss.ps.plan)->recheckqual);
	return reader;
}

static uint64
odd_flags_of(const BvtIndex *index, BvtColumnSet columns)
{
	uint64 flags = 0;

	for (int i = 0; i < index->nkeys; i++)
		if (columns & BVT_COLUMN(i))
			flags |= bvt_column_flags(&index->columns[i], BVT_ODD_FLAG(0));
	return flags;
}

/* Decides what to unpack, and which rows are plain. */
static void
plan_batches(BvtReader *reader)
{
	const BvtIndex *index = reader->search->index;
	const BvtFilter *filter = &reader->search->filter;
	const BvtGroups *groups = reader->groups;

	/* A recheck evaluates all the conditions, also those that the window has settled. */
	BvtColumnSet rechecked = filter->nconditions > 0 ? reader->searched : 0;
	BvtColumnSet always = reader->wanted | (filter->tests_plain_rows ? rechecked : 0);

	reader->projection = (BvtProjection){
		.values = bvt_values_of_columns(index, always),
		.values_if_flagged = bvt_values_of_columns(index, rechecked),
		.payloads = bvt_may_use_payload(index, always | rechecked),
	};
	reader->odd_flags = odd_flags_of(index, reader->wanted | rechecked);
	reader->looks_at_each_row = filter->tests_plain_rows;
	reader->has_only_datums = false;
	for (int i = 0; i < index->desc->natts; i++)
		if (reader->wanted & BVT_COLUMN(i))
		{
			if (i < index->nkeys)
				reader->looks_at_each_row |= index->columns[i].type->can_decode != NULL;
			else
				reader->has_only_datums |= index->columns[i].extra < 0;
		}
	for (int i = 0; i < groups->naggregates; i++)
		reader->has_only_datums |=
			groups->aggregates[i].column != BVT_NO_COLUMN &&
			!bvt_aggregates_words(groups->aggregates[i].kind, index, groups->aggregates[i].column);
}

static BvtStatus
start_batches(BvtSearch *search, void *argument)
{
	BvtReader *reader = argument;

	plan_batches(reader);
	bvt_take_predicate_locks(search->index, search->snapshot, &search->filter.window);
	bvt_start_visibility(&reader->visibility, search->index->store.index);
	return bvt_start_batches(search->index->tree, &search->filter.window, search->options,
	                         reader->projection, &reader->batch);
}

static void
count_search(IndexOnlyScanState *scan)
{
	pgstat_count_index_scan(scan->ioss_RelationDesc);
#if PG_VERSION_NUM >= 190000
	if (scan->ioss_Instrument != NULL)
		scan->ioss_Instrument->nsearches++;
#elif PG_VERSION_NUM >= 180000
	scan->ioss_Instrument.nsearches++;
#endif
}

static void
start(BvtReader *reader)
{
	IndexOnlyScanState *scan = reader->scan;
	BvtRequest request = {.heap = scan->ss.ss_currentRelation,
	                      .snapshot = scan->ss.ps.state->es_snapshot,
	                      .keys = scan->ioss_ScanKeys,
	                      .nkeys = scan->ioss_NumScanKeys};

	reader->is_started = true;
	count_search(scan);
	if (!bvt_start_search(reader->search, &request, start_batches, reader))
		reader->batch = NULL;
}

void
bvt_stop_reader(BvtReader *reader)
{
	bvt_stop_search(reader->search);
	bvt_unpin_heap(&reader->search->heap);
	bvt_end_visibility(&reader->visibility);
	reader->visibility = (BvtVisibility){0};
	MemoryContextReset(reader->search->start_context);
	reader->is_started = false;
	reader->deferred = NULL;
	reader->settled.count = 0;
}

static void
make_room(BvtReader *reader, size_t rows)
{
	if (rows <= reader->capacity)
		return;
	if (reader->all_rows != NULL)
		pfree(reader->all_rows);
	reader->capacity = pg_nextpower2_size_t(rows);
	reader->all_rows =
		MemoryContextAlloc(reader->search->context, 4 * reader->capacity * sizeof(uint32));
	reader->plain_rows = reader->all_rows + reader->capacity;
	reader->room = reader->plain_rows + reader->capacity;
	for (uint32 row = 0; row < reader->capacity; row++)
		reader->all_rows[row] = row;
}

/* For the statistics views and EXPLAIN, as an index-only scan counts them. */
static void
count_heap_fetches(BvtReader *reader, size_t tried, size_t found)
{
	InstrCountTuples2(reader->scan, tried);
	for (size_t i = 0; i < found; i++)
		pgstat_count_heap_fetch(reader->scan->ioss_RelationDesc);
}

static bool
is_visible(BvtReader *reader, uint32 number, const BvtRow *row)
{
	BvtHeap *heap = &reader->search->heap;
	BvtSelection others;
	bool is_found;

	bvt_select_all_visible(&reader->visibility, heap, (BvtSelection){reader->batch, &number, 1},
	                       reader->room, &others);
	if (others.count == 0)
		return true;
	is_found = bvt_fetch_row(heap, row->tid, reader->batch->leaf);
	count_heap_fetches(reader, 1, is_found);
	return is_found;
}

/* The scan node's slot has a place for each of the index's columns. */
static void
add_row_alone(BvtReader *reader, uint32 number, BvtRow *row, BvtVerdict verdict)
{
	const BvtIndex *index = reader->search->index;
	IndexOnlyScanState *scan = reader->scan;
	TupleTableSlot *slot = ExecClearTuple(scan->ss.ss_ScanTupleSlot);
	BvtColumnSet wanted = reader->wanted | (verdict == BVT_MAYBE ? reader->searched : 0);

	row->tid = bvt_batch_tid(index->tree, number);
	if (!is_visible(reader, number, row) ||
	    !bvt_row_values(&reader->search->heap, row, reader->batch->leaf, wanted, slot->tts_values,
	                    slot->tts_isnull))
		return;
	if (verdict == BVT_MAYBE)
	{
		scan->ss.ps.ps_ExprContext->ecxt_scantuple = ExecStoreVirtualTuple(slot);
		if (!ExecQualAndReset(scan->recheckqual, scan->ss.ps.ps_ExprContext))
		{
			InstrCountFiltered2(scan, 1);
			return;
		}
	}

	/* A key that is only counted has not been decoded. */
	for (int i = 0; i < index->nkeys; i++)
		if (!(wanted & BVT_COLUMN(i)))
			slot->tts_isnull[i] = (row->flags & BVT_NULL_FLAG(index->columns[i].axis)) != 0;
	bvt_group_datums(reader->groups, slot->tts_values, slot->tts_isnull);
	reader->rows_added++;
}

/* Do the row's words give all the wanted values back, and in their order? */
static bool
has_plain_values(const BvtReader *reader, const BvtRow *row)
{
	if (reader->has_only_datums || (row->flags & reader->odd_flags) != 0)
		return false;
	for (BvtColumnSet left = reader->wanted; left != 0; left &= left - 1)
	{
		int i = pg_rightmost_one_pos32(left);
		const BvtColumn *column = &reader->search->index->columns[i];

		if (i >= reader->search->index->nkeys || (row->flags & BVT_NULL_FLAG(column->axis)))
			continue;
		if ((row->payload_size > 0 && !bvt_column_is_plain(row, i)) ||
		    (column->type->can_decode != NULL && !column->type->can_decode(column, row->values)))
			return false;
	}
	return true;
}

static bool
are_all_plain(const BvtReader *reader, const BvtBatch *batch)
{
	uint64 flags = 0;

	for (size_t row = 0; batch->flags != NULL && row < batch->count; row++)
		flags |= batch->flags[row];
	return !reader->has_only_datums && !reader->looks_at_each_row &&
	       (flags & reader->odd_flags) == 0 && batch->payloads == NULL;
}

/* Returns the plain rows that meet the conditions, and deals with all the others. */
static BvtSelection
sift_rows(BvtReader *reader, const BvtBatch *batch)
{
	const BvtFilter *filter = &reader->search->filter;
	uint64 words = reader->projection.values |
	               (batch->flags != NULL ? reader->projection.values_if_flagged : 0);
	uint64_t values[BVT_MAX_VALUES] = {0};
	size_t count = 0;

	for (uint32 number = 0; number < batch->count; number++)
	{
		BvtRow row = {.flags = batch->flags != NULL ? batch->flags[number] : 0, .values = values};
		BvtVerdict verdict = BVT_YES;

		for (uint64 left = words; left != 0; left &= left - 1)
		{
			int word = pg_rightmost_one_pos64(left);

			values[word] = batch->values[word][number];
		}
		if (batch->payloads != NULL)
		{
			row.payload = batch->payloads[number].bytes;
			row.payload_size = batch->payloads[number].size;
		}
		bvt_begin_row(reader->search);
		if (filter->tests_plain_rows || (row.flags & reader->odd_flags) != 0)
			verdict = bvt_apply_filter(filter, &row);
		if (verdict == BVT_YES && has_plain_values(reader, &row))
			reader->plain_rows[count++] = number;
		else if (verdict != BVT_NO)
			add_row_alone(reader, number, &row, verdict);
	}
	return (BvtSelection){batch, reader->plain_rows, count};
}

static void
add_visible_rows(BvtReader *reader, BvtSelection rows)
{
	bvt_group_words(reader->groups, rows);
	reader->rows_added += (double) rows.count;
}

/* Returns whether the deferred rows take up work_mem. */
static bool
add_batch(BvtReader *reader, const BvtBatch *batch)
{
	BvtSearch *search = reader->search;
	BvtSelection rows;
	BvtSelection others;

	pgstat_count_index_tuples(reader->scan->ioss_RelationDesc, batch->count);
	make_room(reader, batch->count);
	rows = are_all_plain(reader, batch) ? (BvtSelection){batch, reader->all_rows, batch->count}
	                                    : sift_rows(reader, batch);
	add_visible_rows(reader, bvt_select_all_visible(&reader->visibility, &search->heap, rows,
	                                                reader->room, &others));
	if (others.count == 0)
		return false;
	if (reader->deferred == NULL)
		reader->deferred = bvt_make_deferred(bvt_values_of_columns(search->index, reader->wanted),
		                                     search->start_context);
	count_heap_fetches(reader, others.count, 0);
	return bvt_defer_rows(reader->deferred, search->index->tree, others);
}

/* Adds one batch, or some of the rows that were deferred. */
static void
take_step(BvtReader *reader)
{
	BvtSearch *search = reader->search;
	bool must_settle;

	if (reader->settled.count > 0)
	{
		BvtSelection some = reader->settled;

		some.count = Min(some.count, SETTLED_PER_STEP);
		add_visible_rows(reader, some);
		reader->settled.rows += some.count;
		reader->settled.count -= some.count;
		return;
	}
	must_settle = add_batch(reader, reader->batch);

	/* A sweep that VACUUM has counted by now says nothing of the leaves that are read later. */
	bvt_start_visibility(&reader->visibility, search->index->store.index);
	reader->batch = bvt_next_batch(search->index->tree);
	if (must_settle || (reader->batch == NULL && reader->deferred != NULL))
	{
		reader->settled = bvt_settle_deferred(reader->deferred, &search->heap);
		count_heap_fetches(reader, 0, reader->settled.count);
	}
}

bool
bvt_fill_groups(BvtReader *reader)
{
	PlanState *scan = &reader->scan->ss.ps;
	MemoryContext caller = MemoryContextSwitchTo(reader->search->row_context);
	bool has_more;

	if (scan->instrument != NULL)
		InstrStartNode(scan->instrument);
	if (!reader->is_started)
		start(reader);
	reader->rows_added = 0;
	while ((has_more = reader->batch != NULL || reader->settled.count > 0) &&
	       !bvt_groups_are_full(reader->groups))
	{
		bvt_begin_row(reader->search);
		take_step(reader);
	}
	bvt_unpin_heap(&reader->search->heap);
	if (scan->instrument != NULL)
		InstrStopNode(scan->instrument, reader->rows_added);
	MemoryContextSwitchTo(caller);
	return has_more;
}
