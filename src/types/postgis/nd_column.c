/*
 * The n-dimensional class.  A column of points also keeps each value's header, and so can give
 * the value back.
 *
 * ALTER TABLE can drop a column's type modifier, and keep the index.  A value that the modifier
 * would have refused is then odd.
 */
#include "postgres.h"

#include "types/postgis/nd_column.h"
#include "types/postgis/shape.h"

static bool
fits_column(const BvtColumn *column, const BvtGisValue *value)
{
	for (int dimension = BVT_ND_Z; dimension < BVT_ND_DIMENSIONS; dimension++)
		if (bvt_nd_keeps(column, dimension) != (bvt_nd_ordinate(value->header, dimension) >= 0) &&
		    !bvt_nd_is_mixed(column))
			return false;
	return !bvt_gis_has_points(column) || value->ordinates > 0;
}

static int
encode_box(const BvtColumn *column, Datum datum, uint64_t *values)
{
	uint64_t *axes = values + column->axis;
	BvtGisValue value;

	bvt_gis_read(datum, column->input, BVT_ALL_ORDINATES, &value);
	if (!bvt_nd_is_ordinary(&value) || !fits_column(column, &value))
		return bvt_gis_encode_placeless(column, &value, values);
	for (int dimension = 0; dimension < BVT_ND_DIMENSIONS; dimension++)
	{
		int i = bvt_nd_ordinate(value.header, dimension);

		if (!bvt_nd_keeps(column, dimension))
			continue;
		axes[bvt_nd_lower_axis(column, dimension)] =
			i < 0 ? BVT_ND_LACKING : bvt_from_real(value.lo[i] + 0.0);
		axes[bvt_nd_upper_axis(column, dimension)] =
			i < 0 ? BVT_ND_LACKING : bvt_from_real(value.hi[i] + 0.0);
	}
	return BVT_PLAIN;
}

/* The axes are the point's ordinates, in their own order. */
static int
encode_point(const BvtColumn *column, Datum datum, uint64_t *values)
{
	BvtGisValue value;
	bool is_kept;

	bvt_gis_read(datum, column->input, BVT_ALL_ORDINATES, &value);
	is_kept =
		fits_column(column, &value) && (value.kind == BVT_GIS_EMPTY || bvt_nd_is_ordinary(&value));
	values[column->extra] = value.header | (is_kept ? 0 : BVT_GIS_NOT_KEPT);
	if (!is_kept || value.kind == BVT_GIS_EMPTY)
		return bvt_gis_encode_placeless(column, &value, values);
	for (int i = 0; i < column->axes; i++)
		values[column->axis + i] = bvt_from_real(value.point[i]);
	return BVT_PLAIN;
}

static bool
can_decode(const BvtColumn *column, const uint64_t *values)
{
	return bvt_gis_row_has_point(column, values, column->axes);
}

static Datum
decode(const BvtColumn *column, const uint64_t *values, void *space)
{
	double ordinates[BVT_MAX_ORDINATES];

	for (int i = 0; i < column->axes; i++)
		ordinates[i] = bvt_to_real(values[column->axis + i]);
	return bvt_gis_point(bvt_gis_row_header(column, values),
	                     bvt_gis_row_is_empty(column, values) ? NULL : ordinates);
}

/*
 * EPSG numbers the common systems of longitude and latitude from 4000 to 4999; 4978 is the best
 * known of the others there.  A wrong guess costs only speed.
 */
static bool
is_in_degrees(int srid)
{
	return srid >= 4000 && srid <= 4999 && srid != 4978;
}

static int
variant_for(const BvtColumn *column, int32 typmod)
{
	if (typmod < 0)
		return BVT_ND_ANY_VARIANT;
	return 1 + (typmod & (TYPMOD_Z | TYPMOD_M)) + (typmod_is_point(typmod) ? BVT_ND_POINTS : 0) +
	       (is_in_degrees(typmod_srid(typmod)) ? BVT_ND_DEGREES : 0);
}

static const BvtType *const variants[18];

#define EVERY_VARIANT                                                                              \
	.input_symbol = "LWGEOM_in", .kind = BVT_REAL, .variants = variants,                           \
	.variant_for = variant_for, .add_clauses = bvt_nd_add_clauses,                                 \
	.set_ordering = bvt_nd_set_ordering,                                                           \
	.conditions = BVT_STRATEGY(RTOverlapStrategyNumber) | BVT_STRATEGY(RTSameStrategyNumber) |     \
	              BVT_STRATEGY(RTContainsStrategyNumber) |                                         \
	              BVT_STRATEGY(RTContainedByStrategyNumber) |                                      \
	              BVT_STRATEGY(BVT_GIS_OVERLAPS_3D_STRATEGY),                                      \
	.orderings = BVT_STRATEGY(BVT_ND_DISTANCE_STRATEGY) | BVT_STRATEGY(BVT_ND_APPROACH_STRATEGY) | \
	             BVT_STRATEGY(BVT_GIS_SIDE_STRATEGY)

/* With so many dimensions in the first unit, and so many in the second. */
#define BOXES(space, apart)                                                                        \
	EVERY_VARIANT, .axes = 2 * ((space) + (apart)), .unit_axes = 2 * (space),                      \
				   .interleaves_units = (apart) > 0, .has_extent = true, .encode = encode_box

#define POINTS(space, apart)                                                                       \
	EVERY_VARIANT, .axes = (space) + (apart), .unit_axes = (space),                                \
				   .interleaves_units = (apart) > 0, .extras = 1, .encode = encode_point,          \
				   .decode = decode, .can_decode = can_decode

/* With x and y alone, with M, with Z, and with both.  `z_apart` is 0 or 1. */
#define FOUR_VARIANTS(KIND, z_apart)                                                               \
	&(const BvtType){KIND(2, 0)}, &(const BvtType){KIND(2, 1)},                                    \
		&(const BvtType){KIND(3 - (z_apart), z_apart)}, &(const BvtType)                           \
	{                                                                                              \
		KIND(3 - (z_apart), 1 + (z_apart))                                                         \
	}

static const BvtType geometry_nd_type = {BOXES(3, 1)};

static const BvtType *const variants[] = {
	&geometry_nd_type,       FOUR_VARIANTS(BOXES, 0),  FOUR_VARIANTS(POINTS, 0),
	FOUR_VARIANTS(BOXES, 1), FOUR_VARIANTS(POINTS, 1), NULL,
};

BVT_TYPE_FUNCTION(bvtree_geometry_nd_type, geometry_nd_type);
