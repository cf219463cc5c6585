/* Plain and bitmap scans. */
#include "postgres.h"

#include "access/xact.h"
#include "miscadmin.h"
#include "pgstat.h"
#include "storage/predicate.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"
#include "utils/spccache.h"

#include "pg/index/handle_cache.h"
#include "pg/scan/scan.h"

#define BITMAP_BATCH 256

/* Beyond the processor's caches, a copy is no nearer than the buffer. */
#define MAX_KEPT_PAGES 1024

IndexScanDesc
bvtbeginscan(Relation relation, int nkeys, int norderbys)
{
	IndexScanDesc scan = RelationGetIndexScan(relation, nkeys, norderbys);
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "bvtree scan", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	BvtScan *state = palloc0(sizeof(BvtScan));

	state->index = bvt_acquire_index(relation, false);
	state->index->store.io_concurrency =
		get_tablespace_io_concurrency(relation->rd_rel->reltablespace);
	state->scan_context = context;
	state->search_context = AllocSetContextCreate(context, "bvtree search", ALLOCSET_DEFAULT_SIZES);
	state->row_context = AllocSetContextCreate(context, "bvtree row", ALLOCSET_SMALL_SIZES);
	if (norderbys > 0)
	{
		state->order.orderings = palloc0(norderbys * sizeof(BvtOrdering));
		scan->xs_orderbyvals = palloc0(norderbys * sizeof(Datum));
		scan->xs_orderbynulls = palloc0(norderbys * sizeof(bool));
	}
	scan->xs_hitupdesc = RelationGetDescr(relation);
	scan->opaque = state;
	MemoryContextSwitchTo(caller);
	return scan;
}

/* Killing rows reads nothing for the snapshot, so that cannot be too old for it. */
static void
end_search(BvtScan *state, BvtScanStage next)
{
	state->index->store.snapshot = NULL;
	if (state->stage == BVT_SCAN_RUNNING)
		bvt_kill_rows(state->index->tree);
	state->stage = next;
}

void
bvtrescan(IndexScanDesc scan, ScanKey keys, int nkeys, ScanKey orderbys, int norderbys)
{
	if (keys != NULL && scan->numberOfKeys > 0)
		memcpy(scan->keyData, keys, scan->numberOfKeys * sizeof(ScanKeyData));
	if (orderbys != NULL && scan->numberOfOrderBys > 0)
		memcpy(scan->orderByData, orderbys, scan->numberOfOrderBys * sizeof(ScanKeyData));
	end_search(scan->opaque, BVT_SCAN_UNSTARTED);
}

void
bvtendscan(IndexScanDesc scan)
{
	BvtScan *state = scan->opaque;

	end_search(state, BVT_SCAN_OVER);
	bvt_end_index_only(&state->only);
	bvt_end_table_access(&state->table);
	if (!state->has_kept_pages)
		bvt_release_index(state->index);
	MemoryContextDelete(state->scan_context);
}

static void
count_search(IndexScanDesc scan)
{
	pgstat_count_index_scan(scan->indexRelation);
#if PG_VERSION_NUM >= 180000
	if (scan->instrument != NULL)
		scan->instrument->nsearches++;
#endif
}

/*
 * A scan that is started again keeps the directory pages that it reads.  It may then miss
 * newer rows, which a registered MVCC snapshot never sees unless its command advances.
 * But a serializable transaction must meet those too, to know of its conflicts.
 */
static uint32
pages_to_keep(IndexScanDesc scan)
{
	BvtScan *state = scan->opaque;
	Snapshot snapshot = scan->xs_snapshot;

	if (snapshot->snapshot_type != SNAPSHOT_MVCC || snapshot->regd_count == 0 ||
	    IsolationIsSerializable())
		return 0;
	if (state->first_snapshot == NULL)
	{
		state->first_snapshot = snapshot;
		state->first_command = snapshot->curcid;
		return 0;
	}
	if (state->first_snapshot != snapshot || state->first_command != snapshot->curcid)
	{
		state->first_command = InvalidCommandId;
		return 0;
	}
	state->has_kept_pages = true;
	return Min((int64) work_mem * 1024 / BLCKSZ, MAX_KEPT_PAGES);
}

static BvtStatus
try_search(BvtIndex *index, void *argument)
{
	IndexScanDesc scan = argument;
	BvtScan *state = scan->opaque;

	bvt_make_filter(index, scan->keyData, scan->numberOfKeys, &state->filter);
	state->has_started = !state->filter.is_empty;
	if (state->filter.is_empty)
		return BVT_DONE;
	bvt_lock_search(scan);
	if (scan->xs_want_itup)
		bvt_start_index_only(scan);

	if (scan->numberOfOrderBys > 0)
	{
		/* A scan by distance is not divided.  The first process to ask does all of it. */
		state->has_started = state->share == 0;
		return state->has_started ? bvt_start_order(scan) : BVT_DONE;
	}
	if (scan->parallel_scan != NULL)
		return bvt_start_claimed(scan, state->share, &state->has_started);
	return bvt_start_window(index->tree, &state->filter.window, state->options);
}

static bool
start_search(IndexScanDesc scan)
{
	BvtScan *state = scan->opaque;

	state->share = scan->parallel_scan != NULL ? bvt_claim_share(scan) : 0;
	state->options =
		(BvtScanOptions){scan->ignore_killed_tuples && bvt_can_ignore_killed(scan->xs_snapshot),
	                     pages_to_keep(scan)};
	if (state->share == 0)
		count_search(scan);
	state->index->store.snapshot = scan->xs_snapshot;

	/* The lock must come before the look that finds the index empty. */
	if (!state->index->has_row_layout)
		PredicateLockRelation(scan->indexRelation, scan->xs_snapshot);
	if (!bvt_index_has_row_layout(state->index))
		return false;
	bvt_with_row_layout(state->index, try_search, scan);
	return state->has_started;
}

static inline bool
is_running(IndexScanDesc scan)
{
	BvtScan *state = scan->opaque;

	if (unlikely(state->stage == BVT_SCAN_UNSTARTED))
	{
		MemoryContext caller = MemoryContextSwitchTo(state->search_context);

		MemoryContextReset(state->search_context);
		state->stage = start_search(scan) ? BVT_SCAN_RUNNING : BVT_SCAN_OVER;
		MemoryContextSwitchTo(caller);
	}
	return state->stage == BVT_SCAN_RUNNING;
}

static inline bool
next_in_window(IndexScanDesc scan, BvtRow *row)
{
	BvtScan *state = scan->opaque;

	while (!bvt_next_in_window(state->index->tree, row))
		if (scan->parallel_scan == NULL ||
		    bvt_start_claimed(scan, bvt_claim_share(scan), &state->has_started) != BVT_DONE ||
		    !state->has_started)
			return false;
	return true;
}

static inline bool
next_in_order(IndexScanDesc scan, BvtRow *row)
{
	BvtScan *state = scan->opaque;

	return state->order.waiting.rows != NULL ? bvt_next_reordered(scan, row)
	                                         : bvt_next_by_bound(scan, row);
}

/* Ends the last row's turn. */
static inline void
begin_row(BvtScan *state)
{
	CHECK_FOR_INTERRUPTS();
	if (!state->row_context->isReset)
		MemoryContextReset(state->row_context);
}

bool
bvtgettuple(IndexScanDesc scan, ScanDirection direction)
{
	BvtScan *state = scan->opaque;
	bool is_ordered = scan->numberOfOrderBys > 0;

	if (scan->kill_prior_tuple)
		bvt_found_dead(scan, bvt_pack_tid(&scan->xs_heaptid));
	while (is_running(scan))
	{
		BvtRow row;
		BvtVerdict verdict;

		begin_row(state);
		if (!(is_ordered ? next_in_order(scan, &row) : next_in_window(scan, &row)))
		{
			end_search(state, BVT_SCAN_OVER);
			break;
		}
		verdict = bvt_judge(state, &row);
		if (verdict == BVT_NO)
			continue;
		bvt_unpack_checked_tid(scan, &row, &scan->xs_heaptid);
		if (!scan->xs_want_itup)
			bvt_prefetch_heap(scan);
		else if (!bvt_return_tuple(scan, &row))
			continue;

		/*
		 * We hold no pin, so VACUUM may have freed the TID for another row.  An
		 * MVCC snapshot cannot see that row, but other snapshots can.
		 */
		scan->xs_recheck =
			verdict == BVT_MAYBE || (scan->numberOfKeys > 0 && !IsMVCCSnapshot(scan->xs_snapshot));
		return true;
	}
	bvt_unpin_table(&state->table);
	return false;
}

int64
bvtgetbitmap(IndexScanDesc scan, TIDBitmap *bitmap)
{
	BvtScan *state = scan->opaque;
	ItemPointerData batch[BITMAP_BATCH];
	int batched = 0;
	int64 total = 0;
	BvtRow row;

	if (!is_running(scan))
		return 0;
	while (next_in_window(scan, &row))
	{
		BvtVerdict verdict = bvt_judge(state, &row);

		begin_row(state);
		if (verdict == BVT_NO)
			continue;
		total++;
		bvt_unpack_checked_tid(scan, &row, &batch[batched]);
		if (verdict == BVT_MAYBE)
			tbm_add_tuples(bitmap, &batch[batched], 1, true);
		else if (++batched == BITMAP_BATCH)
		{
			tbm_add_tuples(bitmap, batch, batched, false);
			batched = 0;
		}
	}
	tbm_add_tuples(bitmap, batch, batched, false);
	state->stage = BVT_SCAN_OVER;
	return total;
}
