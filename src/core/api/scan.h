/*
 * Scans.  A handle runs one at a time, and holds no lock or pin between calls.  What a scan is
 * started with must outlive it.  A row stays valid until the next call.
 */
#ifndef BVTREE_CORE_API_SCAN_H
#define BVTREE_CORE_API_SCAN_H

#include "core/api/api.h"
#include "core/base/sort_order.h"

#ifdef __cplusplus
extern "C"
{
#endif

	/* The rows in a window, in no particular order. */
	BVT_MUST_USE BvtStatus bvt_start_window(BvtTree *tree, const BvtWindow *window,
	                                        BvtScanOptions options);
	bool bvt_next_in_window(BvtTree *tree, BvtRow *row);

	/* The same for a parallel scan: the keys are divided into shares, and each is read by itself.
	 */
	BVT_MUST_USE BvtStatus bvt_divide_keys(BvtTree *tree, const BvtWindow *window,
	                                       BvtScanOptions options, BvtShare *shares, size_t limit,
	                                       size_t *count);
	BVT_MUST_USE BvtStatus bvt_start_share(BvtTree *tree, const BvtWindow *window,
	                                       BvtScanOptions options, const BvtShare *shares,
	                                       size_t count, size_t which);

	/* The host's exact distances.  distance() returns false for a null. */
	typedef struct BvtDistanceFunction BvtDistanceFunction;
	struct BvtDistanceFunction
	{
		int orderings;
		bool may_fail; /* on a row with a payload; never on others */
		bool (*distance)(BvtDistanceFunction *distances, int ordering, const BvtRow *row,
		                 double *distance);
	};

	/* The rows in a window, nearest first. */
	BVT_MUST_USE BvtStatus bvt_start_nearest(BvtTree *tree, const BvtWindow *window,
	                                         BvtScanOptions options, const BvtMetric *metric,
	                                         BvtDistanceFunction *distances);
	bool bvt_next_nearest(BvtTree *tree, BvtRow *row, double *distance, bool *isnull);

	/* The rows in a window, in the order of their coordinates. */
	BVT_MUST_USE BvtStatus bvt_start_sorted(BvtTree *tree, const BvtWindow *window,
	                                        BvtScanOptions options, const BvtSortOrder *order);
	bool bvt_next_sorted_row(BvtTree *tree, BvtRow *row);

	/* The TID of a row that the scan is likely to give next, or 0. */
	uint64_t bvt_coming_tid(BvtTree *tree);

	/*
	 * Killing dead rows, as a B-tree sets LP_DEAD.  Note each with the leaf that it was read from,
	 * and call bvt_kill_rows() before the next scan starts.
	 */
	uint32_t bvt_last_leaf(BvtTree *tree);
	void bvt_note_dead(BvtTree *tree, uint32_t leaf, uint64_t tid);
	void bvt_kill_rows(BvtTree *tree);

#ifdef __cplusplus
}
#endif

#endif /* BVTREE_CORE_API_SCAN_H */
