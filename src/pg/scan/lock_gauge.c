/*
 * The server does not tell how full its table of predicate locks is, and we have no shared memory
 * to count in.  So a gauge is itself a few predicate locks, its slots.  A small share of all keys
 * hash to a slot, and whoever locks such a key locks the slot too.  The more different keys are
 * locked, the more slots are, and the server releases both together.  Nothing conflicts with a
 * slot.
 */
#include "postgres.h"

#include "access/twophase.h"
#include "common/hashfn.h"
#include "miscadmin.h"
#include "storage/predicate.h"
#include "utils/rel.h"

#include "pg/scan/lock_gauge.h"

#define SLOTS 8

/* On average, so many keys must hash to a slot before every slot is locked. */
#define HITS_TO_FILL 21.7

/* A gauge is full at about this share of the table, and very seldom at three times as much. */
static const double shares[] = {
	[BVT_LOCK_WINDOW] = 1.0 / 16, [BVT_LOCK_PIECE] = 1.0 / 8, [BVT_LOCK_LEAF] = 1.0 / 5};

/*
 * The slots are pages of a relation that does not exist, and that has the access method's OID.  So
 * all indexes share them, and they do not count towards an index's max_pred_locks_per_relation.
 */
static RelationData
holder_of_slots(Relation index)
{
	RelationData holder = *index;

	holder.rd_id = index->rd_rel->relam;
	return holder;
}

void
bvt_count_lock_key(BvtLockGrain grain, Relation index, uint32 key, Snapshot snapshot)
{
	double table_size = (double) max_predicate_locks_per_xact * (MaxBackends + max_prepared_xacts);
	double keys_per_hit = Max(1.0, shares[grain] * table_size / HITS_TO_FILL);
	uint64 slot = murmurhash32(hash_combine(murmurhash32(RelationGetRelid(index)), key)) %
	              (uint64) (keys_per_hit * SLOTS);

	if (slot < SLOTS)
	{
		RelationData holder = holder_of_slots(index);

		PredicateLockPage(&holder, grain * SLOTS + (BlockNumber) slot, snapshot);
	}
}

bool
bvt_lock_gauge_is_full(BvtLockGrain grain, Relation index)
{
	RelationData holder = holder_of_slots(index);

	for (BlockNumber slot = 0; slot < SLOTS; slot++)
		if (!PageIsPredicateLocked(&holder, grain * SLOTS + slot))
			return false;
	return true;
}
