/* Inserts, VACUUM, and changes of row layout. */
#ifndef BVTREE_CORE_API_CHANGE_H
#define BVTREE_CORE_API_CHANGE_H

#include "core/api/api.h"

#ifdef __cplusplus
extern "C"
{
#endif

	/*
	 * `*trees_done` is the number of trees that already hold the row.  Inserts into the rest, and
	 * advances it.  To make room, a full leaf drops the rows that `is_pruned` says are gone.
	 */
	typedef bool (*BvtIsPruned)(void *argument, uint64_t tid);
	BVT_MUST_USE BvtStatus bvt_insert(BvtTree *tree, const BvtRow *row, size_t *trees_done,
	                                  BvtIsPruned is_pruned, void *argument);

	/* Removes the rows that `dead` picks, and merges thin pages.  Without `dead`, only merges. */
	typedef void (*BvtDeadRows)(void *argument, const uint64_t *tids, size_t count, bool *dead);
	BvtVacuumResult bvt_vacuum(BvtTree *tree, BvtDeadRows dead, void *argument);

	/* Does nothing unless the index is young, and `convert` succeeds for each of its rows. */
	typedef bool (*BvtConversion)(void *argument, const BvtRow *from, BvtRow *to);
	BVT_MUST_USE BvtStatus bvt_change_row_layout(BvtTree *tree, const BvtRowLayout *row_layout,
	                                             BvtConversion convert, void *argument);

#ifdef __cplusplus
}
#endif

#endif /* BVTREE_CORE_API_CHANGE_H */
