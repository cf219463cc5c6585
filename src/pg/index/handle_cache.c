/*
 * Each handle has a memory context of its own.  That is its borrower's child while it is in use,
 * so an error disposes of it.
 *
 * Nothing is dropped on invalidation.  The index gets a new file ID then, so its old handle is
 * never found again, and is evicted in time.
 */
#include "postgres.h"

#include "common/hashfn.h"
#include "utils/memutils.h"

#include "pg/index/handle_cache.h"

#define MAX_HANDLES 128

/*
 * A handle may keep a copy of each page that it has read at one go.  These limit such pages,
 * for one handle and for all together.
 */
#define MAX_PAGES_OF_ONE 256
#define MAX_PAGES 1024

typedef struct Entry
{
	uint64 file;
	BvtIndex *index;
} Entry;

static Entry entries[MAX_HANDLES];
static int nentries;
static uint64 cached_pages;

static Entry *
find_entry(Relation relation)
{
	uint64 file = bvt_file_id(relation);

	for (int i = nentries - 1; i >= 0; i--)
		if (entries[i].file == file)
			return &entries[i];
	return NULL;
}

static BvtIndex *
remove_entry(Entry *entry)
{
	BvtIndex *index = entry->index;

	*entry = entries[--nentries];
	cached_pages -= index->most_pages_locked;
	return index;
}

/* At random: a statement goes through its indexes in turn, and the oldest is the next it needs. */
static void
evict_one(void)
{
	static uint32 evictions;

	MemoryContextDelete(
		GetMemoryChunkContext(remove_entry(&entries[murmurhash32(evictions++) % nentries])));
}

const BvtIndex *
bvt_peek_at_index(Relation relation)
{
	const Entry *entry = find_entry(relation);

	return entry != NULL ? entry->index : NULL;
}

BvtIndex *
bvt_acquire_index(Relation relation, bool may_fail)
{
	Entry *entry = find_entry(relation);
	MemoryContext caller = CurrentMemoryContext;
	BvtIndex *index;

	if (entry != NULL)
	{
		index = remove_entry(entry);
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
	if (index->store.pages_locked > MAX_PAGES_OF_ONE ||
	    index->generation != bvt_generation(index->tree))
		return;
	index->most_pages_locked = Max(index->most_pages_locked, index->store.pages_locked);
	while (nentries == MAX_HANDLES || cached_pages + index->most_pages_locked > MAX_PAGES)
		evict_one();
	bvt_drop_cached_state(index->tree);
	MemoryContextSetParent(GetMemoryChunkContext(index), TopMemoryContext);
	entries[nentries++] = (Entry){index->file, index};
	cached_pages += index->most_pages_locked;
}
