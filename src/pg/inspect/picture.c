/* bvtree_svg(): its arguments, the sample of rows, and the choice of a level. */
#include "postgres.h"

#include <math.h>

#include "common/pg_prng.h"
#include "utils/geo_decls.h"

#include "core/api/inspect.h"
#include "core/api/scan.h"
#include "pg/inspect/inspect.h"
#include "pg/inspect/picture.h"

/* Unless told, we show the lowest level that has no more regions in view than this. */
#define READABLE_REGIONS 1200

/* These come last, after the index and perhaps the name of a tree. */
#define LEVEL_ARGUMENT (PG_NARGS() - 4)
#define X_ARGUMENT (PG_NARGS() - 3)
#define Y_ARGUMENT (PG_NARGS() - 2)
#define AREA_ARGUMENT (PG_NARGS() - 1)

/* The axes that can be drawn.  Of a value that is spread over several, that is only the first. */
typedef struct Dimensions
{
	int count;
	int axis[BVT_MAX_AXES];
} Dimensions;

static Dimensions
dimensions_of(const BvtIndex *index)
{
	Dimensions all = {0};

	for (int i = 0; i < index->nkeys && index->has_row_layout; i++)
		for (int part = 0; part < bvt_drawn_axes(&index->columns[i]); part++)
			all.axis[all.count++] = index->columns[i].axis + part;
	return all;
}

/* The axis that an argument names; failing that, the first that is not taken, or -1. */
static int
choose_axis(FunctionCallInfo fcinfo, int argument, int taken, const BvtIndex *index)
{
	Dimensions all = dimensions_of(index);
	int dimension = taken == 0 ? 2 : 1;

	if (PG_ARGISNULL(argument))
		return dimension <= all.count ? all.axis[dimension - 1] : -1;
	dimension = PG_GETARG_INT32(argument);
	if (all.count == 0)
		return -1; /* the first row has yet to decide what there is */
	if (dimension < 1 || dimension > all.count)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
		        errmsg("index \"%s\" has no dimension %d",
		               RelationGetRelationName(index->store.index), dimension),
		        errdetail("Its dimensions are numbered from 1 to %d.", all.count));
	return all.axis[dimension - 1];
}

static void
choose_scales(FunctionCallInfo fcinfo, const BvtIndex *index, BvtPicture *picture)
{
	int y = PG_ARGISNULL(Y_ARGUMENT) ? -1 : choose_axis(fcinfo, Y_ARGUMENT, -1, index);
	int x = choose_axis(fcinfo, X_ARGUMENT, y, index);

	y = choose_axis(fcinfo, Y_ARGUMENT, x, index);
	if (x == y && x >= 0)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
		        errmsg("x and y must be different dimensions"));
	picture->scale[0] = bvt_make_scale(index, x);
	picture->scale[1] = bvt_make_scale(index, y);
}

static void
set_area(BvtPicture *picture, const BOX *area)
{
	double lo[] = {area->low.x, area->low.y};
	double hi[] = {area->high.x, area->high.y};

	for (int side = 0; side < 2; side++)
	{
		if (!isfinite(lo[side]) || !isfinite(hi[side]))
			ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			        errmsg("the area to draw must be finite"));
		if (picture->scale[side].axis >= 0)
			bvt_set_scale(&picture->scale[side], lo[side], hi[side]);
	}
}

/* A reservoir sample.  The seed is fixed, so that one index gives one picture. */
static void
sample_rows(BvtIndex *index, BvtPicture *picture, bool has_area)
{
	BvtWindow window = {.flags = has_area ? 0 : UINT64_MAX};
	pg_prng_state random;
	BvtRow row;

	for (int axis = 0; axis < picture->axes; axis++)
		window.axis[axis].hull = BVT_WHOLE_SPAN;
	for (int side = 0; side < 2; side++)
		if (has_area && picture->scale[side].axis >= 0)
			window.axis[picture->scale[side].axis].hull = bvt_scale_span(&picture->scale[side]);

	pg_prng_seed(&random, 0);
	if (bvt_start_window(index->tree, &window, (BvtScanOptions){0}) != BVT_DONE)
		bvt_fail(&index->store.host, BVT_ROW_LAYOUT_CHANGED, 0, "its layout has just changed");
	while (bvt_next_in_window(index->tree, &row))
	{
		uint64 slot;

		if (row.flags != 0)
		{
			picture->unplaced++;
			continue;
		}
		slot = picture->ndots < BVT_MAX_DOTS ? (uint64) picture->ndots++
		                                     : pg_prng_uint64_range(&random, 0, picture->rows);
		picture->rows++;
		for (int side = 0; side < 2 && slot < BVT_MAX_DOTS; side++)
		{
			const BvtScale *scale = &picture->scale[side];

			picture->dots[side][slot] = scale->axis < 0
			                                ? pg_prng_double(&random)
			                                : bvt_scale_value(scale, row.values[scale->axis]);
		}
	}
}

static void
read_layer(BvtIndex *index, const BvtPicture *picture, int level, BvtLayer *layer)
{
	BvtView view;

	for (int side = 0; side < 2; side++)
	{
		view.axis[side] = picture->scale[side].axis;
		view.span[side] = bvt_scale_span(&picture->scale[side]);
	}
	if (layer->outlines == NULL)
		layer->outlines = palloc(BVT_MAX_REGIONS * sizeof(BvtOutline));
	layer->level = level;
	layer->sketch =
		bvt_sketch(index->tree, picture->key, &view, level, layer->outlines, BVT_MAX_REGIONS);
}

static void
read_layers(FunctionCallInfo fcinfo, BvtIndex *index, BvtPicture *picture)
{
	BvtLayer *regions = &picture->regions;

	read_layer(index, picture, 0, regions);
	if (PG_ARGISNULL(LEVEL_ARGUMENT))
	{
		while (regions->sketch.in_view > READABLE_REGIONS)
			read_layer(index, picture, regions->level + 1, regions);
	}
	else if (PG_GETARG_INT32(LEVEL_ARGUMENT) != 0)
	{
		int level = PG_GETARG_INT32(LEVEL_ARGUMENT);

		if (level < 0 || level >= regions->sketch.height)
			ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			        errmsg("index \"%s\" has no level %d", picture->name, level),
			        errdetail("Its leaves are on level 0, and its root is on level %d.",
			                  regions->sketch.height - 1));
		read_layer(index, picture, level, regions);
	}
	if (regions->level + 2 < regions->sketch.height)
		read_layer(index, picture, regions->level + 1, &picture->parents);
}

static Datum
picture_of(FunctionCallInfo fcinfo, const text *tree)
{
	bool has_area = !PG_ARGISNULL(AREA_ARGUMENT);
	BvtPicture picture = {0};
	BvtInspection inspection;
	BvtIndex *index;

	if (PG_ARGISNULL(0))
		PG_RETURN_NULL();
	inspection = bvt_begin_inspection(PG_GETARG_OID(0));
	index = inspection.index;
	picture.name = pstrdup(RelationGetRelationName(index->store.index));
	picture.key = tree != NULL ? bvt_named_tree(index, tree) : BVT_BALANCED;
	picture.is_one_of_two = bvt_layout(index->tree) == BVT_LAYOUT_BOTH;
	picture.axes = index->has_row_layout ? bvt_row_layout(index->tree)->axes : 0;
	choose_scales(fcinfo, index, &picture);
	if (has_area)
		set_area(&picture, PG_GETARG_BOX_P(AREA_ARGUMENT));

	for (int side = 0; side < 2; side++)
		picture.dots[side] = palloc(BVT_MAX_DOTS * sizeof(double));
	if (picture.axes > 0)
		sample_rows(index, &picture, has_area);
	for (int side = 0; side < 2 && !has_area; side++)
		bvt_fit_scale(&picture.scale[side], picture.dots[side], picture.ndots);

	read_layers(fcinfo, index, &picture);
	bvt_end_inspection(&inspection);
	PG_RETURN_TEXT_P(bvt_draw(&picture));
}

PG_FUNCTION_INFO_V1(bvtree_svg);

Datum
bvtree_svg(PG_FUNCTION_ARGS)
{
	return picture_of(fcinfo, NULL);
}

PG_FUNCTION_INFO_V1(bvtree_tree_svg);

Datum
bvtree_tree_svg(PG_FUNCTION_ARGS)
{
	return picture_of(fcinfo, PG_ARGISNULL(1) ? NULL : PG_GETARG_TEXT_PP(1));
}
