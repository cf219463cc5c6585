#include "postgres.h"

#include "utils/memutils.h"

#include "pg/cost/estimate_cache.h"

/*
 * Only so many of the latest caches are searched, as there may be thousands of partitions.
 * Between two uses of one come at most its parent's, and those of a query that a function runs.
 */
#define SEARCHED 16

/* The latest used first. */
static dlist_head caches = DLIST_STATIC_INIT(caches);

static void
forget_cache(void *cache)
{
	dlist_delete(&((BvtEstimateCache *) cache)->link);
}

static BvtEstimateCache *
make_cache(RelOptInfo *relation)
{
	MemoryContext context = GetMemoryChunkContext(relation);
	BvtEstimateCache *cache = MemoryContextAlloc(context, sizeof(BvtEstimateCache));

	*cache = (BvtEstimateCache){
		.relation = relation, .context = context, .on_reset = {.func = forget_cache, .arg = cache}};
	MemoryContextRegisterResetCallback(context, &cache->on_reset);
	dlist_push_head(&caches, &cache->link);
	return cache;
}

BvtEstimateCache *
bvt_estimate_cache(RelOptInfo *relation)
{
	int searched = 0;
	dlist_iter iterator;

	dlist_foreach(iterator, &caches)
	{
		BvtEstimateCache *cache = dlist_container(BvtEstimateCache, link, iterator.cur);

		if (cache->relation == relation)
		{
			dlist_move_head(&caches, &cache->link);
			return cache;
		}
		if (++searched == SEARCHED)
			break;
	}
	return make_cache(relation);
}
