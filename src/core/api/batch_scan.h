/*
 * A scan that gives the rows of a window a leaf at a time, as columns.  What scan.h says of scans
 * holds for it too.  A batch stays valid until the next one is read.
 */
#ifndef BVTREE_CORE_API_BATCH_SCAN_H
#define BVTREE_CORE_API_BATCH_SCAN_H

#include "core/api/api.h"
#include "core/base/batch.h"

#ifdef __cplusplus
extern "C"
{
#endif

	/* Reads the first batch, which may be empty. */
	BVT_MUST_USE BvtStatus bvt_start_batches(BvtTree *tree, const BvtWindow *window,
	                                         BvtScanOptions options, BvtProjection projection,
	                                         const BvtBatch **first);

	/* Null after the last. */
	const BvtBatch *bvt_next_batch(BvtTree *tree);

	/* The TID of a row of the latest batch. */
	uint64_t bvt_batch_tid(BvtTree *tree, size_t row);

#ifdef __cplusplus
}
#endif

#endif /* BVTREE_CORE_API_BATCH_SCAN_H */
