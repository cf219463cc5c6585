/*
 * visibilitymap_get_status() would cost more than all else that is done for a row.  So it only
 * pins the map's pages, and their bits are read here.  How they lie is the server's file format.
 */
#include "postgres.h"

#include "access/xact.h"
#include "storage/predicate.h"

#include "pg/aggregate/all_visible.h"

#define BLOCKS_PER_BYTE (BITS_PER_BYTE / BITS_PER_HEAPBLOCK)

typedef struct MapPage
{
	uint64 first_block;
	const volatile uint8 *bits; /* null until the page has been asked for */
} MapPage;

/* Valid until the same pin is used for another page. */
static MapPage
read_map_page(BvtVisibility *visibility, Relation heap, BlockNumber block)
{
	static uint8 missing_page[BLCKSZ];
	BlockNumber number = block / BVT_BLOCKS_PER_MAP_PAGE;
	Buffer *buffer = &visibility->map[number % BVT_MAP_PINS];

	(void) visibilitymap_get_status(heap, block, buffer);
	return (MapPage){(uint64) number * BVT_BLOCKS_PER_MAP_PAGE,
	                 BufferIsValid(*buffer) ? (uint8 *) PageGetContents(BufferGetPage(*buffer))
	                                        : missing_page};
}

static inline bool
covers(MapPage page, uint64 block)
{
	return block - page.first_block < BVT_BLOCKS_PER_MAP_PAGE;
}

static inline bool
is_set(MapPage page, uint64 block)
{
	uint64 at = block - page.first_block;

	return page.bits[at / BLOCKS_PER_BYTE] >> (at % BLOCKS_PER_BYTE * BITS_PER_HEAPBLOCK) &
	       VISIBILITYMAP_ALL_VISIBLE;
}

/* The usual case, in a table that needs only one page of map. */
static bool
one_page_vouches_for_all(BvtVisibility *visibility, Relation heap, BvtSelection rows)
{
	const uint64_t *blocks = rows.batch->blocks;
	MapPage page = read_map_page(visibility, heap, (BlockNumber) blocks[rows.rows[0]]);

	for (size_t i = 0; i < rows.count; i++)
		if (!covers(page, blocks[rows.rows[i]]) || !is_set(page, blocks[rows.rows[i]]))
			return false;
	return true;
}

/*
 * A row that is not fetched gets no predicate lock of its own, so its page gets one, as in an
 * index-only scan.  A writer that came before the lock has cleared the bit.
 */
static bool
stays_set_under_lock(const BvtHeap *heap, MapPage page, BlockNumber block)
{
	PredicateLockPage(heap->relation, block, heap->snapshot);
	pg_memory_barrier();
	return is_set(page, block);
}

/* Returns how many rows are on all-visible pages. */
static size_t
divide_rows(BvtVisibility *visibility, const BvtHeap *heap, BvtSelection rows, uint32 *visible,
            uint32 *others)
{
	MapPage pages[BVT_MAP_PINS] = {0};
	bool must_lock = IsolationIsSerializable();
	size_t count = 0;

	for (size_t i = 0; i < rows.count; i++)
	{
		uint32 row = rows.rows[i];
		BlockNumber block = (BlockNumber) rows.batch->blocks[row];
		MapPage *page = &pages[block / (uint32) BVT_BLOCKS_PER_MAP_PAGE % BVT_MAP_PINS];
		bool is_visible;

		if (unlikely(page->bits == NULL || !covers(*page, block)))
			*page = read_map_page(visibility, heap->relation, block);
		is_visible = is_set(*page, block);
		if (unlikely(must_lock) && is_visible)
			is_visible = stays_set_under_lock(heap, *page, block);
		visible[count] = others[i - count] = row;
		count += is_visible;
	}
	return count;
}

BvtSelection
bvt_select_all_visible(BvtVisibility *visibility, const BvtHeap *heap, BvtSelection rows,
                       uint32 *room, BvtSelection *others)
{
	BvtSelection visible = rows;

	*others = (BvtSelection){rows.batch, room + rows.count, 0};
	if (rows.count == 0)
		return visible;
	if (IsolationIsSerializable() || !one_page_vouches_for_all(visibility, heap->relation, rows))
	{
		visible.rows = room;
		visible.count = divide_rows(visibility, heap, rows, room, room + rows.count);
		others->count = rows.count - visible.count;
	}
	if (!bvt_no_sweep_since_start(visibility))
	{
		*others = rows;
		visible.count = 0;
	}
	return visible;
}
