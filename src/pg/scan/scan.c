/*
 * Index scans.  This file alone knows the IndexScanDesc.  It starts a search (search.h), puts
 * the right source of rows on top, and hands that source's matches to the executor.
 */
#include "postgres.h"

#include "pgstat.h"
#include "utils/snapmgr.h"

#include "pg/scan/index_only.h"
#include "pg/scan/parallel_scan.h"
#include "pg/scan/reorder.h"
#include "pg/scan/scan.h"
#include "pg/scan/sorted.h"
#include "pg/scan/window.h"

#define BITMAP_BATCH 256

typedef struct Scan
{
	BvtSearch *search;
	bool is_started;
	uint32 share;           /* the first that this process has claimed, or 0 */
	BvtSource *source;      /* null if there are no more rows */
	BlockNumber prior_leaf; /* of the row that was returned last */
	BvtNearest *nearest;    /* made when first needed */
	BvtSorted *sorted;      /* until the next rescan */
	BvtIndexOnly only;
} Scan;

IndexScanDesc
bvtbeginscan(Relation relation, int nkeys, int norderbys)
{
	IndexScanDesc scan = RelationGetIndexScan(relation, nkeys, norderbys);
	BvtSearch *search = bvt_begin_search(relation);
	Scan *state = MemoryContextAllocZero(search->context, sizeof(Scan));

	state->search = search;
	scan->xs_hitupdesc = RelationGetDescr(relation);

	/* Rows come in their true order, so the executor never reads xs_orderbyvals. */
	scan->xs_recheckorderby = false;
	scan->opaque = state;
	return scan;
}

static void
end_sorted(Scan *state)
{
	if (state->sorted != NULL)
		bvt_end_sorted(state->sorted);
	state->sorted = NULL;
}

void
bvtrescan(IndexScanDesc scan, ScanKey keys, int nkeys, ScanKey orderbys, int norderbys)
{
	Scan *state = scan->opaque;

	if (keys != NULL && scan->numberOfKeys > 0)
		memcpy(scan->keyData, keys, scan->numberOfKeys * sizeof(ScanKeyData));
	if (orderbys != NULL && scan->numberOfOrderBys > 0)
		memcpy(scan->orderByData, orderbys, scan->numberOfOrderBys * sizeof(ScanKeyData));
	end_sorted(state);
	bvt_stop_search(state->search);
	state->is_started = false;
}

void
bvt_return_only(IndexScanDesc scan, BvtColumnSet columns)
{
	Scan *state = scan->opaque;

	bvt_narrow_index_only(&state->only, state->search, columns);
}

void
bvtendscan(IndexScanDesc scan)
{
	Scan *state = scan->opaque;

	end_sorted(state);
	bvt_end_index_only(&state->only);
	bvt_end_search(state->search);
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

static BvtStatus
start_ordered_source(IndexScanDesc scan, Scan *state)
{
	BvtStatus status;

	if (bvt_is_sort(scan->orderByData, scan->numberOfOrderBys))
	{
		status = bvt_start_sorted_source(state->search, scan->keyData, scan->numberOfKeys,
		                                 scan->orderByData, scan->numberOfOrderBys, &state->sorted);
		state->source = bvt_sorted_source(state->sorted);
		return status;
	}
	if (state->nearest == NULL)
		state->nearest = bvt_make_nearest(state->search, scan->orderByData, scan->numberOfOrderBys);
	status = bvt_start_nearest_source(state->nearest);
	state->source =
		state->nearest->has_bounds ? bvt_make_reordering(state->nearest) : &state->nearest->source;
	return status;
}

static BvtStatus
start_source(BvtSearch *search, void *argument)
{
	IndexScanDesc scan = argument;
	Scan *state = scan->opaque;

	if (scan->xs_want_itup)
		bvt_start_index_only(&state->only, search);
	if (scan->numberOfOrderBys > 0)
		return start_ordered_source(scan, state);
	if (scan->parallel_scan != NULL)
		return bvt_start_shared_source(search, bvt_parallel_scan_area(scan->parallel_scan),
		                               state->share, &state->source);
	return bvt_start_window_source(search, &state->source);
}

static void
start_scan(IndexScanDesc scan, Scan *state)
{
	BvtRequest request = {.heap = scan->heapRelation,
	                      .snapshot = scan->xs_snapshot,
	                      .keys = scan->keyData,
	                      .nkeys = scan->numberOfKeys,
	                      .wants_killed = !scan->ignore_killed_tuples};

	state->is_started = true;
	state->share = scan->parallel_scan != NULL
	                   ? bvt_claim_share(bvt_parallel_scan_area(scan->parallel_scan))
	                   : 0;
	if (state->share == 0)
		count_search(scan);

	/* An ordered scan is not divided.  The first process to ask does all of it. */
	if ((scan->numberOfOrderBys > 0 && state->share > 0) ||
	    !bvt_start_search(state->search, &request, start_source, scan))
		state->source = NULL;
}

static inline bool
next_match(IndexScanDesc scan, BvtMatch *match)
{
	Scan *state = scan->opaque;

	if (unlikely(!state->is_started))
		start_scan(scan, state);
	if (likely(state->source != NULL && state->source->next(state->source, match)))
		return true;
	state->source = NULL;
	bvt_stop_search(state->search);
	bvt_unpin_heap(&state->search->heap);
	return false;
}

bool
bvtgettuple(IndexScanDesc scan, ScanDirection direction)
{
	Scan *state = scan->opaque;
	BvtSearch *search = state->search;
	BvtMatch match;

	if (scan->kill_prior_tuple)
		bvt_kill_row(search->index, bvt_pack_tid(&scan->xs_heaptid), state->prior_leaf);
	while (next_match(scan, &match))
	{
		bvt_unpack_checked_tid(search->index, match.row.tid, &scan->xs_heaptid);
		state->prior_leaf = match.leaf;
		if (scan->xs_want_itup)
		{
			scan->xs_hitup = bvt_index_only_tuple(&state->only, search, &match,
			                                      ItemPointerGetBlockNumber(&scan->xs_heaptid));
			if (scan->xs_hitup == NULL)
				continue;
		}
		else
			bvt_prefetch_heap(&search->heap, &scan->xs_heaptid);

		/*
		 * We hold no pin, so VACUUM may have freed the TID for another row.  An
		 * MVCC snapshot cannot see that row, but other snapshots can.
		 */
		scan->xs_recheck = match.verdict == BVT_MAYBE ||
		                   (scan->numberOfKeys > 0 && !IsMVCCSnapshot(scan->xs_snapshot));
		return true;
	}
	return false;
}

int64
bvtgetbitmap(IndexScanDesc scan, TIDBitmap *bitmap)
{
	const BvtIndex *index = ((Scan *) scan->opaque)->search->index;
	ItemPointerData batch[BITMAP_BATCH];
	int batched = 0;
	int64 total = 0;
	BvtMatch match;

	while (next_match(scan, &match))
	{
		total++;
		bvt_unpack_checked_tid(index, match.row.tid, &batch[batched]);
		if (match.verdict == BVT_MAYBE)
			tbm_add_tuples(bitmap, &batch[batched], 1, true);
		else if (++batched == BITMAP_BATCH)
		{
			tbm_add_tuples(bitmap, batch, batched, false);
			batched = 0;
		}
	}
	tbm_add_tuples(bitmap, batch, batched, false);
	return total;
}

Size
bvtestimateparallelscan(BVT_PARALLEL_SCAN_ARGUMENTS)
{
	return bvt_shared_scan_size();
}

void
bvtinitparallelscan(void *target)
{
	bvt_init_shared_scan(target);
}

void
bvtparallelrescan(IndexScanDesc scan)
{
	bvt_init_shared_scan(bvt_parallel_scan_area(scan->parallel_scan));
}
