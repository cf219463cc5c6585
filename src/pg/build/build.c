/* CREATE INDEX: sample the table, sort its rows by key, and load them. */
#include "postgres.h"

#include "access/xloginsert.h"
#include "catalog/pg_type.h"
#include "commands/progress.h"
#include "miscadmin.h"
#include "pgstat.h"
#include "utils/memutils.h"
#include "utils/typcache.h"

#include "core/api/build.h"
#include "pg/build/build.h"
#include "pg/index/compat.h"

/* In kB: the least that the server's sort works with. */
#define MIN_MEMORY 64

char *
bvtbuildphasename(int64 phase)
{
	switch (phase)
	{
		case PROGRESS_CREATEIDX_SUBPHASE_INITIALIZE:
			return "initializing";
		case BVT_PHASE_SAMPLE:
			return "sampling table";
		case BVT_PHASE_SCAN:
			return "scanning table";
		case BVT_PHASE_SORT:
			return "sorting tuples";
		case BVT_PHASE_LOAD:
			return "loading tuples in tree";
		default:
			return NULL;
	}
}

static double
leaf_fill(Relation relation)
{
	const BvtOptions *options = (const BvtOptions *) relation->rd_options;

	return (options != NULL ? options->fillfactor : BVT_DEFAULT_FILLFACTOR) / 100.0;
}

static void
load(BvtIndex *index, Tuplesortstate *sort, double rows)
{
	const int fields[] = {PROGRESS_CREATEIDX_SUBPHASE, PROGRESS_CREATEIDX_TUPLES_TOTAL,
	                      PROGRESS_SCAN_BLOCKS_TOTAL, PROGRESS_SCAN_BLOCKS_DONE};
	const int64 values[] = {BVT_PHASE_LOAD, (int64) rows, 0, 0};
	Datum chunk = PointerGetDatum(NULL);

	pgstat_progress_update_multi_param(lengthof(fields), fields, values);
	bvt_start_merge(index->tree, leaf_fill(index->store.index));
	while (bvt_next_sorted(sort, &chunk))
	{
		const char *bytes = DatumGetPointer(chunk);
		uint64 done = bvt_merge_chunk(index->tree, (const uint8_t *) VARDATA_ANY(bytes),
		                              VARSIZE_ANY_EXHDR(bytes));

		pgstat_progress_update_param(PROGRESS_CREATEIDX_TUPLES_DONE, (int64) done);
	}
	bvt_finish_merge(index->tree);
	pgstat_progress_update_param(PROGRESS_CREATEIDX_TUPLES_DONE, (int64) rows);
}

typedef struct SortSink
{
	BvtChunkSink sink;
	Tuplesortstate *sort;
} SortSink;

static void
put_in_sort(BvtChunkSink *sink, const void *bytes, size_t size)
{
	bytea *chunk = palloc(VARHDRSZ + size);

	SET_VARSIZE(chunk, VARHDRSZ + size);
	memcpy(VARDATA(chunk), bytes, size);
	bvt_add_to_sort(((SortSink *) sink)->sort, chunk);
	pfree(chunk);
}

static BvtBuildCounts
sort_and_load(Relation heap, BvtIndex *index, IndexInfo *info)
{
	int run_memory = Max(MIN_MEMORY, maintenance_work_mem / 4);
	Tuplesortstate *sort = tuplesort_begin_datum(
		BYTEAOID, lookup_type_cache(BYTEAOID, TYPECACHE_LT_OPR)->lt_opr, InvalidOid, false,
		Max(MIN_MEMORY, maintenance_work_mem - run_memory), NULL, TUPLESORT_NONE);
	SortSink sink = {{.put = put_in_sort}, sort};
	BvtBuildCounts counts;

	pgstat_progress_update_param(PROGRESS_CREATEIDX_SUBPHASE, BVT_PHASE_SCAN);
	counts = bvt_gather_chunks(heap, index, info, run_memory, &sink.sink);
	pgstat_progress_update_param(PROGRESS_CREATEIDX_SUBPHASE, BVT_PHASE_SORT);
	tuplesort_performsort(sort);
	load(index, sort, counts.index_rows);
	tuplesort_end(sort);
	return counts;
}

IndexBuildResult *
bvtbuild(Relation heap, Relation relation, IndexInfo *info)
{
	IndexBuildResult *result = palloc(sizeof(IndexBuildResult));
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "bvtree build", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	BvtIndex *index = bvt_new_index(relation);
	BvtBuildCounts counts;

	/* Nobody can use the index yet, so each page is logged just once, at the end. */
	index->store.is_logged = false;
	bvt_forget_file(relation);
	bvt_create_tree(index);
	bvt_open_tree(index);

	pgstat_progress_update_param(PROGRESS_CREATEIDX_SUBPHASE, BVT_PHASE_SAMPLE);
	bvt_learn_from_sample(heap, index, info, leaf_fill(relation));
	counts = sort_and_load(heap, index, info);
	if (RelationNeedsWAL(relation))
		log_newpage_range(relation, MAIN_FORKNUM, 0, RelationGetNumberOfBlocks(relation), true);

	MemoryContextSwitchTo(caller);
	MemoryContextDelete(context);
	info->ii_BrokenHotChain |= counts.has_broken_chain;
	result->heap_tuples = counts.table_rows;
	result->index_tuples = counts.index_rows;
	return result;
}

void
bvtbuildempty(Relation relation)
{
	BvtIndex *index = bvt_new_index(relation);

	index->store.fork = INIT_FORKNUM;
	index->store.is_logged = false;
	bvt_create_tree(index);

	/* Only records of this kind make recovery write an init fork's pages out at once. */
	log_newpage_range(relation, INIT_FORKNUM, 0,
	                  RelationGetNumberOfBlocksInFork(relation, INIT_FORKNUM), true);
}
