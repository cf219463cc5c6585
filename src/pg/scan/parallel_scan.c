#include "postgres.h"

#include "storage/spin.h"

#include "pg/scan/parallel_scan.h"
#include "pg/scan/predicate_locks.h"

#define MAX_SHARES 256

struct BvtSharedScan
{
	slock_t mutex;
	uint32 nshares; /* 0 until they are set; they do not change then */
	uint32 claimed;
	BvtShare shares[MAX_SHARES];
};

Size
bvt_shared_scan_size(void)
{
	return sizeof(BvtSharedScan);
}

void
bvt_init_shared_scan(BvtSharedScan *shared)
{
	SpinLockInit(&shared->mutex);
	shared->nshares = 0;
	shared->claimed = 0;
}

uint32
bvt_claim_share(BvtSharedScan *shared)
{
	uint32 share;

	SpinLockAcquire(&shared->mutex);
	share = shared->claimed++;
	SpinLockRelease(&shared->mutex);
	return share;
}

/* Sets the shares unless they are set, and returns how many there are. */
static uint32
offer_shares(BvtSharedScan *shared, const BvtShare *shares, uint32 nshares)
{
	SpinLockAcquire(&shared->mutex);
	if (shared->nshares == 0 && nshares > 0)
	{
		memcpy(shared->shares, shares, nshares * sizeof(BvtShare));
		shared->nshares = nshares;
	}
	nshares = shared->nshares;
	SpinLockRelease(&shared->mutex);
	return nshares;
}

/* Nobody waits: of several who divide the keys at once, the first to finish picks the shares. */
BvtStatus
bvt_start_claimed(BvtSearch *search, BvtSharedScan *shared, uint32 share, bool *exists)
{
	BvtTree *tree = search->index->tree;
	const BvtWindow *window = &search->filter.window;
	uint32 nshares = offer_shares(shared, NULL, 0);

	if (nshares == 0)
	{
		BvtShare shares[MAX_SHARES];
		size_t count;

		if (bvt_divide_keys(tree, window, search->options, shares, MAX_SHARES, &count) != BVT_DONE)
			return BVT_STALE_ROW_LAYOUT;
		nshares = offer_shares(shared, shares, count);
	}
	*exists = share < nshares;
	return *exists ? bvt_start_share(tree, window, search->options, shared->shares, nshares, share)
	               : BVT_DONE;
}

/* An index that has several shares is no longer young, and starting the first has seen that. */
bool
bvt_start_next_share(BvtSearch *search, BvtSharedScan *shared)
{
	bool exists = false;

	if (bvt_start_claimed(search, shared, bvt_claim_share(shared), &exists) != BVT_DONE)
		elog(ERROR, "row layout changed during a parallel scan");
	return exists;
}

typedef struct SharedSource
{
	BvtSource source;
	BvtSearch *search;
	BvtSharedScan *shared;
} SharedSource;

static bool
next_in_shares(BvtSource *source, BvtMatch *match)
{
	BvtSearch *search = ((SharedSource *) source)->search;

	do
		while (bvt_next_in_window(search->index->tree, &match->row))
			if (bvt_judge(search, match))
				return true;
	while (bvt_start_next_share(search, ((SharedSource *) source)->shared));
	return false;
}

BvtStatus
bvt_start_shared_source(BvtSearch *search, BvtSharedScan *shared, uint32 share, BvtSource **source)
{
	SharedSource *shares = palloc(sizeof(SharedSource));
	bool exists = false;
	BvtStatus status;

	*shares = (SharedSource){{next_in_shares}, search, shared};
	bvt_take_predicate_locks(search->index, search->snapshot, &search->filter.window);
	status = bvt_start_claimed(search, shared, share, &exists);
	*source = exists ? &shares->source : NULL;
	return status;
}
