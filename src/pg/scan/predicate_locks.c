/*
 * Predicate locks (SIREAD locks), by which serializable snapshot isolation (SSI) finds the conflict
 * between a search and an insert.  The core makes lock keys of the search's window, and we lock
 * them as if they were page numbers, before any leaf is read.  An insert looks for them after it
 * has written.  So either it finds the lock, or the search finds its row, and the heap reports the
 * conflict.  docs/design.md works through an example.
 */
#include "postgres.h"

#include "access/xact.h"
#include "storage/predicate.h"
#include "utils/snapmgr.h"

#include "core/api/predicate_locks.h"
#include "pg/scan/lock_gauge.h"
#include "pg/scan/predicate_locks.h"

/* A lock's cells then cover about twice as many, as a B-tree's page does. */
#define PIECE_ROWS 128

static bool
takes_locks(Snapshot snapshot)
{
	return IsolationIsSerializable() && IsMVCCSnapshot(snapshot);
}

/*
 * An index of format 1 may be written by a session that still runs release 1.0, and looks for no
 * lock keys.  Until an index's first split, a column with an axis choice may be given other axes.
 */
static bool
can_use_lock_keys(const BvtIndex *index)
{
	if (bvt_format(index->tree) == 1)
		return false;
	for (int i = 0; i < index->nkeys; i++)
		if (index->columns[i].type->choose_axes != NULL)
			return !bvt_is_young(index->tree);
	return true;
}

bool
bvt_locks_by_window(const BvtIndex *index, Snapshot snapshot)
{
	return takes_locks(snapshot) && can_use_lock_keys(index);
}

typedef struct Locker
{
	Relation index;
	Snapshot snapshot;
	BvtLockGrain grain;
} Locker;

static void
lock_key(void *argument, uint32_t key)
{
	const Locker *locker = argument;

	PredicateLockPage(locker->index, key, locker->snapshot);
	bvt_count_lock_key(locker->grain, locker->index, key, locker->snapshot);
}

/*
 * While one serializable transaction stays open, the server keeps the locks of all that commit
 * meanwhile, and different windows would fill its table.  So as our keys grow many, we widen the
 * windows until they share keys.  At last we fail, for the caller to lock the whole index.
 */
static bool
lock_window(BvtIndex *index, Snapshot snapshot, const BvtWindow *window)
{
	Locker locker = {index->store.index, snapshot, BVT_LOCK_WINDOW};
	BvtWindow widened;

	for (; bvt_lock_gauge_is_full(locker.grain, locker.index); locker.grain++)
		if (locker.grain == BVT_LOCK_LEAF)
			return false;
	if (locker.grain != BVT_LOCK_WINDOW)
	{
		widened = *window;
		bvt_widen_window(index->tree, locker.grain == BVT_LOCK_PIECE ? PIECE_ROWS : SIZE_MAX,
		                 &widened);
		window = &widened;
	}
	return bvt_lock_window(index->tree, window, lock_key, &locker);
}

void
bvt_take_predicate_locks(BvtIndex *index, Snapshot snapshot, const BvtWindow *window)
{
	if (takes_locks(snapshot) &&
	    !(can_use_lock_keys(index) && lock_window(index, snapshot, window)))
		PredicateLockRelation(index->store.index, snapshot);
}

static bool
key_is_locked(void *relation, uint32_t key)
{
	return PageIsPredicateLocked(relation, key);
}

static void
conflict_with_key(void *relation, uint32_t key)
{
	CheckForSerializableConflictIn(relation, NULL, key);
}

/*
 * The server may trade a reader's lock keys for a lock on the whole index at any time, and takes
 * that first.  So we look for that last.
 */
void
bvt_check_predicate_locks(BvtIndex *index, const BvtRow *row)
{
	Relation relation = index->store.index;

	if (!IsolationIsSerializable())
		return;
	bvt_find_locks(index->tree, row, key_is_locked, conflict_with_key, relation);
	CheckForSerializableConflictIn(relation, NULL, InvalidBlockNumber);
}
