/* Index-only scans: from a match to a tuple of the index's columns. */
#ifndef BVTREE_PG_SCAN_INDEX_ONLY_H
#define BVTREE_PG_SCAN_INDEX_ONLY_H

#include "pg/scan/search.h"
#include "pg/scan/visibility.h"

/* All zeros at first. */
typedef struct BvtIndexOnly
{
	BvtVisibility visibility;
	bool is_prepared;
	BvtColumnSet wanted;
	HeapTuple plain;                /* if those have a fixed length, a tuple that has just them */
	uint16 offsets[INDEX_MAX_KEYS]; /* of the columns in it */
} BvtIndexOnly;

/* For a BvtStarter, before it starts its source. */
extern void bvt_start_index_only(BvtIndexOnly *only, BvtSearch *search);
extern void bvt_end_index_only(BvtIndexOnly *only);

/* Later tuples may have nulls for all other columns, unless they are to be rechecked. */
extern void bvt_narrow_index_only(BvtIndexOnly *only, BvtSearch *search, BvtColumnSet columns);

/* Null if the snapshot does not see the row.  The tuple lasts until the next match. */
extern HeapTuple bvt_index_only_tuple(BvtIndexOnly *only, BvtSearch *search, const BvtMatch *match,
                                      BlockNumber heap_block);

#endif /* BVTREE_PG_SCAN_INDEX_ONLY_H */
