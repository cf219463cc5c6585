/*
 * Index-only scans.
 *
 * The executor trusts a row whose table page is all-visible.  But we hold no pin
 * on a leaf that we have read, so VACUUM may since have removed the row and then
 * marked the page.  Between those two steps it counts a sweep in the metapage.
 * So if the page is all-visible, and the count is *then* still what it was before
 * we read any leaf, the row was there to be seen.  Otherwise we ask the table.
 * WAL replay keeps the three steps in order, so this holds on a standby too.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/visibilitymap.h"
#include "port/atomics.h"

#include "pg/index/rows.h"
#include "pg/scan/scan.h"

/* The map keeps this to itself.  Were it wrong, we would only pin pages more often. */
#define BLOCKS_PER_MAP_PAGE                                                                        \
	((BLCKSZ - MAXALIGN(SizeOfPageHeaderData)) * BITS_PER_BYTE / BITS_PER_HEAPBLOCK)

static inline uint32
read_sweeps(const BvtIndexOnly *only)
{
	return *(volatile uint32 *) (BufferGetPage(only->meta) + BVT_PAGE_START + bvt_sweeps_offset);
}

/* A tuple that the values of most rows can be written into, with no forming. */
static void
make_plain_tuple(const BvtIndex *index, BvtIndexOnly *only)
{
	TupleDesc desc = index->desc;
	Datum values[INDEX_MAX_KEYS] = {0};
	bool isnull[INDEX_MAX_KEYS] = {0};
	size_t offset = 0;

	for (int i = 0; i < desc->natts; i++)
	{
		Form_pg_attribute attribute = TupleDescAttr(desc, i);

		if (attribute->attlen < 0 || (index->returnable & BVT_COLUMN(i)) == 0 ||
		    (i < index->nkeys && index->columns[i].type->can_decode != NULL))
			return;
		if (!attribute->attbyval)
			values[i] = PointerGetDatum(palloc0(attribute->attlen));
		only->offsets[i] = offset = att_align_nominal(offset, attribute->attalign);
		offset += attribute->attlen;
	}
	only->plain = heap_form_tuple(desc, values, isnull);
}

void
bvt_start_index_only(IndexScanDesc scan)
{
	BvtScan *state = scan->opaque;
	BvtIndexOnly *only = &state->only;

	if (!BufferIsValid(only->meta))
	{
		MemoryContext caller = MemoryContextSwitchTo(state->scan_context);

		only->meta = ReadBuffer(scan->indexRelation, BVT_META_BLOCK);
		make_plain_tuple(state->index, only);
		MemoryContextSwitchTo(caller);
	}
	only->sweeps = read_sweeps(only);
	pg_read_barrier();
}

void
bvt_end_index_only(BvtIndexOnly *only)
{
	if (BufferIsValid(only->meta))
		ReleaseBuffer(only->meta);
	for (int i = 0; i < BVT_MAP_PINS; i++)
		if (BufferIsValid(only->visibility[i]))
			ReleaseBuffer(only->visibility[i]);
}

static inline bool
map_vouches_for(IndexScanDesc scan, BvtIndexOnly *only)
{
	BlockNumber block = ItemPointerGetBlockNumber(&scan->xs_heaptid);

	if (!VM_ALL_VISIBLE(scan->heapRelation, block,
	                    &only->visibility[block / BLOCKS_PER_MAP_PAGE % BVT_MAP_PINS]))
		return false;
	pg_read_barrier();
	return read_sweeps(only) == only->sweeps;
}

/* Fails for a row with a null or a payload. */
static inline bool
fill_plain_tuple(const BvtIndex *index, const BvtRow *row, BvtIndexOnly *only)
{
	char *data;

	if (only->plain == NULL || row->flags != 0 || row->payload_size > 0 ||
	    (index->nulls_extra >= 0 && row->values[index->nulls_extra] != 0))
		return false;
	data = (char *) only->plain->t_data + only->plain->t_data->t_hoff;
	for (int i = 0; i < index->desc->natts; i++)
	{
		Form_pg_attribute attribute = TupleDescAttr(index->desc, i);
		const BvtColumn *column = &index->columns[i];
		char *to = data + only->offsets[i];
		Datum value;

		if (column->extra < 0)
			return false;
		value = i < index->nkeys ? column->type->decode(column, row->values, to)
		                         : bvt_included_datum(column, row->values);
		if (attribute->attbyval)
			store_att_byval(to, value, attribute->attlen);
	}
	return true;
}

static bool
form_tuple(IndexScanDesc scan, const BvtRow *row)
{
	BvtScan *state = scan->opaque;
	MemoryContext caller = MemoryContextSwitchTo(state->row_context);
	Datum values[INDEX_MAX_KEYS];
	bool isnull[INDEX_MAX_KEYS];
	bool exists = bvt_row_values(scan, row, state->index->returnable, values, isnull);

	if (exists)
		scan->xs_hitup = heap_form_tuple(state->index->desc, values, isnull);
	MemoryContextSwitchTo(caller);
	return exists;
}

/* Sets the scan's tuple for the row at xs_heaptid.  Fails if the row is to be passed over. */
bool
bvt_return_tuple(IndexScanDesc scan, const BvtRow *row)
{
	BvtScan *state = scan->opaque;

	if (!map_vouches_for(scan, &state->only) && !bvt_row_is_visible(scan, row))
		return false;
	scan->xs_hitup = state->only.plain;
	return fill_plain_tuple(state->index, row, &state->only) || form_tuple(scan, row);
}
