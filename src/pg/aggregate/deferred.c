#include "postgres.h"

#include "access/htup_details.h"
#include "access/tableam.h"
#include "miscadmin.h"
#include "port/pg_bitutils.h"
#include "storage/bufmgr.h"
#include "utils/memutils.h"

#include "core/api/batch_scan.h"
#include "pg/aggregate/deferred.h"

#define RADIX_BITS 8

/* However large work_mem is, row numbers must fit in 32 bits, and arrays in one palloc(). */
#define MAX_ROWS (1 << 24)

struct BvtDeferred
{
	MemoryContext memory;
	uint64 words;
	size_t limit;
	size_t capacity;
	size_t count;

	/* By row. */
	uint64_t *values[BVT_MAX_VALUES];
	uint64_t *flags;
	uint64 *tids;
	BlockNumber *leaves;

	uint32 *order[2]; /* room to sort the rows' numbers in */
	BvtBatch settled;
};

BvtDeferred *
bvt_make_deferred(uint64 words, MemoryContext memory)
{
	BvtDeferred *deferred = MemoryContextAllocZero(memory, sizeof(BvtDeferred));
	size_t row_size = (pg_popcount64(words) + 2) * sizeof(uint64) + 3 * sizeof(uint32);

	deferred->memory = memory;
	deferred->words = words;
	deferred->limit = Min((size_t) work_mem * 1024 / row_size, MAX_ROWS);
	return deferred;
}

static void *
resized(BvtDeferred *deferred, void *array, size_t element_size)
{
	size_t size = deferred->capacity * element_size;

	return array != NULL ? repalloc(array, size) : MemoryContextAlloc(deferred->memory, size);
}

static void
make_room(BvtDeferred *deferred, size_t rows)
{
	if (rows <= deferred->capacity)
		return;
	deferred->capacity = Max(rows, Min(4 * deferred->capacity, deferred->limit));
	for (uint64 left = deferred->words; left != 0; left &= left - 1)
	{
		uint64_t **column = &deferred->values[pg_rightmost_one_pos64(left)];

		*column = resized(deferred, *column, sizeof(uint64));
	}
	deferred->flags = resized(deferred, deferred->flags, sizeof(uint64));
	deferred->tids = resized(deferred, deferred->tids, sizeof(uint64));
	deferred->leaves = resized(deferred, deferred->leaves, sizeof(BlockNumber));
	for (int i = 0; i < 2; i++)
		deferred->order[i] = resized(deferred, deferred->order[i], sizeof(uint32));
}

bool
bvt_defer_rows(BvtDeferred *deferred, BvtTree *tree, BvtSelection rows)
{
	const BvtBatch *batch = rows.batch;

	make_room(deferred, deferred->count + rows.count);
	for (size_t i = 0; i < rows.count; i++)
	{
		uint32 row = rows.rows[i];
		size_t to = deferred->count++;

		for (uint64 left = deferred->words; left != 0; left &= left - 1)
		{
			int word = pg_rightmost_one_pos64(left);

			deferred->values[word][to] = batch->values[word][row];
		}
		deferred->flags[to] = batch->flags != NULL ? batch->flags[row] : 0;
		deferred->tids[to] = bvt_batch_tid(tree, row);
		deferred->leaves[to] = batch->leaf;
	}
	return deferred->count >= deferred->limit;
}

/*
 * Leaves the rows' numbers in order[0], by their blocks.  qsort() would cost more than the
 * visits.
 */
static void
sort_by_block(BvtDeferred *deferred)
{
	const uint64 *tids = deferred->tids;
	uint64 differences = 0;

	for (uint32 row = 0; row < deferred->count; row++)
	{
		deferred->order[0][row] = row;
		differences |= tids[row] ^ tids[0];
	}
	for (int shift = 16; shift < 48 && differences >> shift != 0; shift += RADIX_BITS)
	{
		uint32 *from = deferred->order[0];
		uint32 *to = deferred->order[1];
		uint32 starts[(1 << RADIX_BITS) + 1] = {0};

		for (size_t row = 0; row < deferred->count; row++)
			starts[(tids[row] >> shift) % (1 << RADIX_BITS) + 1]++;
		for (int digit = 1; digit < 1 << RADIX_BITS; digit++)
			starts[digit] += starts[digit - 1];
		for (size_t i = 0; i < deferred->count; i++)
			to[starts[(tids[from[i]] >> shift) % (1 << RADIX_BITS)]++] = from[i];
		deferred->order[0] = to;
		deferred->order[1] = from;
	}
}

static inline BlockNumber
block_at(const BvtDeferred *deferred, size_t place)
{
	return (BlockNumber) (deferred->tids[deferred->order[0][place]] >> 16);
}

/* Sends for a page, from disk or into the processor's cache.  Returns it if it is in a buffer. */
static Page
prefetch_page(Relation heap, BlockNumber block)
{
	Buffer buffer;

	if (heap->rd_tableam != GetHeapamTableAmRoutine() || !BlockNumberIsValid(block))
		return NULL;
	buffer = PrefetchBuffer(heap, MAIN_FORKNUM, block).recent_buffer;
	if (!BufferIsValid(buffer))
		return NULL;
	for (int offset = 0; offset < 4 * PG_CACHE_LINE_SIZE; offset += PG_CACHE_LINE_SIZE / 2)
		__builtin_prefetch(BufferGetPage(buffer) + offset);
	return BufferGetPage(buffer);
}

/* Only for a prefetch: the page is not even pinned, and may be any other by now. */
static inline const char *
likely_tuple(Page page, OffsetNumber offset)
{
	if (page == NULL || offset < FirstOffsetNumber || offset > MaxHeapTuplesPerPage)
		return NULL;
	return page + PageGetItemId(page, offset)->lp_off % BLCKSZ;
}

/* Most of a visit is a wait for memory, so those of one page's rows are made to overlap. */
static void
visit_heap(BvtDeferred *deferred, BvtHeap *heap, uint32 *is_visible)
{
	const uint32 *order = deferred->order[0];
	Page page = NULL;

	for (size_t first = 0, end = 0; first < deferred->count; first = end)
	{
		CHECK_FOR_INTERRUPTS();
		for (; end < deferred->count && block_at(deferred, end) == block_at(deferred, first); end++)
			__builtin_prefetch(likely_tuple(page, (OffsetNumber) deferred->tids[order[end]]));
		if (end < deferred->count)
			page = prefetch_page(heap->relation, block_at(deferred, end));
		for (const uint32 *row = order + first; row < order + end; row++)
			is_visible[*row] = bvt_fetch_row(heap, deferred->tids[*row], deferred->leaves[*row]);
	}
}

BvtSelection
bvt_settle_deferred(BvtDeferred *deferred, BvtHeap *heap)
{
	uint32 *is_visible;
	uint32 *visible;
	size_t count = 0;

	sort_by_block(deferred);
	is_visible = deferred->order[1];
	visit_heap(deferred, heap, is_visible);

	/* In the order of the leaves, the rows of a group lie close together. */
	visible = deferred->order[0];
	for (uint32 row = 0; row < deferred->count; row++)
		if (is_visible[row])
			visible[count++] = row;
	deferred->count = 0;
	deferred->settled.flags = deferred->flags;
	memcpy(deferred->settled.values, deferred->values, sizeof(deferred->values));
	return (BvtSelection){&deferred->settled, visible, count};
}
