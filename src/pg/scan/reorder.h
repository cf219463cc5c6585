/*
 * From the order of lower bounds to that of true distances.
 *
 * The executor could reorder too, but the rows lose their TIDs in its queue, which breaks
 * FOR UPDATE.  Nor can it do so in an index-only scan, after a null, or for other types than
 * floats.
 */
#ifndef BVTREE_PG_SCAN_REORDER_H
#define BVTREE_PG_SCAN_REORDER_H

#include "pg/scan/nearest.h"

/* For a BvtStarter.  The source lasts until the search is started again. */
extern BvtSource *bvt_make_reordering(BvtNearest *nearest);

#endif /* BVTREE_PG_SCAN_REORDER_H */
