/*
 * What we have worked out about a relation while its paths are made.  The server costs a path
 * several times over, and finishes one relation's paths before it starts on the next.
 */
#ifndef BVTREE_PG_COST_ESTIMATE_CACHE_H
#define BVTREE_PG_COST_ESTIMATE_CACHE_H

#include "lib/ilist.h"
#include "nodes/pathnodes.h"

/* It is freed with the relation.  Its lists must be extended in its own memory context. */
typedef struct BvtEstimateCache
{
	RelOptInfo *relation;
	MemoryContext context;
	List *estimates; /* BvtScanEstimates */

	/* The RestrictInfos of derived conditions, by whether their arguments may be evaluated. */
	List *evaluable;
	List *unevaluable;

	List *partition_samples; /* a partitioned table's; see partitions.c */

	dlist_node link;
	MemoryContextCallback on_reset;
} BvtEstimateCache;

/* The relation's own, which is empty at first. */
extern BvtEstimateCache *bvt_estimate_cache(RelOptInfo *relation);

#endif /* BVTREE_PG_COST_ESTIMATE_CACHE_H */
