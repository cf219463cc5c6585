/*
 * From the order of coordinates to the true order.  Long strings and numerics can differ though
 * their coordinates tie.  The rows of such a tie are gathered, and given to the server's sort.
 */
#ifndef BVTREE_PG_SCAN_TIES_H
#define BVTREE_PG_SCAN_TIES_H

#include "pg/scan/search.h"
#include "pg/scan/sort_operator.h"

typedef struct BvtTies BvtTies;

/* In the current memory context.  The arrays are read at each use. */
extern BvtTies *bvt_begin_ties(BvtSearch *search, const BvtSortColumn *columns,
                               const BvtSortKey *keys, int nkeys);

/* The next match of the core's sorted scan.  Once this has failed, the core may start another. */
extern bool bvt_next_in_true_order(BvtTies *ties, BvtMatch *match);

/* Removes any temporary file. */
extern void bvt_end_ties(BvtTies *ties);

#endif /* BVTREE_PG_SCAN_TIES_H */
