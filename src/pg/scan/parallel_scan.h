/* Parallel scans: the keys are divided into shares, which the processes claim one by one. */
#ifndef BVTREE_PG_SCAN_PARALLEL_SCAN_H
#define BVTREE_PG_SCAN_PARALLEL_SCAN_H

#include "pg/scan/search.h"

/* Lies in shared memory. */
typedef struct BvtSharedScan BvtSharedScan;

extern Size bvt_shared_scan_size(void);
extern void bvt_init_shared_scan(BvtSharedScan *shared);

/* Returns the next share's number, from 0.  There may be no such share. */
extern uint32 bvt_claim_share(BvtSharedScan *shared);

/* Starts the core's window scan on a share that has been claimed, if it exists.  Takes no predicate
 * lock. */
extern BVT_MUST_USE BvtStatus bvt_start_claimed(BvtSearch *search, BvtSharedScan *shared,
                                                uint32 share, bool *exists);

/* The same for the next share, after one has been read.  Fails if there is none left. */
extern bool bvt_start_next_share(BvtSearch *search, BvtSharedScan *shared);

/* For a BvtStarter: the matches in the given share, and in those that it goes on to claim.  The
 * source is null if there is no such share. */
extern BVT_MUST_USE BvtStatus bvt_start_shared_source(BvtSearch *search, BvtSharedScan *shared,
                                                      uint32 share, BvtSource **source);

#endif /* BVTREE_PG_SCAN_PARALLEL_SCAN_H */
