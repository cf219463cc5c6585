#include "postgres.h"

#include "access/xact.h"
#include "storage/predicate.h"
#include "utils/snapmgr.h"
#include "utils/spccache.h"

#include "pg/index/handle_cache.h"
#include "pg/index/row_layout.h"
#include "pg/scan/search.h"

/* Beyond the processor's caches, a copy is no nearer than the buffer. */
#define MAX_KEPT_PAGES 1024

BvtSearch *
bvt_begin_search(Relation index)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "bvtree scan", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	BvtSearch *search = palloc0(sizeof(BvtSearch));

	search->index = search->heap.index = bvt_acquire_index(index, false);
	search->index->store.io_concurrency =
		get_tablespace_io_concurrency(index->rd_rel->reltablespace);
	search->context = search->heap.context = context;
	search->start_context = AllocSetContextCreate(context, "bvtree search", ALLOCSET_DEFAULT_SIZES);
	search->row_context = AllocSetContextCreate(context, "bvtree row", ALLOCSET_SMALL_SIZES);
	MemoryContextSwitchTo(caller);
	return search;
}

/* The snapshot is unset first, so that killing rows cannot fail with "snapshot too old". */
void
bvt_stop_search(BvtSearch *search)
{
	search->index->store.snapshot = NULL;
	if (search->is_running)
		bvt_kill_rows(search->index->tree);
	search->is_running = false;
}

void
bvt_end_search(BvtSearch *search)
{
	bvt_stop_search(search);
	bvt_end_heap(&search->heap);
	if (!search->has_kept_pages)
		bvt_release_index(search->index);
	MemoryContextDelete(search->context);
}

/*
 * A scan that is started again keeps the directory pages that it reads.  It may then miss
 * newer rows, which a registered MVCC snapshot never sees unless its command advances.
 * But a serializable transaction must meet those too, to know of its conflicts.
 */
static uint32
pages_to_keep(BvtSearch *search)
{
	Snapshot snapshot = search->snapshot;

	if (snapshot->snapshot_type != SNAPSHOT_MVCC || snapshot->regd_count == 0 ||
	    IsolationIsSerializable())
		return 0;
	if (search->first_snapshot == NULL)
	{
		search->first_snapshot = snapshot;
		search->first_command = snapshot->curcid;
		return 0;
	}
	if (search->first_snapshot != snapshot || search->first_command != snapshot->curcid)
	{
		search->first_command = InvalidCommandId;
		return 0;
	}
	search->has_kept_pages = true;
	return Min((int64) work_mem * 1024 / BLCKSZ, MAX_KEPT_PAGES);
}

typedef struct Attempt
{
	BvtSearch *search;
	const BvtRequest *request;
	BvtStarter start;
	void *argument;
} Attempt;

static BvtStatus
try_start(BvtIndex *index, void *argument)
{
	const Attempt *attempt = argument;
	BvtSearch *search = attempt->search;

	bvt_make_filter(index, attempt->request->keys, attempt->request->nkeys, &search->filter);
	search->is_running = !search->filter.is_empty; /* the starter may make another filter */
	return search->is_running ? attempt->start(search, attempt->argument) : BVT_DONE;
}

bool
bvt_start_search(BvtSearch *search, const BvtRequest *request, BvtStarter start, void *argument)
{
	BvtIndex *index = search->index;
	MemoryContext caller = MemoryContextSwitchTo(search->start_context);

	bvt_stop_search(search);
	MemoryContextReset(search->start_context);
	search->heap.relation = request->heap;
	search->snapshot = search->heap.snapshot = index->store.snapshot = request->snapshot;
	search->options = (BvtScanOptions){
		.ignores_killed = !request->wants_killed && bvt_can_ignore_killed(request->snapshot),
		.kept_pages = pages_to_keep(search),
	};

	/* The predicate lock must come before the look that finds the index empty. */
	if (!index->has_row_layout)
		PredicateLockRelation(index->store.index, request->snapshot);
	if (bvt_index_has_row_layout(index))
		bvt_with_row_layout(index, try_start, &(Attempt){search, request, start, argument});
	MemoryContextSwitchTo(caller);
	return search->is_running;
}
