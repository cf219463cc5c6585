/*
 * Reading for the planner.  The server raises an error for a page with a bad header or checksum,
 * and that must not fail a query that will never scan the index.  A page that is in a buffer has
 * passed those checks.  Any other is brought in by a subtransaction, which costs little beside
 * the read.
 */
#include "postgres.h"

#include "access/xact.h"
#include "utils/resowner.h"

#include "pg/index/compat.h"
#include "pg/index/store.h"

/* Pinned, or InvalidBuffer if no buffer holds the page. */
static Buffer
pin_if_cached(const BvtStore *store, BlockNumber block)
{
	Buffer buffer = PrefetchBuffer(store->index, store->fork, block).recent_buffer;

	if (BufferIsValid(buffer) &&
	    ReadRecentBuffer(bvt_file_of(store->index), store->fork, block, buffer))
		return buffer;
	return InvalidBuffer;
}

static bool
is_read_failure(int code)
{
	return code == ERRCODE_DATA_CORRUPTED || ERRCODE_TO_CATEGORY(code) == ERRCODE_SYSTEM_ERROR;
}

/* Passes on any error that is not the page's fault, such as a cancel. */
static void
try_to_load(const BvtStore *store, BlockNumber block)
{
	MemoryContext context = CurrentMemoryContext;
	ResourceOwner owner = CurrentResourceOwner;
	ErrorData *volatile error = NULL;

	BeginInternalSubTransaction(NULL);
	PG_TRY();
	{
		ReleaseBuffer(ReadBufferExtended(store->index, store->fork, block, RBM_NORMAL, NULL));
		ReleaseCurrentSubTransaction();
	}
	PG_CATCH();
	{
		MemoryContextSwitchTo(context);
		error = CopyErrorData();
		FlushErrorState();
		RollbackAndReleaseCurrentSubTransaction();
	}
	PG_END_TRY();
	MemoryContextSwitchTo(context);
	CurrentResourceOwner = owner;
	if (error != NULL && !is_read_failure(error->sqlerrcode))
		ReThrowError(error);
}

/*
 * Returns the page pinned, or InvalidBuffer.  A rollback would release any page lock that the
 * caller holds, and before 17 no subtransaction can start during a parallel operation.
 */
Buffer
bvt_try_read_buffer(const BvtStore *store, BlockNumber block)
{
	Buffer buffer = pin_if_cached(store, block);

	if (BufferIsValid(buffer) || store->locks_held > 0 || IsInParallelMode())
		return buffer;
	try_to_load(store, block);
	return pin_if_cached(store, block);
}
