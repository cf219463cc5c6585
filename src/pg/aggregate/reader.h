/* Runs an Index Only Scan node's search a leaf at a time, and adds its visible rows to groups. */
#ifndef BVTREE_PG_AGGREGATE_READER_H
#define BVTREE_PG_AGGREGATE_READER_H

#include "pg/aggregate/groups.h"
#include "pg/scan/search.h"

typedef struct BvtReader BvtReader;

/* It lasts as long as the search, which is of the scan's index. */
extern BvtReader *bvt_make_reader(IndexOnlyScanState *scan, BvtSearch *search, BvtGroups *groups);

/*
 * Reads until the groups are full, or else to the end.  Returns whether rows may be left.
 * The scan's run-time keys must have been evaluated.
 */
extern bool bvt_fill_groups(BvtReader *reader);

/*
 * Releases its pins, and kills the dead rows that it has met.  It would then read from the
 * start.
 */
extern void bvt_stop_reader(BvtReader *reader);

#endif /* BVTREE_PG_AGGREGATE_READER_H */
