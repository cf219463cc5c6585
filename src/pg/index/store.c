/* Reading, locking, adding and recycling an index's pages. */
#include "postgres.h"

#include "executor/instrument.h"
#include "miscadmin.h"
#include "storage/indexfsm.h"
#include "storage/lmgr.h"

#include "pg/index/compat.h"
#include "pg/index/store.h"

/* After so many pages that were cached anyway, reading ahead stops. */
#define MAX_NEEDLESS_PREFETCHES 32

static uint32_t
block_count(BvtHost *host)
{
	BvtStore *store = (BvtStore *) host;

	return RelationGetNumberOfBlocksInFork(store->index, store->fork);
}

/* The server drops it when the index may have a new file, or new columns. */
typedef struct FileNote
{
	uint64 id;
	BlockNumber blocks; /* at least */
} FileNote;

static inline FileNote *
file_note(Relation index)
{
	static uint64 last_id;

	if (unlikely(index->rd_amcache == NULL))
	{
		index->rd_amcache = MemoryContextAlloc(index->rd_indexcxt, sizeof(FileNote));
		*(FileNote *) index->rd_amcache = (FileNote){.id = ++last_id};
	}
	return index->rd_amcache;
}

uint64
bvt_file_id(Relation index)
{
	return file_note(index)->id;
}

void
bvt_forget_file(Relation index)
{
	if (index->rd_amcache != NULL)
		pfree(index->rd_amcache);
	index->rd_amcache = NULL;
}

/*
 * A damaged entry can name any block, even P_NEW.  Asking the kernel for the
 * file's size each time would be slow, so the last answer is kept.
 */
static bool
block_exists(BvtStore *store, BlockNumber block)
{
	BlockNumber count;

	if (likely(block < file_note(store->index)->blocks))
		return true;
	count = RelationGetNumberOfBlocks(store->index);
	file_note(store->index)->blocks = count;
	return block < count;
}

static inline int64
blocks_read(void)
{
	return pgBufferUsage.shared_blks_read + pgBufferUsage.local_blks_read;
}

/* Reading ahead starts at the first miss, so that a cached scan does not pay for it. */
static Buffer
read_block(BvtStore *store, BlockNumber block)
{
	int64 before = blocks_read();
	Buffer buffer =
		ReadBufferExtended(store->index, store->fork, block, RBM_NORMAL, store->strategy);

	if (blocks_read() != before)
	{
		store->host.read_ahead = store->io_concurrency;
		store->needless_prefetches = 0;
	}
	return buffer;
}

static void
prefetch(BvtHost *host, uint32_t block)
{
	BvtStore *store = (BvtStore *) host;

	if (!block_exists(store, block))
		return;
	if (!BufferIsValid(PrefetchBuffer(store->index, store->fork, block).recent_buffer))
		store->needless_prefetches = 0;
	else if (++store->needless_prefetches >= MAX_NEEDLESS_PREFETCHES)
		host->read_ahead = 0;
}

/* A search reads the start of a page in any case.  Its cache misses may as well overlap. */
static inline void
prefetch_page(const char *page)
{
	for (int offset = 0; offset < BLCKSZ / 4; offset += 64)
		__builtin_prefetch(page + offset);
	__builtin_prefetch(page + BLCKSZ / 2);
}

/* An impossible pd_lower gives an impossible size, which the core reports. */
static void
describe_locked(BvtStore *store, Buffer buffer, BlockNumber block, BvtPage *page)
{
	Page contents = BufferGetPage(buffer);

	store->locks_held++;
	store->pages_locked++;
	page->block = block;
	page->handle = buffer;
	page->bytes = (const uint8_t *) contents + BVT_PAGE_START;
	page->size = PageIsNew(contents) ? 0 : ((PageHeader) contents)->pd_lower - BVT_PAGE_START;
}

/* Before any lock that is taken with none held.  Under one, others would wait for the sleeper. */
static inline void
pause_vacuum(const BvtStore *store)
{
	if (store->is_vacuum && store->locks_held == 0)
		bvt_vacuum_delay_point();
}

/* Every loop in the core locks pages, so this is where it can be interrupted. */
static bool
lock(BvtHost *host, uint32_t block, bool exclusive, BvtPage *page)
{
	BvtStore *store = (BvtStore *) host;
	Buffer buffer;

	CHECK_FOR_INTERRUPTS();
	pause_vacuum(store);
	if (!block_exists(store, block))
		return false;
	buffer = store->is_trial ? bvt_try_read_buffer(store, block) : read_block(store, block);
	if (!BufferIsValid(buffer))
		return false;
	if (!exclusive)
		prefetch_page(BufferGetPage(buffer));
	LockBuffer(buffer, exclusive ? BUFFER_LOCK_EXCLUSIVE : BUFFER_LOCK_SHARE);
	bvt_test_for_old_snapshot(store->snapshot, store->index, BufferGetPage(buffer));
	describe_locked(store, buffer, block, page);
	return true;
}

/* After an error the locks are the abort's to release, and it expects to find them held. */
static void
unlock(BvtHost *host, int handle)
{
	BvtStore *store = (BvtStore *) host;

	store->locks_held--;
	if (!store->has_failed)
		UnlockReleaseBuffer(handle);
}

static void
extend(BvtHost *host, BvtPage *page)
{
	BvtStore *store = (BvtStore *) host;
	Buffer buffer;

	CHECK_FOR_INTERRUPTS();
	buffer = bvt_extend_relation(store->index, store->fork);
	describe_locked(store, buffer, BufferGetBlockNumber(buffer), page);
}

static void
recycle(BvtHost *host, uint32_t block)
{
	RecordFreeIndexPage(((BvtStore *) host)->index, block);
}

static bool
reclaim(BvtHost *host, BvtPage *page)
{
	BvtStore *store = (BvtStore *) host;
	BlockNumber block;

	while ((block = GetFreeIndexPage(store->index)) != InvalidBlockNumber)
	{
		Buffer buffer;

		if (!block_exists(store, block))
			continue;
		buffer = read_block(store, block);
		if (ConditionalLockBuffer(buffer))
		{
			describe_locked(store, buffer, block, page);
			return true;
		}
		ReleaseBuffer(buffer);
	}
	return false;
}

/* The first tree's lock is on the metapage's number, as in earlier releases. */
static void
lock_structure(BvtHost *host, uint32_t root, bool exclusive)
{
	BvtStore *store = (BvtStore *) host;

	Assert(store->locks_held <= (int) root - BVT_ROOT_BLOCK);
	pause_vacuum(store);
	LockPage(store->index, root - BVT_ROOT_BLOCK, exclusive ? ExclusiveLock : ShareLock);
	store->locks_held++;
}

static void
unlock_structure(BvtHost *host, uint32_t root, bool exclusive)
{
	BvtStore *store = (BvtStore *) host;

	store->locks_held--;
	if (!store->has_failed)
		UnlockPage(store->index, root - BVT_ROOT_BLOCK, exclusive ? ExclusiveLock : ShareLock);
}

static const BvtHostMethods methods = {
	.guard = bvt_guard,
	.fail = bvt_fail,
	.block_count = block_count,
	.lock = lock,
	.unlock = unlock,
	.prefetch = prefetch,
	.patch = bvt_patch_page,
	.rewrite = bvt_rewrite_pages,
	.extend = extend,
	.recycle = recycle,
	.reclaim = reclaim,
	.lock_structure = lock_structure,
	.unlock_structure = unlock_structure,
};

void
bvt_init_store(BvtStore *store, Relation index)
{
	*store = (BvtStore){
		.host = {&methods, BVT_PAGE_CAPACITY},
		.index = index,
		.fork = MAIN_FORKNUM,
		.is_logged = RelationNeedsWAL(index),
	};
}
