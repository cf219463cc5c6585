/* A build's scan, shared among workers, who send their chunks to the leader.  It scans too. */
#include "postgres.h"

#include "access/genam.h"
#include "access/table.h"
#include "access/tableam.h"
#include "access/xact.h"
#include "catalog/index.h"
#include "executor/instrument.h"
#include "miscadmin.h"
#include "optimizer/optimizer.h"
#include "storage/latch.h"
#include "storage/proc.h"
#include "storage/shm_mq.h"
#include "tcop/tcopprot.h"
#include "utils/backend_status.h"
#include "utils/snapmgr.h"
#include "utils/wait_event.h"

#include "pg/build/build.h"
#include "pg/index/compat.h"

#define KEY_SHARED UINT64CONST(0xB700000000000001)
#define KEY_TABLE_SCAN UINT64CONST(0xB700000000000002)
#define KEY_QUEUES UINT64CONST(0xB700000000000003)
#define KEY_QUERY UINT64CONST(0xB700000000000004)

#define QUEUE_SIZE ((Size) 1024 * 1024)

/* What one process did. */
typedef struct Part
{
	BvtBuildCounts counts;
	BufferUsage buffers;
	WalUsage wal;
} Part;

typedef struct SharedBuild
{
	Oid heap;
	Oid index;
	bool is_concurrent;
	int memory;                        /* each process's, in kB */
	Part parts[FLEXIBLE_ARRAY_MEMBER]; /* by worker */
} SharedBuild;

typedef struct WorkerSink
{
	BvtChunkSink sink;
	shm_mq_handle *queue;
} WorkerSink;

/* Passes the workers' chunks on along with the leader's own. */
typedef struct LeaderSink
{
	BvtChunkSink sink;
	BvtChunkSink *next;
	List *queues; /* of the workers that have not finished */
} LeaderSink;

PGDLLEXPORT void bvtree_parallel_build_main(dsm_segment *segment, shm_toc *toc);

static shm_mq *
queue_of(shm_toc *toc, int worker)
{
	return (shm_mq *) ((char *) shm_toc_lookup(toc, KEY_QUEUES, false) + worker * QUEUE_SIZE);
}

static BvtBuildCounts
scan_part(shm_toc *toc, Relation heap, BvtIndex *index, BvtChunkSink *sink)
{
	const SharedBuild *shared = shm_toc_lookup(toc, KEY_SHARED, false);
	IndexInfo *info = BuildIndexInfo(index->store.index);

	info->ii_Concurrent = shared->is_concurrent;
	return bvt_make_chunks(heap, index, info,
	                       bvt_beginscan_parallel(heap, shm_toc_lookup(toc, KEY_TABLE_SCAN, false)),
	                       shared->memory, sink);
}

static void
send_chunk(BvtChunkSink *sink, const void *chunk, size_t size)
{
	if (shm_mq_send(((WorkerSink *) sink)->queue, size, chunk, false, false) != SHM_MQ_SUCCESS)
		ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
		        errmsg("lost connection to the leader of a bvtree build"));
}

void
bvtree_parallel_build_main(dsm_segment *segment, shm_toc *toc)
{
	SharedBuild *shared = shm_toc_lookup(toc, KEY_SHARED, false);
	Part *part = &shared->parts[ParallelWorkerNumber];
	LOCKMODE heap_lock = shared->is_concurrent ? ShareUpdateExclusiveLock : ShareLock;
	LOCKMODE index_lock = shared->is_concurrent ? RowExclusiveLock : AccessExclusiveLock;
	Relation heap = table_open(shared->heap, heap_lock);
	Relation relation = index_open(shared->index, index_lock);
	shm_mq *queue = queue_of(toc, ParallelWorkerNumber);
	WorkerSink sink = {{.put = send_chunk}};

	debug_query_string = shm_toc_lookup(toc, KEY_QUERY, false);
	pgstat_report_activity(STATE_RUNNING, debug_query_string);
	shm_mq_set_sender(queue, MyProc);
	sink.queue = shm_mq_attach(queue, segment, NULL);
	InstrStartParallelQuery();
	part->counts = scan_part(toc, heap, bvt_open_index(relation), &sink.sink);
	InstrEndParallelQuery(&part->buffers, &part->wal);
	shm_mq_detach(sink.queue);
	index_close(relation, index_lock);
	table_close(heap, heap_lock);
}

static void
receive_chunks(BvtChunkSink *sink)
{
	LeaderSink *leader = (LeaderSink *) sink;
	ListCell *cell;

	foreach (cell, leader->queues)
	{
		shm_mq_result result;
		Size size;
		void *chunk;

		while ((result = shm_mq_receive(lfirst(cell), &size, &chunk, true)) == SHM_MQ_SUCCESS)
			leader->next->put(leader->next, chunk, size);
		if (result == SHM_MQ_DETACHED)
			leader->queues = foreach_delete_current(leader->queues, cell);
	}
}

static void
pass_chunk(BvtChunkSink *sink, const void *chunk, size_t size)
{
	BvtChunkSink *next = ((LeaderSink *) sink)->next;

	next->put(next, chunk, size);
	receive_chunks(sink);
}

static int
plan_workers(Relation heap, Relation relation, const IndexInfo *info)
{
#if PG_VERSION_NUM >= 170000
	return info->ii_ParallelWorkers;
#else
	/*
	 * How many workers to ask for.  The server plans workers only for a B-tree's build.  TRUNCATE
	 * builds on an empty table, and needs none.
	 */
	if (!IsNormalProcessingMode() || IsInParallelMode() || !ActiveSnapshotSet() ||
	    RelationGetNumberOfBlocks(heap) == 0)
		return 0;
	return plan_create_index_workers(RelationGetRelid(heap), RelationGetRelid(relation));
#endif
}

static void *
add_area(ParallelContext *context, uint64 key, Size size)
{
	void *area = shm_toc_allocate(context->toc, size);

	shm_toc_insert(context->toc, key, area);
	return area;
}

/* Starts none if there is no shared memory to be had. */
static void
launch_workers(ParallelContext *context, Relation heap, const SharedBuild *settings,
               Snapshot snapshot)
{
	Size shared_size = offsetof(SharedBuild, parts) + context->nworkers * sizeof(Part);
	Size scan_size = table_parallelscan_estimate(heap, snapshot);
	Size queues_size = context->nworkers * QUEUE_SIZE;
	const char *query = debug_query_string != NULL ? debug_query_string : "";
	Size query_size = strlen(query) + 1;

	shm_toc_estimate_chunk(&context->estimator, shared_size);
	shm_toc_estimate_chunk(&context->estimator, scan_size);
	shm_toc_estimate_chunk(&context->estimator, queues_size);
	shm_toc_estimate_chunk(&context->estimator, query_size);
	shm_toc_estimate_keys(&context->estimator, 4);
	InitializeParallelDSM(context);
	if (context->seg == NULL)
		return;

	*(SharedBuild *) add_area(context, KEY_SHARED, shared_size) = *settings;
	table_parallelscan_initialize(heap, add_area(context, KEY_TABLE_SCAN, scan_size), snapshot);
	memcpy(add_area(context, KEY_QUERY, query_size), query, query_size);
	add_area(context, KEY_QUEUES, queues_size);
	for (int i = 0; i < context->nworkers; i++)
		shm_mq_set_receiver(shm_mq_create(queue_of(context->toc, i), QUEUE_SIZE), MyProc);
	LaunchParallelWorkers(context);
}

static BvtBuildCounts
lead(ParallelContext *context, Relation heap, BvtIndex *index, BvtChunkSink *next)
{
	SharedBuild *shared = shm_toc_lookup(context->toc, KEY_SHARED, false);
	LeaderSink leader = {{pass_chunk, receive_chunks}, next, NIL};
	BvtBuildCounts counts;

	for (int i = 0; i < context->nworkers_launched; i++)
		leader.queues =
			lappend(leader.queues, shm_mq_attach(queue_of(context->toc, i), context->seg,
		                                         context->worker[i].bgwhandle));
	counts = scan_part(context->toc, heap, index, &leader.sink);
	for (receive_chunks(&leader.sink); leader.queues != NIL; receive_chunks(&leader.sink))
	{
		WaitLatch(MyLatch, WL_LATCH_SET | WL_EXIT_ON_PM_DEATH, 0,
		          WAIT_EVENT_PARALLEL_CREATE_INDEX_SCAN);
		ResetLatch(MyLatch);
		CHECK_FOR_INTERRUPTS();
	}

	/* A worker that failed has left its queue too.  This raises its error. */
	WaitForParallelWorkersToFinish(context);
	for (Part *part = shared->parts; part < shared->parts + context->nworkers_launched; part++)
	{
		counts.table_rows += part->counts.table_rows;
		counts.index_rows += part->counts.index_rows;
		counts.has_broken_chain |= part->counts.has_broken_chain;
		InstrAccumParallelQuery(&part->buffers, &part->wal);
	}
	return counts;
}

BvtBuildCounts
bvt_gather_chunks(Relation heap, BvtIndex *index, IndexInfo *info, int memory, BvtChunkSink *sink)
{
	int workers = index->has_row_layout ? plan_workers(heap, index->store.index, info) : 0;
	SharedBuild settings = {RelationGetRelid(heap), RelationGetRelid(index->store.index),
	                        info->ii_Concurrent, Max(1, memory / (workers + 1))};
	ParallelContext *context;
	Snapshot snapshot;
	BvtBuildCounts counts;

	if (workers == 0)
		return bvt_make_chunks(heap, index, info, NULL, memory, sink);

	EnterParallelMode();
	context = CreateParallelContext("bvtree", "bvtree_parallel_build_main", workers);
	snapshot = info->ii_Concurrent ? RegisterSnapshot(GetTransactionSnapshot()) : SnapshotAny;
	launch_workers(context, heap, &settings, snapshot);
	ereport(DEBUG1, errmsg_internal("bvtree build started %d of %d parallel workers",
	                                context->nworkers_launched, workers));
	counts = context->nworkers_launched > 0
	             ? lead(context, heap, index, sink)
	             : bvt_make_chunks(heap, index, info, NULL, memory, sink);
	if (info->ii_Concurrent)
		UnregisterSnapshot(snapshot);
	DestroyParallelContext(context);
	ExitParallelMode();
	return counts;
}
