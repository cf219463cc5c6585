/* Opening an index, and laying its columns out. */
#include "postgres.h"

#include "access/genam.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "pg/index/index.h"
#include "pg/index/support.h"

StaticAssertDecl(INDEX_MAX_KEYS <= BVT_MAX_AXES,
                 "the metapage has an axis choice for each key column");

/* Where the metapage's note on a column has its variant, above the axes. */
#define VARIANT_SHIFT 16

relopt_enum_elt_def bvt_layouts[] = {
	[BVT_LAYOUT_BALANCED] = {"balanced", BVT_LAYOUT_BALANCED},
	[BVT_LAYOUT_LEADING] = {"leading", BVT_LAYOUT_LEADING},
	[BVT_LAYOUT_BOTH] = {"both", BVT_LAYOUT_BOTH},
	{NULL},
};

static void
close_tree(void *argument)
{
	bvt_close(((BvtIndex *) argument)->tree);
}

/* What the key columns need at the least. */
static int
least_axes(const BvtIndex *index)
{
	int axes = 0;

	for (int i = 0; i < index->nkeys; i++)
		axes += Max(Max(1, index->columns[i].type->axes), index->columns[i].type->extras);
	return axes;
}

static int
count_choosing(const BvtIndex *index)
{
	int count = 0;

	for (int i = 0; i < index->nkeys; i++)
		count += index->columns[i].type->choose_axes != NULL;
	return count;
}

static const BvtType *
type_of_column(Relation relation, int column)
{
	const BvtType *type = bvt_type_of_function(index_getprocid(relation, column + 1, BVT_TYPE_PROC),
	                                           relation->rd_opcintype[column]);

	if (type == NULL)
		ereport(ERROR, errcode(ERRCODE_INVALID_OBJECT_DEFINITION),
		        errmsg("operator class of column %d of index \"%s\" is invalid", column + 1,
		               RelationGetRelationName(relation)),
		        errdetail("Its support function 1 must be the one that bvtree has for type %s.",
		                  format_type_be(relation->rd_opcintype[column])));
	return type;
}

/* A domain keeps its base type's modifier to itself. */
static BvtColumn
column_as_declared(Relation relation, int number)
{
	Form_pg_attribute attribute = TupleDescAttr(RelationGetDescr(relation), number);
	BvtColumn column = {.type = type_of_column(relation, number),
	                    .input = relation->rd_opcintype[number],
	                    .collation = relation->rd_indcollation[number]};
	int32 typmod = attribute->atttypmod;
	Oid base = attribute->atttypid == column.input
	               ? column.input
	               : getBaseTypeAndTypmod(attribute->atttypid, &typmod);

	column.actual = IsPolymorphicType(column.input) ? base : column.input;
	if (column.type->variants != NULL)
	{
		column.variant = column.type->variant_for(&column, typmod);
		column.type = column.type->variants[column.variant];
	}
	return column;
}

/* The last columns give way first. */
static void
narrow_columns(BvtIndex *index, int room)
{
	for (int i = index->nkeys - 1; i >= 0 && least_axes(index) > room; i--)
		if (index->columns[i].type->is_wide)
		{
			index->columns[i].variant = 0;
			index->columns[i].type = index->columns[i].type->variants[0];
		}
}

/*
 * A scan is not told which columns the query wants.  If it offered an expression
 * whose value a row may lack, it would have to run that for queries that never asked.
 */
static bool
can_return_key(Relation relation, int column, const BvtType *type)
{
	bool is_expression = relation->rd_index->indkey.values[column] == 0;

	return type->decode != NULL &&
	       !(is_expression && (type->may_be_lossy || type->can_decode != NULL));
}

bool
bvt_can_return(Relation relation, int column)
{
	return column >= IndexRelationGetNumberOfKeyAttributes(relation) ||
	       can_return_key(relation, column, column_as_declared(relation, column).type);
}

BvtIndex *
bvt_new_index(Relation relation)
{
	BvtIndex *index = palloc0(sizeof(BvtIndex));

	bvt_init_store(&index->store, relation);
	index->file = bvt_file_id(relation);
	index->desc = RelationGetDescr(relation);
	index->nkeys = IndexRelationGetNumberOfKeyAttributes(relation);
	for (int i = 0; i < index->desc->natts; i++)
	{
		if (i < index->nkeys)
			index->columns[i] = column_as_declared(relation, i);
		if (i >= index->nkeys || index->columns[i].type->decode != NULL)
			index->decodable |= BVT_COLUMN(i);
		if (i >= index->nkeys || can_return_key(relation, i, index->columns[i].type))
			index->returnable |= BVT_COLUMN(i);
	}
	narrow_columns(index, BVT_MAX_AXES);
	if (least_axes(index) > BVT_MAX_AXES)
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
		        errmsg("a bvtree index cannot have more than %d dimensions", BVT_MAX_AXES),
		        errdetail("The key columns of index \"%s\" have %d.",
		                  RelationGetRelationName(relation), least_axes(index)),
		        errhint("A point, a range or a string has two dimensions, and a box four. Move "
		                "columns that are not searched to INCLUDE."));

	index->closer = (MemoryContextCallback){.func = close_tree, .arg = index};
	MemoryContextRegisterResetCallback(CurrentMemoryContext, &index->closer);
	return index;
}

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

/* Fails if the metapage does not match the columns. */
static bool
try_row_layout(BvtIndex *index)
{
	const BvtRowLayout *stored = bvt_row_layout(index->tree);
	BvtRowLayout row_layout;

	if (stored->axes == 0 && count_choosing(index) > 0)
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

static void
adopt_row_layout(BvtIndex *index)
{
	if (!try_row_layout(index))
		bvt_report_corruption(index->store.index, BVT_META_BLOCK,
		                      "the metapage does not match the index's columns");
}

void
bvt_open_tree(BvtIndex *index)
{
	index->tree = bvt_open(&index->store.host);
	if (bvt_format(index->tree) == 1)
		narrow_columns(index, 0);
	adopt_row_layout(index);
}

BvtIndex *
bvt_open_index(Relation relation)
{
	BvtIndex *index = bvt_new_index(relation);

	bvt_open_tree(index);
	return index;
}

BvtIndex *
bvt_open_if_readable(Relation relation)
{
	BvtIndex *index = bvt_new_index(relation);

	index->tree = bvt_open_if_sound(&index->store.host);
	return index->tree != NULL && try_row_layout(index) ? index : NULL;
}

/* With one column the two keys would hardly differ. */
static BvtLayout
wanted_layout(const BvtIndex *index)
{
	const BvtOptions *options = (const BvtOptions *) index->store.index->rd_options;

	if (index->nkeys == 1)
		return BVT_LAYOUT_LEADING;
	return options != NULL ? options->layout : BVT_LAYOUT_BOTH;
}

void
bvt_create_tree(BvtIndex *index)
{
	BvtRowLayout row_layout = {0};

	if (count_choosing(index) == 0)
		bvt_lay_out(index, row_layout.notes, &row_layout);
	bvt_create(&index->store.host, &row_layout, wanted_layout(index));
}

/* The columns with an axis choice share alike the axes that the others leave. */
uint32
bvt_choose_column_axes(const BvtIndex *index, int column, Datum value, bool isnull)
{
	const BvtType *type = index->columns[column].type;

	if (type->choose_axes == NULL)
		return type->axes;
	return type->choose_axes(value, isnull,
	                         1 + (BVT_MAX_AXES - least_axes(index)) / Max(1, count_choosing(index)),
	                         RelationGetIndexAttOptions(index->store.index, false)[column]);
}

void
bvt_settle_axes(BvtIndex *index, const uint32 *choices)
{
	BvtRowLayout row_layout;

	if (!bvt_lay_out(index, choices, &row_layout))
		elog(ERROR, "impossible axis choice for index \"%s\"",
		     RelationGetRelationName(index->store.index));
	bvt_settle_row_layout(index->tree, &row_layout);
	adopt_row_layout(index);
}

bool
bvt_index_has_row_layout(BvtIndex *index)
{
	if (!index->has_row_layout)
	{
		bvt_reload(index->tree);
		adopt_row_layout(index);
	}
	else
		bvt_row_layout_changed(index);
	return index->has_row_layout;
}

bool
bvt_row_layout_changed(BvtIndex *index)
{
	if (likely(index->generation == bvt_generation(index->tree)))
		return false;
	adopt_row_layout(index);
	return true;
}

void
bvt_start_all_rows(BvtIndex *index, BvtWindow *window)
{
	*window = (BvtWindow){.flags = UINT64_MAX};
	for (int axis = 0; axis < BVT_MAX_AXES; axis++)
		window->axis[axis].hull = BVT_WHOLE_SPAN;
	do
		bvt_start_window(index->tree, window);
	while (bvt_row_layout_changed(index));
}
