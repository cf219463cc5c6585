/* A build: fit the tree to a sample, make runs, sort their chunks, and add those in order. */
#ifndef BVTREE_CORE_API_BUILD_H
#define BVTREE_CORE_API_BUILD_H

#include "core/api/api.h"

#ifdef __cplusplus
extern "C"
{
#endif

	void bvt_set_sample_row(BvtTree *tree, size_t slot, const BvtRow *row); /* or adds it */
	void bvt_fit_to_sample(BvtTree *tree, double share, double fill);
	void bvt_start_runs(BvtTree *tree, size_t memory);
	bool bvt_add_to_run(BvtTree *tree, const BvtRow *row);
	const uint8_t *bvt_next_chunk(BvtTree *tree, size_t *size);
	void bvt_start_merge(BvtTree *tree, double fill);
	uint64_t bvt_merge_chunk(BvtTree *tree, const uint8_t *chunk, size_t size); /* rows so far */
	void bvt_finish_merge(BvtTree *tree);

#ifdef __cplusplus
}
#endif

#endif /* BVTREE_CORE_API_BUILD_H */
