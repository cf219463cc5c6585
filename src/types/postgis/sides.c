/*
 * The sides of a geometry's box, by which bvtree_extent() and bvtree_rim() find a column's
 * outermost rows.  They are numbered from 1: xmin, ymin, -xmax and -ymax.  So the least value
 * is always the outermost.
 */
#include "postgres.h"

#include "types/postgis/column.h"
#include "types/postgis/library.h"

#define SIDES (2 * BVT_PLANE_DIMENSIONS)

/* In an ordering's argument. */
#define SIDE_AXIS 0
#define SIDE_IS_UPPER 1

/* Counts from 0. */
static int
checked_side(int32 number)
{
	if (number < 1 || number > SIDES)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
		        errmsg("side of a box must be between 1 and %d", SIDES));
	return number - 1;
}

/* Reads the call's first argument.  Fails if it is EMPTY, or if its box has a NaN. */
static bool
read_box(FunctionCallInfo fcinfo, BvtGisValue *value)
{
	bvt_gis_read(PG_GETARG_DATUM(0), bvt_gis_argument_type(fcinfo), BVT_PLANE_DIMENSIONS, value);
	return value->kind == BVT_GIS_BOXED;
}

PG_FUNCTION_INFO_V1(bvtree_box_side);

Datum
bvtree_box_side(PG_FUNCTION_ARGS)
{
	int side = checked_side(PG_GETARG_INT32(1));
	BvtGisValue value;

	if (!read_box(fcinfo, &value))
		PG_RETURN_NULL();
	PG_RETURN_FLOAT8(side < BVT_PLANE_DIMENSIONS ? value.lo[side]
	                                             : -value.hi[side - BVT_PLANE_DIMENSIONS]);
}

PG_FUNCTION_INFO_V1(bvtree_is_on_rim);

/* The arguments are a geometry, and xmin, ymin, xmax and ymax. */
Datum
bvtree_is_on_rim(PG_FUNCTION_ARGS)
{
	BvtGisValue value;

	PG_RETURN_BOOL(read_box(fcinfo, &value) &&
	               (value.lo[0] <= PG_GETARG_FLOAT4(1) || value.lo[1] <= PG_GETARG_FLOAT4(2) ||
	                value.hi[0] >= PG_GETARG_FLOAT4(3) || value.hi[1] >= PG_GETARG_FLOAT4(4)));
}

/* The least side of any row whose coordinate is in the span. */
static double
least_side(const BvtOrdering *ordering, BvtSpan span)
{
	double real =
		ordering->argument.word[SIDE_IS_UPPER] ? -bvt_to_real(span.hi) : bvt_to_real(span.lo);

	/* A box of the tree can reach beyond the infinities, to NaNs. */
	return isnan(real) ? -FLT_MAX : bvt_gis_round_down(real);
}

/* A page of EMPTY rows comes last, whichever the side. */
static double
bound(const BvtMetric *metric, const BvtSpan *box)
{
	const BvtOrdering *ordering = metric->arg;
	BvtSpan span = box[ordering->argument.word[SIDE_AXIS]];

	return span.lo >= bvt_from_real(INFINITY) ? INFINITY : least_side(ordering, span);
}

static BvtAccuracy
estimate(const BvtOrdering *ordering, const BvtRow *row, double *side)
{
	*side = -INFINITY;
	if (bvt_gis_row_is_odd(ordering->column, row))
		return BVT_AT_LEAST;
	if (bvt_gis_row_is_empty(ordering->column, row->values))
		return BVT_NO_DISTANCE;
	*side = least_side(ordering, bvt_only(row->values[ordering->argument.word[SIDE_AXIS]]));
	return BVT_EXACTLY;
}

void
bvt_gis_set_side_ordering(BvtOrdering *ordering, Datum argument, int to_upper)
{
	int side = checked_side(DatumGetInt32(argument));
	bool is_upper = side >= BVT_PLANE_DIMENSIONS;

	ordering->argument.word[SIDE_AXIS] =
		ordering->column->axis + side % BVT_PLANE_DIMENSIONS + (is_upper ? to_upper : 0);
	ordering->argument.word[SIDE_IS_UPPER] = is_upper;
	ordering->metric.bound = bound;
	ordering->estimate = estimate;
}
