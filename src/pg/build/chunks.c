/* A build's scan of the table, which gives sorted chunks of rows: see core/build/runs.h. */
#include "postgres.h"

#include "access/tableam.h"
#include "utils/memutils.h"

#include "core/api/build.h"
#include "pg/build/build.h"
#include "pg/index/axis_choice.h"
#include "pg/index/rows.h"

#define ROWS_PER_POLL 256

typedef struct Chunker
{
	BvtIndex *index;
	BvtChunkSink *sink;
	MemoryContext row_context;
	size_t memory;
	int64 rows;
} Chunker;

static void
end_run(Chunker *chunker)
{
	for (;;)
	{
		size_t size;
		const uint8_t *chunk = bvt_next_chunk(chunker->index->tree, &size);

		if (size == 0)
			return;
		chunker->sink->put(chunker->sink, chunk, size);
	}
}

static void
add_row(Relation relation, ItemPointer tid, Datum *values, bool *isnull, bool is_alive,
        void *argument)
{
	Chunker *chunker = argument;
	MemoryContext caller;
	BvtRowBuffer buffer;

	caller = MemoryContextSwitchTo(chunker->row_context);

	/* The sample may have met no row.  There are then no workers. */
	if (!chunker->index->has_row_layout)
		bvt_choose_axes_for_row(chunker->index, values, isnull);
	if (chunker->rows == 0)
		bvt_start_runs(chunker->index->tree, chunker->memory);
	bvt_form_row(chunker->index, tid, values, isnull, &buffer);
	if (bvt_add_to_run(chunker->index->tree, &buffer.row))
		end_run(chunker);
	if (++chunker->rows % ROWS_PER_POLL == 0 && chunker->sink->poll != NULL)
		chunker->sink->poll(chunker->sink);
	MemoryContextSwitchTo(caller);
	MemoryContextReset(chunker->row_context);
}

BvtBuildCounts
bvt_make_chunks(Relation heap, BvtIndex *index, IndexInfo *info, TableScanDesc table_scan,
                int memory, BvtChunkSink *sink)
{
	Chunker chunker = {.index = index, .sink = sink, .memory = (size_t) memory * 1024};
	double table_rows;

	chunker.row_context =
		AllocSetContextCreate(CurrentMemoryContext, "bvtree build row", ALLOCSET_DEFAULT_SIZES);
	table_rows = table_index_build_scan(heap, index->store.index, info, true, !IsParallelWorker(),
	                                    add_row, &chunker, table_scan);
	if (chunker.rows > 0)
		end_run(&chunker);
	MemoryContextDelete(chunker.row_context);
	return (BvtBuildCounts){table_rows, (double) chunker.rows, info->ii_BrokenHotChain};
}
