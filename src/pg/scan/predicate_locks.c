/*
 * A serializable scan's predicate locks.  The core makes lock keys of the window, and
 * we lock them as if they were page numbers, before any leaf is read.  An insert
 * looks for them after it has written.  So either it finds the lock, or the scan
 * finds its row, and the table reports the conflict.
 */
#include "postgres.h"

#include "access/xact.h"
#include "storage/predicate.h"
#include "utils/snapmgr.h"

#include "core/api/predicate_locks.h"
#include "pg/scan/predicate_locks.h"

static bool
takes_locks(Snapshot snapshot)
{
	return IsolationIsSerializable() && IsMVCCSnapshot(snapshot);
}

/*
 * An index of format 1 may be written by a session that still runs release 1.0, and
 * looks for no lock keys.  In a young one, a column with an axis choice may yet be given other
 * axes.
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
} Locker;

static void
lock_key(void *argument, uint32_t key)
{
	const Locker *locker = argument;

	PredicateLockPage(locker->index, key, locker->snapshot);
}

void
bvt_take_predicate_locks(BvtIndex *index, Snapshot snapshot, const BvtWindow *window)
{
	Locker locker = {index->store.index, snapshot};

	if (!takes_locks(snapshot))
		return;
	if (!can_use_lock_keys(index) || !bvt_lock_window(index->tree, window, lock_key, &locker))
		PredicateLockRelation(locker.index, snapshot);
}
