#include "postgres.h"

#include "pg/index/columns.h"
#include "pg/index/row_layout.h"

StaticAssertDecl(INDEX_MAX_KEYS <= BVT_MAX_AXES,
                 "the metapage has an axis choice for each key column");

/* Where the metapage's word for a column has its variant.  The axis choice lies below. */
#define VARIANT_SHIFT 16

static void
lay_out_included(BvtIndex *index, BvtRowLayout *row_layout)
{
	index->nulls_extra = -1;
	for (int i = index->nkeys; i < index->desc->natts; i++)
	{
		index->columns[i].extra = -1;
		if (!TupleDescAttr(index->desc, i)->attbyval || row_layout->extras + 2 > BVT_MAX_EXTRAS)
		{
			row_layout->has_payload = true;
			continue;
		}
		if (index->nulls_extra < 0)
			index->nulls_extra = row_layout->axes + row_layout->extras++;
		index->columns[i].extra = row_layout->axes + row_layout->extras++;
	}
}

/* Of several columns of boxes, only the first is keyed by size and centre. */
static void
describe_axes(const BvtColumn *column, BvtRowLayout *row_layout)
{
	const BvtType *type = column->type;

	for (int axis = 0; axis < column->axes; axis++, row_layout->axes++)
	{
		row_layout->kind[row_layout->axes] = type->kind;
		row_layout->joined[row_layout->axes] =
			(type->unit_axes > 0 ? axis % type->unit_axes : axis) > 0;
	}
	if (type->has_extent && (type->choose_axes == NULL || (column->choice & BVT_CHOICE_GENERAL)) &&
	    row_layout->box_dimensions == 0 && column->format > 1)
	{
		row_layout->box_axis = column->axis;
		row_layout->box_dimensions = (type->unit_axes > 0 ? type->unit_axes : column->axes) / 2;
	}
}

bool
bvt_lay_out(BvtIndex *index, const uint32 *choices, BvtRowLayout *row_layout)
{
	memset(row_layout, 0, sizeof(*row_layout));
	for (int i = 0; i < index->nkeys; i++)
	{
		BvtColumn *column = &index->columns[i];
		const BvtType *type = column->type;

		column->format = index->tree != NULL ? (int) bvt_format(index->tree) : BVT_FORMAT;
		column->choice = type->choose_axes != NULL ? choices[i] : type->axes;
		row_layout->notes[i] = column->choice | column->variant << VARIANT_SHIFT;
		column->axes = BVT_CHOICE_AXES(column->choice);
		column->axis = row_layout->axes;
		if (column->axes == 0 || row_layout->axes + column->axes > BVT_MAX_AXES)
			return false;
		describe_axes(column, row_layout);
		row_layout->has_payload |= type->may_be_lossy;
	}
	for (int i = 0; i < index->nkeys; i++)
	{
		index->columns[i].extra = row_layout->axes + row_layout->extras;
		row_layout->extras += index->columns[i].type->extras;
	}
	if (row_layout->extras > BVT_MAX_EXTRAS)
		return false;
	lay_out_included(index, row_layout);
	if (index->tree != NULL)
		index->max_payload = bvt_max_payload(index->tree, row_layout);
	return true;
}

/* ALTER TABLE can drop a column's modifier, and keep the index's file. */
static void
adopt_variant(BvtColumn *column, uint32 note)
{
	const BvtType *const *variants = column->type->variants;

	for (int i = 0; variants != NULL && variants[i] != NULL; i++)
		if ((uint32) i == note >> VARIANT_SHIFT)
		{
			column->variant = i;
			column->type = variants[i];
		}
}

bool
bvt_try_row_layout(BvtIndex *index)
{
	const BvtRowLayout *stored = bvt_row_layout(index->tree);
	BvtRowLayout row_layout;

	if (stored->axes == 0 && bvt_count_choosing(index) > 0)
		return true;
	for (int i = 0; i < index->nkeys; i++)
		adopt_variant(&index->columns[i], stored->notes[i]);
	if (!bvt_lay_out(index, stored->notes, &row_layout) ||
	    memcmp(&row_layout, stored, sizeof(row_layout)) != 0)
		return false;
	index->has_row_layout = true;
	index->generation = bvt_generation(index->tree);
	return true;
}

void
bvt_adopt_row_layout(BvtIndex *index)
{
	if (!bvt_try_row_layout(index))
		bvt_report_corruption(index->store.index, BVT_META_BLOCK,
		                      "the metapage does not match the index's columns");
}

void
bvt_settle_axes(BvtIndex *index, const uint32 *choices)
{
	BvtRowLayout row_layout;

	if (!bvt_lay_out(index, choices, &row_layout))
		elog(ERROR, "impossible axis choice for index \"%s\"",
		     RelationGetRelationName(index->store.index));
	bvt_settle_row_layout(index->tree, &row_layout);
	bvt_adopt_row_layout(index);
}

/* Any call that reads a root may have told the core's handle of a new row layout. */
static inline void
catch_up(BvtIndex *index)
{
	if (unlikely(index->generation != bvt_generation(index->tree)))
		bvt_adopt_row_layout(index);
}

bool
bvt_index_has_row_layout(BvtIndex *index)
{
	if (!index->has_row_layout)
	{
		bvt_reload(index->tree);
		bvt_adopt_row_layout(index);
	}
	catch_up(index);
	return index->has_row_layout;
}

void
bvt_with_row_layout(BvtIndex *index, BvtAttempt attempt, void *argument)
{
	do
		catch_up(index);
	while (attempt(index, argument) == BVT_STALE_ROW_LAYOUT);
}
