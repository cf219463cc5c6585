#include "postgres.h"

#include "utils/memutils.h"

#include "pg/cost/estimate_cache.h"

static BvtEstimateCache *current;

static void
forget_cache(void *cache)
{
	if (current == cache)
		current = NULL;
}

/* The cache is freed with the relation, and so cannot be taken for a later one's at that address.
 */
BvtEstimateCache *
bvt_estimate_cache(RelOptInfo *relation)
{
	if (current == NULL || current->relation != relation)
	{
		MemoryContext context = GetMemoryChunkContext(relation);

		current = MemoryContextAlloc(context, sizeof(BvtEstimateCache));
		*current = (BvtEstimateCache){.relation = relation,
		                              .context = context,
		                              .on_reset = {.func = forget_cache, .arg = current}};
		MemoryContextRegisterResetCallback(context, &current->on_reset);
	}
	return current;
}
