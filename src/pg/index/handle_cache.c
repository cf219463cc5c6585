/*
 * Each handle has a memory context of its own.  That is its borrower's child while
 * it is in use, so an error disposes of it.
 */
#include "postgres.h"

#include "utils/memutils.h"

#include "pg/index/handle_cache.h"

#define SPARES 8

/* A handle that has read more pages than this may have grown large. */
#define MAX_PAGES_LOCKED 24

static BvtIndex *spares[SPARES];
static int next_victim;

/* The place of the relation's spare, or null.  One for an earlier file is never found again. */
static BvtIndex **
find_spare(Relation relation)
{
	uint64 file = bvt_file_id(relation);

	for (int i = 0; i < SPARES; i++)
		if (spares[i] != NULL && spares[i]->file == file)
			return &spares[i];
	return NULL;
}

const BvtIndex *
bvt_peek_at_index(Relation relation)
{
	BvtIndex **place = find_spare(relation);

	return place != NULL ? *place : NULL;
}

BvtIndex *
bvt_acquire_index(Relation relation, bool may_fail)
{
	BvtIndex **place = find_spare(relation);
	MemoryContext caller = CurrentMemoryContext;
	BvtIndex *index;

	if (place != NULL)
	{
		index = *place;
		*place = NULL;
		MemoryContextSetParent(GetMemoryChunkContext(index), caller);
		bvt_init_store(&index->store, relation);
		return index;
	}
	MemoryContextSwitchTo(AllocSetContextCreate(caller, "bvtree index", ALLOCSET_SMALL_SIZES));
	index = may_fail ? bvt_open_if_readable(relation) : bvt_open_index(relation);
	MemoryContextSwitchTo(caller);
	return index;
}

void
bvt_release_index(BvtIndex *index)
{
	int slot = 0;

	if (index->store.pages_locked > MAX_PAGES_LOCKED ||
	    index->generation != bvt_generation(index->tree))
		return;
	while (slot < SPARES && spares[slot] != NULL)
		slot++;
	if (slot == SPARES)
	{
		slot = next_victim = (next_victim + 1) % SPARES;
		MemoryContextDelete(GetMemoryChunkContext(spares[slot]));
	}
	bvt_drop_cached_state(index->tree);
	MemoryContextSetParent(GetMemoryChunkContext(index), TopMemoryContext);
	spares[slot] = index;
}
