/* Between an index's datums and the tree's rows. */
#ifndef BVTREE_PG_ROWS_H
#define BVTREE_PG_ROWS_H

#include "pg/index/index.h"

/* A row, and the space for its values.  Its payload is in the current memory context. */
typedef struct BvtRowBuffer
{
	BvtRow row;
	uint64_t values[BVT_MAX_VALUES];
} BvtRowBuffer;

extern void bvt_form_row(const BvtIndex *index, ItemPointer tid, const Datum *values,
                         const bool *isnull, BvtRowBuffer *buffer);

/* Is the column null, or had from the row's values alone? */
extern bool bvt_column_is_plain(const BvtRow *row, int column);

/* Which of a row's values bvt_deform_row() reads for these columns: a bit for each. */
extern uint64 bvt_values_of_columns(const BvtIndex *index, BvtColumnSet columns);

/* Might it read the payload for them? */
extern bool bvt_may_use_payload(const BvtIndex *index, BvtColumnSet columns);

/*
 * The wanted datums of a row, in the current memory context, and nulls for the
 * others.  Fails if a key was not kept: only the table has it then.
 */
extern bool bvt_deform_row(const BvtIndex *index, const BvtRow *row, BvtColumnSet wanted,
                           Datum *values, bool *isnull);

/*
 * The same row under other axis choices.  Only a column whose axis choice differs needs its
 * datum: fails if that was not kept, or if the payload no longer fits.
 */
extern bool bvt_convert_row(const BvtIndex *from, const BvtRow *row, const BvtIndex *to,
                            BvtRowBuffer *buffer);

/* The copy's values and payload lie in `space`, which is aligned and has bvt_row_size() bytes. */
extern size_t bvt_row_size(const BvtIndex *index, const BvtRow *row);
extern BvtRow bvt_copy_row(const BvtIndex *index, const BvtRow *row, void *space);

static inline Datum
bvt_included_datum(const BvtColumn *column, const uint64_t *values)
{
	return (Datum) bvt_to_integer(values[column->extra]);
}

#endif /* BVTREE_PG_ROWS_H */
