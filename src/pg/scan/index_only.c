#include "postgres.h"

#include "access/htup_details.h"
#include "port/pg_bitutils.h"
#include "utils/snapmgr.h"

#include "pg/index/rows.h"
#include "pg/scan/index_only.h"

/*
 * A tuple that the values of most rows can be written into, with no forming.  The columns that
 * are not wanted are null in it.
 */
static void
make_plain_tuple(BvtIndexOnly *only, BvtSearch *search)
{
	const BvtIndex *index = search->index;
	Datum values[INDEX_MAX_KEYS] = {0};
	bool isnull[INDEX_MAX_KEYS];
	size_t offset = 0;
	MemoryContext caller;

	only->plain = NULL;
	for (int i = 0; i < index->desc->natts; i++)
	{
		Form_pg_attribute attribute = TupleDescAttr(index->desc, i);

		isnull[i] = (only->wanted & BVT_COLUMN(i)) == 0;
		if (isnull[i])
			continue;
		if (attribute->attlen < 0 ||
		    (i < index->nkeys && index->columns[i].type->can_decode != NULL))
			return;
		if (!attribute->attbyval)
			values[i] = PointerGetDatum(MemoryContextAllocZero(search->context, attribute->attlen));
		only->offsets[i] = offset = att_align_nominal(offset, attribute->attalign);
		offset += attribute->attlen;
	}
	caller = MemoryContextSwitchTo(search->context);
	only->plain = heap_form_tuple(index->desc, values, isnull);
	MemoryContextSwitchTo(caller);
}

void
bvt_narrow_index_only(BvtIndexOnly *only, BvtSearch *search, BvtColumnSet columns)
{
	columns &= search->index->returnable;
	if (only->is_prepared && only->wanted == columns)
		return;
	only->is_prepared = true;
	only->wanted = columns;
	make_plain_tuple(only, search);
}

void
bvt_start_index_only(BvtIndexOnly *only, BvtSearch *search)
{
	if (!only->is_prepared)
		bvt_narrow_index_only(only, search, search->index->returnable);
	bvt_start_visibility(&only->visibility, search->index->store.index);
}

void
bvt_end_index_only(BvtIndexOnly *only)
{
	bvt_end_visibility(&only->visibility);
}

/* Fails for a row in which a wanted column is null, or lies in the payload. */
static inline bool
fill_plain_tuple(const BvtIndex *index, const BvtRow *row, BvtIndexOnly *only)
{
	char *data = (char *) only->plain->t_data + only->plain->t_data->t_hoff;

	for (BvtColumnSet left = only->wanted; left != 0; left &= left - 1)
	{
		int i = pg_rightmost_one_pos32(left);
		Form_pg_attribute attribute = TupleDescAttr(index->desc, i);
		const BvtColumn *column = &index->columns[i];
		char *to = data + only->offsets[i];
		Datum value;

		if (i < index->nkeys)
		{
			if ((row->flags & BVT_NULL_FLAG(column->axis)) ||
			    (row->payload_size > 0 && column->type->may_be_lossy))
				return false;
			value = column->type->decode(column, row->values, to);
		}
		else if (column->extra >= 0 && !(row->values[index->nulls_extra] >> (i - index->nkeys) & 1))
			value = bvt_included_datum(column, row->values);
		else
			return false;
		if (attribute->attbyval)
			store_att_byval(to, value, attribute->attlen);
	}
	return true;
}

static HeapTuple
form_tuple(BvtSearch *search, const BvtMatch *match, BvtColumnSet wanted)
{
	MemoryContext caller = MemoryContextSwitchTo(search->row_context);
	Datum values[INDEX_MAX_KEYS];
	bool isnull[INDEX_MAX_KEYS];
	HeapTuple tuple = NULL;

	if (bvt_row_values(&search->heap, &match->row, match->leaf, wanted, values, isnull))
		tuple = heap_form_tuple(search->index->desc, values, isnull);
	MemoryContextSwitchTo(caller);
	return tuple;
}

/* The executor trusts the visibility map alone, which is not enough: see visibility.h. */
HeapTuple
bvt_index_only_tuple(BvtIndexOnly *only, BvtSearch *search, const BvtMatch *match,
                     BlockNumber heap_block)
{
	if (!bvt_is_all_visible(&only->visibility, search->heap.relation, heap_block) &&
	    !bvt_fetch_row(&search->heap, match->row.tid, match->leaf))
		return NULL;

	/* The executor's recheck needs the columns of the conditions too. */
	if (match->verdict == BVT_MAYBE || !IsMVCCSnapshot(search->snapshot))
		return form_tuple(search, match, search->index->returnable);
	if (only->plain != NULL && fill_plain_tuple(search->index, &match->row, only))
		return only->plain;
	return form_tuple(search, match, only->wanted);
}
