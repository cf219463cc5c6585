/* Roughly how much of the server's table of predicate locks do bvtree's lock keys take up? */
#ifndef BVTREE_PG_SCAN_LOCK_GAUGE_H
#define BVTREE_PG_SCAN_LOCK_GAUGE_H

#include "utils/relcache.h"
#include "utils/snapshot.h"

/* How much a lock covers.  Each database has one gauge for each, shared by its bvtree indexes. */
typedef enum BvtLockGrain
{
	BVT_LOCK_WINDOW, /* the window as it was asked for */
	BVT_LOCK_PIECE,  /* and about as many rows around it as a B-tree's page has */
	BVT_LOCK_LEAF    /* and the whole of a leaf */
} BvtLockGrain;

/* Counts a key that this transaction has locked, for as long as the server keeps that lock. */
extern void bvt_count_lock_key(BvtLockGrain grain, Relation index, uint32 key, Snapshot snapshot);

/* Have the keys of this grain used up their share of the table? */
extern bool bvt_lock_gauge_is_full(BvtLockGrain grain, Relation index);

#endif /* BVTREE_PG_SCAN_LOCK_GAUGE_H */
