/*
 * What every reader of an index has, be it an index scan or a plan node of ours: an open index,
 * a filter made from scan keys, and a way to the heap.  A source of rows is started on top.
 */
#ifndef BVTREE_PG_SCAN_SEARCH_H
#define BVTREE_PG_SCAN_SEARCH_H

#include "miscadmin.h"
#include "utils/memutils.h"

#include "pg/scan/filter.h"
#include "pg/scan/heap_fetch.h"

typedef struct BvtSearch
{
	BvtIndex *index;
	Snapshot snapshot;
	MemoryContext context;       /* until bvt_end_search() */
	MemoryContext start_context; /* until the next bvt_start_search() */
	MemoryContext row_context;   /* until the next bvt_begin_row() */
	BvtFilter filter;
	BvtScanOptions options;
	BvtHeap heap;
	bool is_running;

	/* Pages are kept from one start to the next only while these stay the same. */
	Snapshot first_snapshot;
	CommandId first_command;
	bool has_kept_pages;
} BvtSearch;

/* A row that the filter has not rejected.  It stays valid until its source is called again. */
typedef struct BvtMatch
{
	BvtRow row;
	BvtVerdict verdict; /* BVT_MAYBE if the conditions need a recheck on the heap tuple */
	BlockNumber leaf;   /* where it was read, or BVT_LAST_LEAF */
} BvtMatch;

/* A source of matches, in an order of its own.  Each kind has this as its first member. */
typedef struct BvtSource BvtSource;
struct BvtSource
{
	bool (*next)(BvtSource *source, BvtMatch *match);
};

/*
 * Takes the predicate locks, and starts one of the core's scans on the search's filter.  It is
 * called in the start's memory context, and is called again if the row layout was stale.
 */
typedef BvtStatus (*BvtStarter)(BvtSearch *search, void *argument);

/* What a search is for.  The keys must last as long as it runs. */
typedef struct BvtRequest
{
	Relation heap; /* null if it is never visited */
	Snapshot snapshot;
	ScanKey keys;
	int nkeys;
	bool wants_killed; /* rows that were found dead to all; a snapshot may need them regardless */
} BvtRequest;

/* Makes a memory context below the current one.  The caller holds a lock on the index. */
extern BvtSearch *bvt_begin_search(Relation index);

/* May be repeated.  Fails if no row can match; `start` may then not have been called. */
extern bool bvt_start_search(BvtSearch *search, const BvtRequest *request, BvtStarter start,
                             void *argument);

/* Kills the dead rows that it has met.  Starting and ending do this too. */
extern void bvt_stop_search(BvtSearch *search);
extern void bvt_end_search(BvtSearch *search);

/* Frees what was allocated for the previous row. */
static inline void
bvt_begin_row(BvtSearch *search)
{
	CHECK_FOR_INTERRUPTS();
	if (!search->row_context->isReset)
		MemoryContextReset(search->row_context);
}

/* Completes a match whose row the tree has just given.  Fails if the filter rejects it. */
static inline bool
bvt_judge(BvtSearch *search, BvtMatch *match)
{
	MemoryContext caller;

	bvt_begin_row(search);
	match->leaf = BVT_LAST_LEAF;
	match->verdict = BVT_YES;
	if (search->filter.nconditions == 0)
		return true;
	caller = MemoryContextSwitchTo(search->row_context);
	match->verdict = bvt_apply_filter(&search->filter, &match->row);
	MemoryContextSwitchTo(caller);
	return match->verdict != BVT_NO;
}

#endif /* BVTREE_PG_SCAN_SEARCH_H */
