/* Inserts. */
#include "postgres.h"

#include "access/xact.h"
#include "storage/predicate.h"
#include "utils/memutils.h"

#include "core/api/change.h"
#include "core/api/predicate_locks.h"
#include "pg/index/axis_choice.h"
#include "pg/index/handle_cache.h"
#include "pg/index/row_layout.h"
#include "pg/index/rows.h"
#include "pg/write/write.h"

/* Kept for one statement. */
static MemoryContext
get_row_context(IndexInfo *info)
{
	if (info->ii_AmCache == NULL)
		info->ii_AmCache =
			AllocSetContextCreate(info->ii_Context, "bvtree insert", ALLOCSET_DEFAULT_SIZES);
	return info->ii_AmCache;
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
 * After the write: see scan/predicate_locks.c.  A reader may trade its lock keys for a lock on
 * the whole index at any time, and takes that first.  So we look for that last.
 */
static void
check_for_readers(BvtIndex *index, const BvtRow *row)
{
	Relation relation = index->store.index;

	bvt_find_locks(index->tree, row, key_is_locked, conflict_with_key, relation);
	CheckForSerializableConflictIn(relation, NULL, InvalidBlockNumber);
}

typedef struct Insertion
{
	Relation heap;
	ItemPointer tid;
	const Datum *values;
	const bool *isnull;
	size_t trees_done;
	BvtRowBuffer *buffer;
} Insertion;

static BvtStatus
insert_row(BvtIndex *index, void *argument)
{
	Insertion *insertion = argument;

	bvt_form_row(index, insertion->tid, insertion->values, insertion->isnull, insertion->buffer);
	return bvt_insert(index->tree, &insertion->buffer->row, &insertion->trees_done,
	                  bvt_heap_item_is_dead, insertion->heap);
}

bool
bvtinsert(Relation relation, Datum *values, bool *isnull, ItemPointer tid, Relation heap,
          IndexUniqueCheck check, bool unchanged, IndexInfo *info)
{
	MemoryContext row_context = get_row_context(info);
	MemoryContext caller = MemoryContextSwitchTo(row_context);
	BvtIndex *index = bvt_acquire_index(relation, false);
	BvtRowBuffer buffer;
	Insertion insertion = {heap, tid, values, isnull, 0, &buffer};

	bvt_choose_axes_for_row(index, values, isnull);
	bvt_with_row_layout(index, insert_row, &insertion);

	if (IsolationIsSerializable())
		check_for_readers(index, &buffer.row);

	bvt_release_index(index);
	MemoryContextSwitchTo(caller);
	MemoryContextReset(row_context);
	return false;
}
