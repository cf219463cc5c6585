/* VACUUM: ambulkdelete and amvacuumcleanup.  The core walks the leaves, and merges thin pages. */
#include "postgres.h"

#include "storage/indexfsm.h"
#include "utils/memutils.h"
#include "utils/spccache.h"

#include "core/api/change.h"
#include "pg/index/index.h"
#include "pg/write/write.h"

typedef struct Reaper
{
	IndexBulkDeleteCallback callback;
	void *state;
} Reaper;

static void
find_dead(void *argument, const uint64_t *tids, size_t count, bool *dead)
{
	const Reaper *reaper = argument;

	for (size_t i = 0; i < count; i++)
	{
		ItemPointerData tid;

		bvt_unpack_tid(tids[i], &tid);
		dead[i] = ItemPointerIsValid(&tid) && reaper->callback(&tid, reaper->state);
	}
}

static IndexBulkDeleteResult *
vacuum_pass(IndexVacuumInfo *info, IndexBulkDeleteResult *stats, Reaper *reaper)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "bvtree vacuum", ALLOCSET_SMALL_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	BvtIndex *index = bvt_open_index(info->index);
	BvtVacuumResult result;

	MemoryContextSwitchTo(caller);
	index->store.strategy = info->strategy;
	index->store.is_vacuum = true;
	index->store.io_concurrency =
		get_tablespace_maintenance_io_concurrency(info->index->rd_rel->reltablespace);
	result = bvt_vacuum(index->tree, reaper != NULL ? find_dead : NULL, reaper);
	MemoryContextDelete(context);
	IndexFreeSpaceMapVacuum(info->index);

	if (stats == NULL)
		stats = palloc0(sizeof(IndexBulkDeleteResult));
	stats->num_pages = RelationGetNumberOfBlocks(info->index);
	stats->num_index_tuples = (double) result.rows_kept;
	stats->tuples_removed += (double) result.rows_removed;
	stats->pages_newly_deleted += result.pages_freed;
	stats->pages_deleted = stats->pages_free = result.free_pages;
	return stats;
}

IndexBulkDeleteResult *
bvtbulkdelete(IndexVacuumInfo *info, IndexBulkDeleteResult *stats, IndexBulkDeleteCallback callback,
              void *state)
{
	Reaper reaper = {callback, state};

	return vacuum_pass(info, stats, &reaper);
}

/* bvtbulkdelete() merges and frees pages too, so this reads the index only if that did not run. */
IndexBulkDeleteResult *
bvtvacuumcleanup(IndexVacuumInfo *info, IndexBulkDeleteResult *stats)
{
	return info->analyze_only || stats != NULL ? stats : vacuum_pass(info, NULL, NULL);
}
