/* From a scan key with a distance operator to its type's ordering. */
#ifndef BVTREE_PG_SCAN_ORDERING_H
#define BVTREE_PG_SCAN_ORDERING_H

#include "access/skey.h"

#include "pg/index/index.h"

/* Keeps the ordering's memo.  The key must outlive it. */
extern void bvt_set_ordering(const BvtIndex *index, ScanKey key, BvtOrdering *ordering);

#endif /* BVTREE_PG_SCAN_ORDERING_H */
