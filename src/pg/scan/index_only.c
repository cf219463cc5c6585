#include "postgres.h"

#include "access/htup_details.h"

#include "pg/index/rows.h"
#include "pg/scan/index_only.h"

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
bvt_start_index_only(BvtIndexOnly *only, BvtSearch *search)
{
	if (!BufferIsValid(only->visibility.meta))
	{
		MemoryContext caller = MemoryContextSwitchTo(search->context);

		make_plain_tuple(search->index, only);
		MemoryContextSwitchTo(caller);
	}
	bvt_start_visibility(&only->visibility, search->index->store.index);
}

void
bvt_end_index_only(BvtIndexOnly *only)
{
	bvt_end_visibility(&only->visibility);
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

static HeapTuple
form_tuple(BvtSearch *search, const BvtMatch *match)
{
	MemoryContext caller = MemoryContextSwitchTo(search->row_context);
	Datum values[INDEX_MAX_KEYS];
	bool isnull[INDEX_MAX_KEYS];
	HeapTuple tuple = NULL;

	if (bvt_row_values(&search->heap, &match->row, match->leaf, search->index->returnable, values,
	                   isnull))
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
	return fill_plain_tuple(search->index, &match->row, only) ? only->plain
	                                                          : form_tuple(search, match);
}
