/* Parallel scans: the keys are divided into shares, which the processes claim one by one. */
#include "postgres.h"

#include "storage/spin.h"

#include "pg/scan/scan.h"

#define MAX_SHARES 256

typedef struct SharedScan
{
	slock_t mutex;
	uint32 nshares; /* 0 until they are set; they do not change then */
	uint32 claimed;
	BvtShare shares[MAX_SHARES];
} SharedScan;

Size
bvtestimateparallelscan(BVT_PARALLEL_SCAN_ARGUMENTS)
{
	return sizeof(SharedScan);
}

void
bvtinitparallelscan(void *target)
{
	SharedScan *shared = target;

	SpinLockInit(&shared->mutex);
	shared->nshares = 0;
	shared->claimed = 0;
}

void
bvtparallelrescan(IndexScanDesc scan)
{
	bvtinitparallelscan(bvt_parallel_scan_area(scan->parallel_scan));
}

/* Returns the next share's number.  There may be no such share. */
uint32
bvt_claim_share(IndexScanDesc scan)
{
	SharedScan *shared = bvt_parallel_scan_area(scan->parallel_scan);
	uint32 share;

	SpinLockAcquire(&shared->mutex);
	share = shared->claimed++;
	SpinLockRelease(&shared->mutex);
	return share;
}

/* Sets the shares unless they are set, and returns how many there are. */
static uint32
offer_shares(SharedScan *shared, const BvtShare *shares, uint32 nshares)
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

/*
 * Starts a window scan of the share, if there is one.  Nobody waits: of several who
 * divide the keys at once, the first to finish is believed, and so picks the tree.
 */
BvtStatus
bvt_start_claimed(IndexScanDesc scan, uint32 share, bool *exists)
{
	BvtScan *state = scan->opaque;
	BvtTree *tree = state->index->tree;
	SharedScan *shared = bvt_parallel_scan_area(scan->parallel_scan);
	uint32 nshares = offer_shares(shared, NULL, 0);

	if (nshares == 0)
	{
		BvtShare shares[MAX_SHARES];
		size_t count;

		if (bvt_divide_keys(tree, &state->filter.window, state->options, shares, MAX_SHARES,
		                    &count) != BVT_DONE)
			return BVT_STALE_ROW_LAYOUT;
		nshares = offer_shares(shared, shares, count);
	}
	*exists = share < nshares;
	if (!*exists)
		return BVT_DONE;
	return bvt_start_share(tree, &state->filter.window, state->options, shared->shares, nshares,
	                       share);
}
