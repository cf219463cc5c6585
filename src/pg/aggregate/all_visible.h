/* The test of pg/scan/visibility.h, for many rows at once. */
#ifndef BVTREE_PG_AGGREGATE_ALL_VISIBLE_H
#define BVTREE_PG_AGGREGATE_ALL_VISIBLE_H

#include "pg/aggregate/transitions.h"
#include "pg/scan/heap_fetch.h"
#include "pg/scan/visibility.h"

/*
 * Returns the rows that the snapshot surely sees, and gives the others, which must be looked up
 * in the heap.  Takes the predicate locks for the first.  `room` has two places for each row.
 */
extern BvtSelection bvt_select_all_visible(BvtVisibility *visibility, const BvtHeap *heap,
                                           BvtSelection rows, uint32 *room, BvtSelection *others);

#endif /* BVTREE_PG_AGGREGATE_ALL_VISIBLE_H */
