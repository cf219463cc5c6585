/*
 * The core as C sees it.  A call that fails ends in the host's fail().  The C++
 * function of the same name has each one's contract.
 */
#ifndef BVTREE_CORE_API_H
#define BVTREE_CORE_API_H

#include "core/base/host.h"
#include "core/base/metric.h"
#include "core/base/reports.h"
#include "core/base/window.h"

#ifdef __cplusplus
extern "C"
{
#endif

	/* One user's handle on an index's trees, with its scan or its build.  The host must outlive it.
	 */
	typedef struct BvtTree BvtTree;

	void bvt_create(BvtHost *host, const BvtRowLayout *row_layout, BvtLayout layout);
	BvtTree *bvt_open(BvtHost *host);
	BvtTree *bvt_open_if_sound(BvtHost *host); /* null if the metapage is damaged */
	void bvt_close(BvtTree *tree);
	void bvt_drop_cached_state(BvtTree *tree); /* before a pause of any length */

	uint32_t bvt_format(const BvtTree *tree);
	BvtLayout bvt_layout(const BvtTree *tree);

	/* The row layout has no axes until bvt_settle_shape(), by this user or by one before a reload.
	 */
	const BvtRowLayout *bvt_row_layout(const BvtTree *tree);
	void bvt_settle_row_layout(BvtTree *tree, const BvtRowLayout *row_layout);
	void bvt_reload(BvtTree *tree);
	size_t bvt_max_payload(const BvtTree *tree, const BvtRowLayout *row_layout);

	/*
	 * While the index is young, anyone may give it another row layout.  The handle learns
	 * of that when it next reads a root, and bvt_generation() then changes.  A call
	 * that was given a row or a window has done nothing with it, and is to be
	 * repeated with a new one.  A scan that has started is safe.
	 */
	typedef bool (*BvtConversion)(void *argument, const BvtRow *from, BvtRow *to);
	bool bvt_is_young(const BvtTree *tree);
	uint32_t bvt_generation(const BvtTree *tree);
	void bvt_change_row_layout(BvtTree *tree, const BvtRowLayout *row_layout, BvtConversion convert,
	                           void *argument);

	/* Goes on from so many trees, which have the row already, and counts further. */
	typedef bool (*BvtIsPruned)(void *argument, uint64_t tid);
	bool bvt_insert(BvtTree *tree, const BvtRow *row, size_t *trees_done, BvtIsPruned is_pruned,
	                void *argument);

	/* Do all the trees?  For each of the row's values, `spare` has the bits that may differ. */
	bool bvt_contains(BvtTree *tree, const BvtRow *row, const uint64_t *spare, bool ignores_killed);

	/* Without `dead`, only tidies. */
	typedef void (*BvtDeadRows)(void *argument, const uint64_t *tids, size_t count, bool *dead);
	BvtVacuumResult bvt_vacuum(BvtTree *tree, BvtDeadRows dead, void *argument);

	/* Where the metapage counts the vacuums that may have removed rows, as a uint32_t. */
	extern const size_t bvt_sweeps_offset;

	void bvt_check(BvtTree *tree);
	BvtStats bvt_survey(BvtTree *tree);

	/* What would a scan read?  The index is thought to have so many rows and pages. */
	typedef struct BvtQuestion
	{
		const BvtWindow *window;
		int nearest_axis; /* the first of the column that it orders by, or -1 */
		double rows;
		double pages;
		bool reads_leaves;
	} BvtQuestion;

	/* Fails, leaving the answer as it is, if the index is damaged or has changed its row layout. */
	bool bvt_estimate(BvtTree *tree, const BvtQuestion *question, BvtEstimate *answer);

	/* These are of the tree with the given key, or else of the only one. */
	BvtStats bvt_survey_tree(BvtTree *tree, BvtKeyOrder order);
	BvtSketch bvt_sketch(BvtTree *tree, BvtKeyOrder order, const BvtView *view, int level,
	                     BvtOutline *outlines, size_t limit);

	/* A build: fit the tree to a sample, make runs, sort their chunks, and add those in order. */
	void bvt_set_sample_row(BvtTree *tree, size_t slot, const BvtRow *row); /* or adds it */
	void bvt_fit_to_sample(BvtTree *tree, double share, double fill);
	void bvt_start_runs(BvtTree *tree, size_t memory);
	bool bvt_add_to_run(BvtTree *tree, const BvtRow *row);
	const uint8_t *bvt_next_chunk(BvtTree *tree, size_t *size);
	void bvt_start_merge(BvtTree *tree, double fill);
	uint64_t bvt_merge_chunk(BvtTree *tree, const uint8_t *chunk, size_t size); /* rows so far */
	void bvt_finish_merge(BvtTree *tree);

	/* A window scan: of all keys, or of one of the shares that they were divided into. */
	size_t bvt_divide_keys(BvtTree *tree, const BvtWindow *window, BvtShare *shares, size_t limit);
	void bvt_start_window(BvtTree *tree, const BvtWindow *window);
	void bvt_start_share(BvtTree *tree, const BvtWindow *window, const BvtShare *shares,
	                     size_t count, size_t which);
	bool bvt_next_in_window(BvtTree *tree, BvtRow *row);

	/* The host's exact distances.  distance() returns false for a null. */
	typedef struct BvtDistanceFunction BvtDistanceFunction;
	struct BvtDistanceFunction
	{
		int orderings;
		bool may_fail; /* on a row with a payload; never on others */
		bool (*distance)(BvtDistanceFunction *distances, int ordering, const BvtRow *row,
		                 double *distance);
	};

	void bvt_start_nearest(BvtTree *tree, const BvtWindow *window, const BvtMetric *metric,
	                       BvtDistanceFunction *distances);
	bool bvt_next_nearest(BvtTree *tree, BvtRow *row, double *distance, bool *isnull);

	/* Of a row that the scan is likely to give next, or 0. */
	uint64_t bvt_coming_tid(BvtTree *tree);

	/* A scan's dead rows are noted with their leaves, and killed before the next scan starts. */
	uint32_t bvt_last_leaf(BvtTree *tree);
	void bvt_note_dead(BvtTree *tree, uint32_t leaf, uint64_t tid);
	void bvt_kill_rows(BvtTree *tree);

	/* Predicate locks.  The first returns false if only a lock on everything will do. */
	typedef void (*BvtLockKeyAction)(void *argument, uint32_t key);
	typedef bool (*BvtLockKeyTest)(void *argument, uint32_t key);
	bool bvt_lock_window(BvtTree *tree, const BvtWindow *window, BvtLockKeyAction lock,
	                     void *argument);
	void bvt_find_locks(BvtTree *tree, const BvtRow *row, BvtLockKeyTest is_locked,
	                    BvtLockKeyAction conflict, void *argument);
	void bvt_narrow_to_radius(const BvtTree *tree, const BvtMetric *metric, double radius,
	                          BvtWindow *window);

#ifdef __cplusplus
}
#endif

#endif /* BVTREE_CORE_API_H */
