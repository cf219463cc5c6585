/* What the planner asks of the tree. */
#ifndef BVTREE_CORE_API_ESTIMATE_H
#define BVTREE_CORE_API_ESTIMATE_H

#include "core/api/api.h"

#ifdef __cplusplus
extern "C"
{
#endif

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
	BVT_MUST_USE bool bvt_estimate(BvtTree *tree, const BvtQuestion *question, BvtEstimate *answer);

	/* A row from about so far through the index, from 0 to below 1.  It may fail likewise. */
	BVT_MUST_USE bool bvt_sample_row(BvtTree *tree, double position, BvtRow *row);

#ifdef __cplusplus
}
#endif

#endif /* BVTREE_CORE_API_ESTIMATE_H */
