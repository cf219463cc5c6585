/* Inserts. */
#include "postgres.h"

#include "utils/memutils.h"

#include "core/api/change.h"
#include "pg/index/axis_choice.h"
#include "pg/index/handle_cache.h"
#include "pg/index/row_layout.h"
#include "pg/index/rows.h"
#include "pg/scan/predicate_locks.h"
#include "pg/write/write.h"

/* The context lasts for one statement, and is reset after each row. */
static MemoryContext
get_row_context(IndexInfo *info)
{
	if (info->ii_AmCache == NULL)
		info->ii_AmCache =
			AllocSetContextCreate(info->ii_Context, "bvtree insert", ALLOCSET_DEFAULT_SIZES);
	return info->ii_AmCache;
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
	bvt_check_predicate_locks(index, &buffer.row);

	bvt_release_index(index);
	MemoryContextSwitchTo(caller);
	MemoryContextReset(row_context);
	return false;
}
