/* The source of a sorted scan: ORDER BY any of the key columns, in any directions. */
#ifndef BVTREE_PG_SCAN_SORTED_H
#define BVTREE_PG_SCAN_SORTED_H

#include "pg/scan/search.h"

typedef struct BvtSorted BvtSorted;

/* Are these the ORDER BY keys of a sorted scan, and not distances?  See sort_operator.h. */
extern bool bvt_is_sort(ScanKey orderbys, int norderbys);

/*
 * For a BvtStarter, which passes on the search's own scan keys.  Sets `*sorted`, which lasts until
 * the search is started again, and must be ended before that.
 */
extern BVT_MUST_USE BvtStatus bvt_start_sorted_source(BvtSearch *search, ScanKey keys, int nkeys,
                                                      ScanKey orderbys, int norderbys,
                                                      BvtSorted **sorted);
extern BvtSource *bvt_sorted_source(BvtSorted *sorted);
extern void bvt_end_sorted(BvtSorted *sorted);

#endif /* BVTREE_PG_SCAN_SORTED_H */
