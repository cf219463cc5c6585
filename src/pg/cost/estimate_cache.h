/*
 * What we have worked out about the relation whose paths are being made.  The server costs a
 * path several times over, and finishes one relation's paths before it starts on the next.
 */
#ifndef BVTREE_PG_COST_ESTIMATE_CACHE_H
#define BVTREE_PG_COST_ESTIMATE_CACHE_H

#include "nodes/pathnodes.h"

/* Its lists must be extended in its own memory context, which is the relation's. */
typedef struct BvtEstimateCache
{
	RelOptInfo *relation;
	MemoryContext context;
	List *estimates; /* BvtScanEstimates */

	/* The RestrictInfos of derived conditions, by whether their arguments may be evaluated. */
	List *evaluable;
	List *unevaluable;

	MemoryContextCallback on_reset;
} BvtEstimateCache;

/* Empty, if the last call was for another relation. */
extern BvtEstimateCache *bvt_estimate_cache(RelOptInfo *relation);

#endif /* BVTREE_PG_COST_ESTIMATE_CACHE_H */
