/*
 * Which rows are visible without a visit to the heap.
 *
 * The visibility map vouches for the rows of an all-visible page.  But we hold no pin on a leaf
 * that we have read, so VACUUM may since have removed the row and then set the page's bit.
 * Between those two steps it counts a sweep in the metapage.  So if the page is all-visible, and
 * the count is *then* still what it was before we read any leaf, the row was there to be seen.
 * Otherwise the caller must ask the heap.  WAL replay keeps the three steps in order, so this
 * holds on a standby too.
 */
#ifndef BVTREE_PG_SCAN_VISIBILITY_H
#define BVTREE_PG_SCAN_VISIBILITY_H

#include "access/visibilitymap.h"
#include "port/atomics.h"

#include "pg/index/store.h"

/* Neighbours lie all over the table, so one pinned page of its map would keep changing. */
#define BVT_MAP_PINS 16

/* The map keeps this to itself.  Were it wrong, we would only pin pages more often. */
#define BVT_BLOCKS_PER_MAP_PAGE                                                                    \
	((BLCKSZ - MAXALIGN(SizeOfPageHeaderData)) * BITS_PER_BYTE / BITS_PER_HEAPBLOCK)

/* All zeros at first. */
typedef struct BvtVisibility
{
	Buffer meta;              /* pinned */
	Buffer map[BVT_MAP_PINS]; /* pages of the visibility map, pinned */
	uint32 sweeps;            /* the metapage's count when the search started */
} BvtVisibility;

/* To be called before each search reads its first leaf. */
extern void bvt_start_visibility(BvtVisibility *visibility, Relation index);
extern void bvt_end_visibility(BvtVisibility *visibility);

static inline uint32
bvt_read_sweeps(const BvtVisibility *visibility)
{
	return *(volatile uint32 *) (BufferGetPage(visibility->meta) + BVT_PAGE_START +
	                             bvt_sweeps_offset);
}

/* What the map says.  It holds only if bvt_no_sweep_since_start() is true afterwards. */
static inline bool
bvt_map_is_set(BvtVisibility *visibility, Relation heap, BlockNumber block)
{
	return VM_ALL_VISIBLE(heap, block,
	                      &visibility->map[block / BVT_BLOCKS_PER_MAP_PAGE % BVT_MAP_PINS]);
}

static inline bool
bvt_no_sweep_since_start(const BvtVisibility *visibility)
{
	pg_read_barrier();
	return bvt_read_sweeps(visibility) == visibility->sweeps;
}

/* Does every snapshot see the rows on this heap page that the search has read? */
static inline bool
bvt_is_all_visible(BvtVisibility *visibility, Relation heap, BlockNumber block)
{
	return bvt_map_is_set(visibility, heap, block) && bvt_no_sweep_since_start(visibility);
}

#endif /* BVTREE_PG_SCAN_VISIBILITY_H */
