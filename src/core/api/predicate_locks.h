/* The keys of the predicate locks that serializable transactions (SSI) take and look for. */
#ifndef BVTREE_CORE_API_PREDICATE_LOCKS_H
#define BVTREE_CORE_API_PREDICATE_LOCKS_H

#include "core/api/api.h"

#ifdef __cplusplus
extern "C"
{
#endif

	typedef void (*BvtLockKeyAction)(void *argument, uint32_t key);
	typedef bool (*BvtLockKeyTest)(void *argument, uint32_t key);

	/* Calls `lock` for each of the window's keys.  Fails if only a lock on everything will do. */
	bool bvt_lock_window(BvtTree *tree, const BvtWindow *window, BvtLockKeyAction lock,
	                     void *argument);

	/* Calls `conflict` for each key that is locked, and whose window may hold the row. */
	void bvt_find_locks(BvtTree *tree, const BvtRow *row, BvtLockKeyTest is_locked,
	                    BvtLockKeyAction conflict, void *argument);

	/* Widens the window to so many rows of a leaf at most, so that it shares keys with others. */
	void bvt_widen_window(BvtTree *tree, size_t rows_wanted, BvtWindow *window);

	/* Cuts the window down to a box around the rows within the radius. */
	void bvt_narrow_to_radius(const BvtTree *tree, const BvtMetric *metric, double radius,
	                          BvtWindow *window);

#ifdef __cplusplus
}
#endif

#endif /* BVTREE_CORE_API_PREDICATE_LOCKS_H */
