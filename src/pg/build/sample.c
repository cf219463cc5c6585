/* What a build learns from a sample of the table: the columns' axis choices, and the axes' maps. */
#include "postgres.h"

#include <math.h>

#include "access/tableam.h"
#include "common/pg_prng.h"
#include "pgstat.h"
#include "utils/memutils.h"

#include "core/api/build.h"
#include "pg/build/build.h"
#include "pg/index/axis_choice.h"
#include "pg/index/row_layout.h"
#include "pg/index/rows.h"

/* A table of up to so many blocks is its own sample. */
#define SMALL_TABLE_BLOCKS 64

/* A sample ends when it has both of these, or at this share of a larger table. */
#define ENOUGH_BLOCKS 256
#define ENOUGH_ROWS 1000
#define MAX_SHARE 0.1

#define MAX_SAMPLE_ROWS 8000

/*
 * The golden ratio.  However many steps of this share of the table are taken, with wrap-around, the
 * blocks that they land on are evenly spread.
 */
#define GOLDEN_STEP 0.6180339887498949

#if PG_VERSION_NUM >= 160000
#define SCANS_COUNTED(relation) ((relation)->pgstat_info->counts.numscans)
#else
#define SCANS_COUNTED(relation) ((relation)->pgstat_info->t_counts.t_numscans)
#endif

typedef struct Sampler
{
	Relation heap;
	BvtIndex *index;
	IndexInfo *info;
	MemoryContext row_context;
	pg_prng_state random;
	int64 rows;
	BvtAxisVote vote;
} Sampler;

static void
vote(Relation relation, ItemPointer tid, Datum *values, bool *isnull, bool is_alive, void *argument)
{
	Sampler *sampler = argument;
	MemoryContext caller = MemoryContextSwitchTo(sampler->row_context);

	sampler->rows++;
	bvt_add_vote(&sampler->vote, values, isnull);
	MemoryContextSwitchTo(caller);
	MemoryContextReset(sampler->row_context);
}

/* Keeps each row with the same chance. */
static void
collect(Relation relation, ItemPointer tid, Datum *values, bool *isnull, bool is_alive,
        void *argument)
{
	Sampler *sampler = argument;
	MemoryContext caller;
	BvtRowBuffer buffer;
	uint64 slot = sampler->rows++;

	if (slot >= MAX_SAMPLE_ROWS)
		slot = pg_prng_uint64_range(&sampler->random, 0, slot);
	if (slot >= MAX_SAMPLE_ROWS)
		return;
	caller = MemoryContextSwitchTo(sampler->row_context);
	bvt_form_row(sampler->index, tid, values, isnull, &buffer);
	bvt_set_sample_row(sampler->index->tree, slot, &buffer.row);
	MemoryContextSwitchTo(caller);
	MemoryContextReset(sampler->row_context);
}

/* As with ANALYZE, the blocks count as read, but not as a scan of the table. */
static void
scan_blocks(Sampler *sampler, BlockNumber first, BlockNumber count, IndexBuildCallback callback)
{
	Relation heap = sampler->heap;
	PgStat_Counter scans = pgstat_should_count_relation(heap) ? SCANS_COUNTED(heap) : 0;

	table_index_build_range_scan(heap, sampler->index->store.index, sampler->info, false, false,
	                             false, first, count, callback, sampler, NULL);
	if (pgstat_should_count_relation(heap))
		SCANS_COUNTED(heap) = scans;
}

/* Reads blocks from all over the table, the first and last among them.  Returns their share. */
static double
scan_sample(Sampler *sampler, IndexBuildCallback callback)
{
	BlockNumber blocks = RelationGetNumberOfBlocks(sampler->heap);
	BlockNumber limit = Max(SMALL_TABLE_BLOCKS / 2, (BlockNumber) (blocks * MAX_SHARE));
	BlockNumber read;

	sampler->rows = 0;
	if (blocks <= SMALL_TABLE_BLOCKS || sampler->heap->rd_tableam != GetHeapamTableAmRoutine())
	{
		scan_blocks(sampler, 0, InvalidBlockNumber, callback);
		return 1;
	}
	scan_blocks(sampler, blocks - 1, 1, callback);
	for (read = 1; read < limit && (read < ENOUGH_BLOCKS || sampler->rows < ENOUGH_ROWS); read++)
		scan_blocks(sampler, (BlockNumber) (fmod((read - 1) * GOLDEN_STEP, 1) * (blocks - 1)), 1,
		            callback);
	return (double) read / blocks;
}

void
bvt_learn_from_sample(Relation heap, BvtIndex *index, IndexInfo *info, double fill)
{
	Sampler sampler = {.heap = heap, .index = index, .info = info};

	sampler.row_context =
		AllocSetContextCreate(CurrentMemoryContext, "bvtree sample", ALLOCSET_DEFAULT_SIZES);
	pg_prng_seed(&sampler.random, 0);

	if (!index->has_row_layout)
	{
		bvt_start_vote(&sampler.vote, index);
		scan_sample(&sampler, vote);
		if (sampler.rows > 0)
			bvt_settle_axes(index, sampler.vote.choices);
	}
	if (index->has_row_layout)
	{
		double share = scan_sample(&sampler, collect);

		if (sampler.rows > MAX_SAMPLE_ROWS)
			share *= (double) MAX_SAMPLE_ROWS / sampler.rows;
		bvt_fit_to_sample(index->tree, share, fill);
	}
	MemoryContextDelete(sampler.row_context);
}
