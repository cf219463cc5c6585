/* The predicate locks (SIREAD locks) that a search takes under SERIALIZABLE, for SSI. */
#ifndef BVTREE_PG_SCAN_PREDICATE_LOCKS_H
#define BVTREE_PG_SCAN_PREDICATE_LOCKS_H

#include "pg/index/index.h"

/* To be called before the search reads a leaf.  Does nothing at other isolation levels. */
extern void bvt_take_predicate_locks(BvtIndex *index, Snapshot snapshot, const BvtWindow *window);

/* Will that lock just the window, so that an ordered search gains by locking it part by part? */
extern bool bvt_locks_by_window(const BvtIndex *index, Snapshot snapshot);

/* To be called once the row is in every tree.  Tells SSI of each search that it conflicts with. */
extern void bvt_check_predicate_locks(BvtIndex *index, const BvtRow *row);

#endif /* BVTREE_PG_SCAN_PREDICATE_LOCKS_H */
