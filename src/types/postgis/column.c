/*
 * The default classes for PostGIS's geometry and geography.
 *
 * A column of boxes cannot give its values back.  A column of points can: it has an extra for the
 * header, and one for each ordinate that is not an axis.  Other shapes can reach such a column
 * once ALTER TABLE has dropped its type modifier.  They are odd, and are read from the heap.
 */
#include "postgres.h"

#include "types/postgis/column.h"
#include "types/postgis/layout.h"
#include "types/postgis/shape.h"

static int
encode_box(const BvtColumn *column, Datum datum, uint64_t *values)
{
	int dimensions = bvt_gis_dimensions(column);
	BvtGisValue value;

	bvt_gis_read(datum, column->input, dimensions, &value);
	if (value.kind != BVT_GIS_BOXED)
		return bvt_gis_encode_placeless(column, &value, values);
	if (value.lacks_z)
	{
		value.lo[2] = -BVT_GIS_ANY_Z;
		value.hi[2] = BVT_GIS_ANY_Z;
	}
	for (int i = 0; i < dimensions; i++)
	{
		values[column->axis + i] = bvt_from_real(value.lo[i]);
		values[column->axis + dimensions + i] = bvt_from_real(value.hi[i]);
	}
	return BVT_PLAIN;
}

/* A geometry's axes are its first two ordinates.  A geography's are x, y and z on the sphere. */
static int
ordinates_on_axes(const BvtColumn *column)
{
	return column->axes == BVT_PLANE_DIMENSIONS ? BVT_PLANE_DIMENSIONS : 0;
}

static int
ordinates_kept(const BvtColumn *column)
{
	return ordinates_on_axes(column) + column->type->extras - 1;
}

/* The ordinate's place among a row's values. */
static int
place_of_ordinate(const BvtColumn *column, int ordinate)
{
	int on_axes = ordinates_on_axes(column);

	return ordinate < on_axes ? column->axis + ordinate : column->extra + 1 + ordinate - on_axes;
}

/* Fails unless the value is a finite point. */
static bool
set_point_axes(const BvtColumn *column, const BvtGisValue *value, uint64_t *values)
{
	if (value->kind != BVT_GIS_BOXED || value->lacks_z)
		return false;
	for (int i = 0; i < column->axes; i++)
	{
		/* On the globe, any number that rounds outward to the box will do.  Its middle packs best.
		 */
		double at = ((double) value->lo[i] + value->hi[i]) / 2;

		if (column->axes == BVT_PLANE_DIMENSIONS)
		{
			if (value->ordinates == 0 || !isfinite(value->point[i]))
				return false;
			at = value->point[i];
		}
		else if (value->ordinates == 0 && (fabs(at) > 1 || bvt_gis_round_down(at) != value->lo[i] ||
		                                   bvt_gis_round_up(at) != value->hi[i]))
			return false;
		values[column->axis + i] = bvt_from_real(at);
	}
	return true;
}

static int
encode_point(const BvtColumn *column, Datum datum, uint64_t *values)
{
	int count = ordinates_kept(column);
	BvtGisValue value;
	bool is_odd = false;
	bool is_kept;

	bvt_gis_read(datum, column->input, column->axes, &value);
	if (!set_point_axes(column, &value, values))
		is_odd = bvt_gis_encode_placeless(column, &value, values) == BVT_ODD;

	is_kept = !is_odd && value.ordinates == count;
	values[column->extra] = value.header | (is_kept ? 0 : BVT_GIS_NOT_KEPT);
	for (int i = ordinates_on_axes(column); i < count; i++)
		values[place_of_ordinate(column, i)] =
			bvt_from_real(is_kept && value.kind == BVT_GIS_BOXED ? value.point[i] : 0);
	return is_odd ? BVT_ODD : BVT_PLAIN;
}

static bool
can_decode(const BvtColumn *column, const uint64_t *values)
{
	return bvt_gis_row_has_point(column, values, ordinates_kept(column));
}

static Datum
decode(const BvtColumn *column, const uint64_t *values, void *space)
{
	double ordinates[BVT_MAX_ORDINATES];

	for (int i = 0; i < ordinates_kept(column); i++)
		ordinates[i] = bvt_to_real(values[place_of_ordinate(column, i)]);
	return bvt_gis_point(bvt_gis_row_header(column, values),
	                     bvt_gis_row_is_empty(column, values) ? NULL : ordinates);
}

/* Variant 0 keeps boxes.  Variants 1, 2 and 3 keep points of two, three and four ordinates. */
static int
variant_for(const BvtColumn *column, int32 typmod)
{
	if (!typmod_is_point(typmod))
		return 0;
	return 1 + ((typmod & TYPMOD_Z) != 0) + ((typmod & TYPMOD_M) != 0);
}

static const BvtType *const geometry_variants[5];
static const BvtType *const geography_variants[5];

#define EITHER_TYPE                                                                                \
	.kind = BVT_REAL, .variant_for = variant_for, .add_clauses = bvt_gis_add_clauses,              \
	.set_ordering = bvt_gis_set_ordering

#define GEOMETRY                                                                                   \
	EITHER_TYPE, .input_symbol = "LWGEOM_in", .variants = geometry_variants,                       \
				 .conditions = (BVT_STRATEGY(RTOverAboveStrategyNumber + 1) - BVT_STRATEGY(1)) |   \
	                           BVT_STRATEGY(BVT_GIS_OVERLAPS_SHAPE_STRATEGY) |                     \
	                           BVT_STRATEGY(BVT_GIS_WITHIN_SHAPE_STRATEGY),                        \
				 .orderings = BVT_STRATEGY(BVT_GIS_DISTANCE_STRATEGY) |                            \
	                          BVT_STRATEGY(BVT_GIS_BOX_DISTANCE_STRATEGY) |                        \
	                          BVT_STRATEGY(BVT_GIS_SIDE_STRATEGY) |                                \
	                          BVT_STRATEGY(BVT_GIS_PLANE_STRATEGY) | BVT_GIS_IN_METRES

#define GEOGRAPHY                                                                                  \
	EITHER_TYPE, .input_symbol = "geography_in", .variants = geography_variants,                   \
				 .conditions = BVT_STRATEGY(RTOverlapStrategyNumber),                              \
				 .orderings = BVT_STRATEGY(BVT_GIS_DISTANCE_STRATEGY) | BVT_GIS_IN_METRES

#define BOXES(dimensions)                                                                          \
	.axes = 2 * (dimensions), .has_extent = true, .has_exact_conditions = true, .encode = encode_box

#define POINTS(dimensions, further_ordinates)                                                      \
	.axes = (dimensions), .extras = 1 + (further_ordinates), .encode = encode_point,               \
	.decode = decode, .can_decode = can_decode

static const BvtType geometry_type = {GEOMETRY, BOXES(BVT_PLANE_DIMENSIONS)};

static const BvtType *const geometry_variants[] = {
	&geometry_type,
	&(const BvtType){GEOMETRY, POINTS(BVT_PLANE_DIMENSIONS, 0)},
	&(const BvtType){GEOMETRY, POINTS(BVT_PLANE_DIMENSIONS, 1)},
	&(const BvtType){GEOMETRY, POINTS(BVT_PLANE_DIMENSIONS, 2)},
	NULL,
};

static const BvtType geography_type = {GEOGRAPHY, BOXES(BVT_GLOBE_DIMENSIONS)};

static const BvtType *const geography_variants[] = {
	&geography_type,
	&(const BvtType){GEOGRAPHY, POINTS(BVT_GLOBE_DIMENSIONS, 2)},
	&(const BvtType){GEOGRAPHY, POINTS(BVT_GLOBE_DIMENSIONS, 3)},
	&(const BvtType){GEOGRAPHY, POINTS(BVT_GLOBE_DIMENSIONS, 4)},
	NULL,
};

BVT_TYPE_FUNCTION(bvtree_geometry_type, geometry_type);
BVT_TYPE_FUNCTION(bvtree_geography_type, geography_type);
