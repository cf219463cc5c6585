/* Creating and opening an index. */
#include "postgres.h"

#include "core/api/scan.h"
#include "pg/index/columns.h"
#include "pg/index/row_layout.h"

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

BvtIndex *
bvt_new_index(Relation relation)
{
	BvtIndex *index = palloc0(sizeof(BvtIndex));

	bvt_init_store(&index->store, relation);
	index->file = bvt_file_id(relation);
	index->desc = RelationGetDescr(relation);
	index->nkeys = IndexRelationGetNumberOfKeyAttributes(relation);
	bvt_describe_columns(index);

	index->closer = (MemoryContextCallback){.func = close_tree, .arg = index};
	MemoryContextRegisterResetCallback(CurrentMemoryContext, &index->closer);
	return index;
}

void
bvt_open_tree(BvtIndex *index)
{
	index->tree = bvt_open(&index->store.host);
	if (bvt_format(index->tree) == 1)
		bvt_narrow_columns(index, 0);
	bvt_adopt_row_layout(index);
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

	index->store.is_trial = true;
	index->tree = bvt_open_if_sound(&index->store.host);
	return index->tree != NULL && bvt_try_row_layout(index) ? index : NULL;
}

/* One column gets one tree: its leading and its balanced key would hardly differ. */
static BvtLayout
wanted_layout(const BvtIndex *index)
{
	const BvtOptions *options = (const BvtOptions *) index->store.index->rd_options;

	if (index->nkeys == 1)
		return index->columns[0].type->interleaves_units ? BVT_LAYOUT_BALANCED : BVT_LAYOUT_LEADING;
	return options != NULL ? options->layout : BVT_LAYOUT_BOTH;
}

void
bvt_create_tree(BvtIndex *index)
{
	BvtRowLayout row_layout = {0};

	if (bvt_count_choosing(index) == 0)
		bvt_lay_out(index, row_layout.notes, &row_layout);
	bvt_create(&index->store.host, &row_layout, wanted_layout(index));
}

static BvtStatus
start_window(BvtIndex *index, void *window)
{
	return bvt_start_window(index->tree, window, (BvtScanOptions){0});
}

void
bvt_start_all_rows(BvtIndex *index, BvtWindow *window)
{
	*window = (BvtWindow){.flags = UINT64_MAX};
	for (int axis = 0; axis < BVT_MAX_AXES; axis++)
		window->axis[axis].hull = BVT_WHOLE_SPAN;
	bvt_with_row_layout(index, start_window, window);
}
