/*
 * Forming and deforming rows.
 *
 * A payload is a series of pieces, in column order, and then their CRC.  A piece
 * is a column's number, its size in two bytes, and its datum's bytes.  A key's
 * piece has no bytes if they would not fit.  The CRC keeps a damaged datum from
 * the server's functions, which trust what they are given.
 */
#include "postgres.h"

#include "access/detoast.h"
#include "access/heaptoast.h"
#include "access/toast_internals.h"
#include "port/pg_bitutils.h"
#include "port/pg_crc32c.h"
#include "utils/datum.h"

#include "pg/index/rows.h"

#define PIECE_HEADER_SIZE (sizeof(uint8) + sizeof(uint16))

typedef struct Piece
{
	int column;
	const void *bytes;
	size_t size;
} Piece;

static pg_crc32c
crc_of(const void *bytes, size_t size)
{
	pg_crc32c crc;

	INIT_CRC32C(crc);
	COMP_CRC32C(crc, bytes, size);
	FIN_CRC32C(crc);
	return crc;
}

/* The value in line, and compressed if it is large, as in an index tuple. */
static Datum
compact(Form_pg_attribute attribute, Datum value)
{
	Datum compressed;

	if (VARATT_IS_EXTERNAL(DatumGetPointer(value)))
		value = PointerGetDatum(detoast_external_attr((struct varlena *) DatumGetPointer(value)));
	if (VARATT_IS_EXTENDED(DatumGetPointer(value)) ||
	    VARSIZE(DatumGetPointer(value)) <= TOAST_INDEX_TARGET ||
	    (attribute->attstorage != TYPSTORAGE_EXTENDED && attribute->attstorage != TYPSTORAGE_MAIN))
		return value;
	compressed = toast_compress_datum(value, attribute->attcompression);
	return DatumGetPointer(compressed) != NULL ? compressed : value;
}

static Piece
piece_for(const BvtIndex *index, int column, const Datum *value)
{
	Form_pg_attribute attribute = TupleDescAttr(index->desc, column);
	Datum stored;

	if (attribute->attbyval)
		return (Piece){column, value, sizeof(Datum)};
	stored = attribute->attlen == -1 ? compact(attribute, *value) : *value;
	return (Piece){column, DatumGetPointer(stored), datumGetSize(stored, false, attribute->attlen)};
}

static size_t
payload_size(const Piece *pieces, int count)
{
	size_t size = sizeof(pg_crc32c);

	for (int i = 0; i < count; i++)
		size += PIECE_HEADER_SIZE + pieces[i].size;
	return size;
}

/* If the payload is too large, empties the key columns' pieces.  Fails if it still is. */
static bool
make_pieces_fit(const BvtIndex *index, Piece *pieces, int count)
{
	if (payload_size(pieces, count) > index->max_payload)
		for (int i = 0; i < count && pieces[i].column < index->nkeys; i++)
			pieces[i].size = 0;
	return payload_size(pieces, count) <= index->max_payload;
}

static void
form_payload(const BvtIndex *index, Piece *pieces, int count, BvtRow *row)
{
	bool fits = make_pieces_fit(index, pieces, count);
	uint8 *to;
	pg_crc32c crc;

	row->payload_size = payload_size(pieces, count);
	if (!fits)
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
		        errmsg("INCLUDE values of %zu bytes exceed the maximum of %zu for index \"%s\"",
		               row->payload_size, index->max_payload,
		               RelationGetRelationName(index->store.index)),
		        errhint("Leave large columns out of INCLUDE."));

	row->payload = to = palloc(row->payload_size);
	for (int i = 0; i < count; i++)
	{
		uint16 size = pieces[i].size;

		to[0] = pieces[i].column;
		memcpy(to + 1, &size, sizeof(size));
		memcpy(to + PIECE_HEADER_SIZE, pieces[i].bytes, size);
		to += PIECE_HEADER_SIZE + size;
	}
	crc = crc_of(row->payload, to - row->payload);
	memcpy(to, &crc, sizeof(crc));
}

/* Returns whether the value must go into the payload. */
static bool
encode_key(const BvtColumn *column, Datum value, bool isnull, BvtRowBuffer *buffer)
{
	int traits;

	if (isnull)
	{
		memset(buffer->values + column->axis, 0, column->axes * sizeof(uint64));
		memset(buffer->values + column->extra, 0, column->type->extras * sizeof(uint64));
		buffer->row.flags |= bvt_column_flags(column, BVT_NULL_FLAG(0));
		return false;
	}
	traits = column->type->encode(column, value, buffer->values);
	if (traits & BVT_ODD)
		buffer->row.flags |= bvt_column_flags(column, BVT_ODD_FLAG(0));
	return (traits & BVT_LOSSY) != 0;
}

void
bvt_form_row(const BvtIndex *index, ItemPointer tid, const Datum *values, const bool *isnull,
             BvtRowBuffer *buffer)
{
	Piece pieces[INDEX_MAX_KEYS];
	int count = 0;
	uint64 nulls = 0;

	buffer->row = (BvtRow){.tid = bvt_pack_tid(tid), .values = buffer->values};
	for (int i = 0; i < index->desc->natts; i++)
	{
		const BvtColumn *column = &index->columns[i];
		bool is_stored = false;

		if (i < index->nkeys)
			is_stored = encode_key(column, values[i], isnull[i], buffer);
		else if (column->extra < 0)
			is_stored = !isnull[i];
		else
		{
			buffer->values[column->extra] = bvt_from_integer(isnull[i] ? 0 : (int64) values[i]);
			nulls |= (uint64) isnull[i] << (i - index->nkeys);
		}
		if (is_stored)
			pieces[count++] = piece_for(index, i, &values[i]);
	}
	if (index->nulls_extra >= 0)
		buffer->values[index->nulls_extra] = nulls;
	if (count > 0)
		form_payload(index, pieces, count, &buffer->row);
}

static void
require_sound(const BvtIndex *index, bool holds)
{
	if (unlikely(!holds))
		bvt_report_corruption(index->store.index, InvalidBlockNumber, "a stored value is damaged");
}

/* Finds the column's piece, if it has one. */
static bool
find_piece(const BvtRow *row, int column, Piece *piece)
{
	size_t at = 0;

	while (at + PIECE_HEADER_SIZE + sizeof(pg_crc32c) <= row->payload_size)
	{
		uint16 size;

		memcpy(&size, row->payload + at + 1, sizeof(size));
		*piece = (Piece){row->payload[at], row->payload + at + PIECE_HEADER_SIZE, size};
		if (piece->column == column)
			return true;
		at += PIECE_HEADER_SIZE + size;
	}
	return false;
}

bool
bvt_column_is_plain(const BvtRow *row, int column)
{
	Piece piece;

	return !find_piece(row, column, &piece);
}

uint64
bvt_values_of_columns(const BvtIndex *index, BvtColumnSet columns)
{
	uint64 values = 0;

	for (; columns != 0; columns &= columns - 1)
	{
		int i = pg_rightmost_one_pos32(columns);
		const BvtColumn *column = &index->columns[i];

		if (i >= index->nkeys && column->extra >= 0)
			values |= UINT64_C(1) << column->extra | UINT64_C(1) << index->nulls_extra;
		if (i < index->nkeys)
			values |= ((UINT64_C(1) << column->axes) - 1) << column->axis;
		if (i < index->nkeys && column->type->extras > 0)
			values |= ((UINT64_C(1) << column->type->extras) - 1) << column->extra;
	}
	return values;
}

bool
bvt_may_use_payload(const BvtIndex *index, BvtColumnSet columns)
{
	for (; columns != 0; columns &= columns - 1)
	{
		int i = pg_rightmost_one_pos32(columns);

		if (i < index->nkeys ? index->columns[i].type->may_be_lossy : index->columns[i].extra < 0)
			return true;
	}
	return false;
}

static Datum
datum_of_piece(Form_pg_attribute attribute, const Piece *piece)
{
	Datum value;

	if (!attribute->attbyval)
		return PointerGetDatum(memcpy(palloc(piece->size), piece->bytes, piece->size));
	memcpy(&value, piece->bytes, sizeof(value));
	return value;
}

static bool
payload_is_sound(const BvtRow *row)
{
	pg_crc32c crc;

	if (row->payload_size < sizeof(crc))
		return row->payload_size == 0;
	memcpy(&crc, row->payload + row->payload_size - sizeof(crc), sizeof(crc));
	return EQ_CRC32C(crc, crc_of(row->payload, row->payload_size - sizeof(crc)));
}

static bool
can_decode(const BvtColumn *column, const uint64_t *values)
{
	const BvtType *type = column->type;

	return type->decode != NULL && (type->can_decode == NULL || type->can_decode(column, values));
}

bool
bvt_deform_row(const BvtIndex *index, const BvtRow *row, BvtColumnSet wanted, Datum *values,
               bool *isnull)
{
	require_sound(index, payload_is_sound(row));
	for (int i = 0; i < index->desc->natts; i++)
	{
		Form_pg_attribute attribute = TupleDescAttr(index->desc, i);
		const BvtColumn *column = &index->columns[i];
		Piece piece;

		values[i] = (Datum) 0;
		isnull[i] = (wanted & BVT_COLUMN(i)) == 0;
		if (isnull[i])
			continue;
		if (find_piece(row, i, &piece))
		{
			if (piece.size == 0)
				return false;
			values[i] = datum_of_piece(attribute, &piece);
		}
		else if (i >= index->nkeys)
		{
			isnull[i] =
				column->extra < 0 || (row->values[index->nulls_extra] >> (i - index->nkeys) & 1);
			if (!isnull[i])
				values[i] = bvt_included_datum(column, row->values);
		}
		else if (row->flags & BVT_NULL_FLAG(column->axis))
			isnull[i] = true;
		else if (!can_decode(column, row->values))
			return false;
		else
			values[i] = column->type->decode(
				column, row->values,
				!attribute->attbyval && attribute->attlen > 0 ? palloc(attribute->attlen) : NULL);
	}
	return true;
}

static void
move_key(const BvtColumn *from, const BvtRow *row, const BvtColumn *to, BvtRowBuffer *buffer)
{
	memcpy(buffer->values + to->axis, row->values + from->axis, to->axes * sizeof(uint64));
	memcpy(buffer->values + to->extra, row->values + from->extra,
	       to->type->extras * sizeof(uint64));
	buffer->row.flags |= bvt_column_flags(to, row->flags >> (2 * from->axis) & BVT_FLAGS(0));
}

bool
bvt_convert_row(const BvtIndex *from, const BvtRow *row, const BvtIndex *to, BvtRowBuffer *buffer)
{
	Datum values[INDEX_MAX_KEYS];
	bool isnull[INDEX_MAX_KEYS];
	Piece pieces[INDEX_MAX_KEYS];
	BvtColumnSet chosen = 0;
	int count = 0;

	for (int i = 0; i < from->nkeys; i++)
		if (from->columns[i].choice != to->columns[i].choice)
			chosen |= BVT_COLUMN(i);
	if (!bvt_deform_row(from, row, chosen, values, isnull))
		return false;

	buffer->row = (BvtRow){.tid = row->tid, .values = buffer->values};
	if (to->nulls_extra >= 0)
		buffer->values[to->nulls_extra] = row->values[from->nulls_extra];
	for (int i = 0; i < from->desc->natts; i++)
	{
		if (chosen & BVT_COLUMN(i))
		{
			if (encode_key(&to->columns[i], values[i], isnull[i], buffer))
				pieces[count++] = piece_for(to, i, &values[i]);
			continue;
		}
		if (i < from->nkeys)
			move_key(&from->columns[i], row, &to->columns[i], buffer);
		else if (to->columns[i].extra >= 0)
			buffer->values[to->columns[i].extra] = row->values[from->columns[i].extra];
		count += find_piece(row, i, &pieces[count]);
	}
	if (!make_pieces_fit(to, pieces, count))
		return false;
	if (count > 0)
		form_payload(to, pieces, count, &buffer->row);
	return true;
}

static size_t
values_size(const BvtIndex *index)
{
	const BvtRowLayout *row_layout = bvt_row_layout(index->tree);

	return (row_layout->axes + row_layout->extras) * sizeof(uint64);
}

size_t
bvt_row_size(const BvtIndex *index, const BvtRow *row)
{
	return values_size(index) + row->payload_size;
}

BvtRow
bvt_copy_row(const BvtIndex *index, const BvtRow *row, void *space)
{
	size_t size = values_size(index);
	BvtRow copy = *row;

	copy.values = memcpy(space, row->values, size);
	if (row->payload_size > 0)
		copy.payload = memcpy((char *) space + size, row->payload, row->payload_size);
	return copy;
}
