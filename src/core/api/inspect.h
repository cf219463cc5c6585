/* Checking, measuring and drawing an index. */
#ifndef BVTREE_CORE_API_INSPECT_H
#define BVTREE_CORE_API_INSPECT_H

#include "core/api/api.h"

#ifdef __cplusplus
extern "C"
{
#endif

	void bvt_check(BvtTree *tree);

	/* Is the row in every tree?  For each of its values, `spare` has the bits that may differ. */
	BVT_MUST_USE BvtStatus bvt_contains(BvtTree *tree, const BvtRow *row, const uint64_t *spare,
	                                    bool ignores_killed, bool *is_found);

	BvtStats bvt_survey(BvtTree *tree);

	/* These are of the tree with the given key, or else of the only one. */
	BvtStats bvt_survey_tree(BvtTree *tree, BvtKeyOrder order);
	BvtSketch bvt_sketch(BvtTree *tree, BvtKeyOrder order, const BvtView *view, int level,
	                     BvtOutline *outlines, size_t limit);

#ifdef __cplusplus
}
#endif

#endif /* BVTREE_CORE_API_INSPECT_H */
