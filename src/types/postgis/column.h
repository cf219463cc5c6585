/*
 * How a column of the default class for geometry or geography is stored in an index row.
 *
 * A column that is declared to hold points has an axis for each dimension.  Rounding those
 * coordinates outward to float4 gives the box that PostGIS has for the point.  Any other column
 * has the box's lower corner and then its upper.  An EMPTY value lies at infinity on every axis,
 * where no box does.
 */
#ifndef BVTREE_TYPES_POSTGIS_COLUMN_H
#define BVTREE_TYPES_POSTGIS_COLUMN_H

#include "types/adapter.h"
#include "types/postgis/value.h"

/* The strategies are those of PostGIS's GiST classes. */
#define BVT_GIS_DISTANCE_STRATEGY 13     /* <-> */
#define BVT_GIS_BOX_DISTANCE_STRATEGY 14 /* <#> */

/* <#| is our own. */
#define BVT_GIS_SIDE_STRATEGY 43

/* So are these, which stand for ST_Distance().  The last two have a geography for their origin. */
#define BVT_GIS_PLANE_STRATEGY 44
#define BVT_GIS_SPHERE_STRATEGY 45
#define BVT_GIS_SPHEROID_STRATEGY 46

#define BVT_GIS_IN_METRES                                                                          \
	(BVT_STRATEGY(BVT_GIS_SPHERE_STRATEGY) | BVT_STRATEGY(BVT_GIS_SPHEROID_STRATEGY))

/* ST_Distance() rounds a geography's metres to this. */
#define BVT_GIS_ROUNDED_TO 1e-8

/* In a column of points, the first extra is the value's header, and this flag. */
#define BVT_GIS_NOT_KEPT (UINT64_C(1) << 32) /* the value must be read from the heap */

/* A geography with lacks_z is stored as reaching from minus this to this in z: past the sphere. */
#define BVT_GIS_ANY_Z 2.0

static inline bool
bvt_gis_has_points(const BvtColumn *column)
{
	return !column->type->has_extent;
}

/* What to add to an axis of the lower corner to get the upper corner's.  A point is both. */
static inline int
bvt_gis_to_upper(const BvtColumn *column)
{
	return bvt_gis_has_points(column) ? 0 : column->axes / 2;
}

static inline int
bvt_gis_dimensions(const BvtColumn *column)
{
	return column->axes - bvt_gis_to_upper(column);
}

static inline bool
bvt_gis_row_is_empty(const BvtColumn *column, const uint64_t *values)
{
	return values[column->axis] == bvt_from_real(INFINITY);
}

static inline bool
bvt_gis_row_is_odd(const BvtColumn *column, const BvtRow *row)
{
	return (row->flags & BVT_ODD_FLAG(column->axis)) != 0;
}

/* In a column of points. */
static inline uint32
bvt_gis_row_header(const BvtColumn *column, const uint64_t *values)
{
	return (uint32) values[column->extra];
}

/*
 * Does the row keep a point of so many ordinates?  A damaged header could claim more, and PostGIS
 * would then read beyond the point that we built.
 */
static inline bool
bvt_gis_row_has_point(const BvtColumn *column, const uint64_t *values, int ordinates)
{
	return values[column->extra] < BVT_GIS_NOT_KEPT &&
	       bvt_gis_ordinates(bvt_gis_row_header(column, values)) == ordinates;
}

/* Sets the axes for a value that is EMPTY, or else to be odd.  Returns what encode() does. */
static inline int
bvt_gis_encode_placeless(const BvtColumn *column, const BvtGisValue *value, uint64_t *values)
{
	for (int axis = 0; axis < column->axes; axis++)
		values[column->axis + axis] = bvt_from_real(value->kind == BVT_GIS_EMPTY ? INFINITY : 0);
	return value->kind == BVT_GIS_EMPTY ? BVT_PLAIN : BVT_ODD;
}

/* The gap between two intervals.  A box of the tree may end in a NaN, which leaves no gap. */
static inline double
bvt_gis_gap(double lo, double hi, double other_lo, double other_hi)
{
	return lo > other_hi ? lo - other_hi : hi < other_lo ? other_lo - hi : 0;
}

/* windows.c */
extern void bvt_gis_add_clauses(BvtCondition *condition, Datum argument);

/*
 * Sets a clause's spans on the two axes of one dimension, to the rows whose boxes compare with
 * the interval from lo to hi as the strategy says.  InvalidStrategy admits all that have a box.
 */
extern void bvt_gis_confine(BvtClause *clause, StrategyNumber strategy, float lo, float hi,
                            int lower_axis, int upper_axis);

/* sides.c.  `to_upper` is as bvt_gis_to_upper(), for x and y. */
extern void bvt_gis_set_side_ordering(BvtOrdering *ordering, Datum argument, int to_upper);

/* degrees.c.  For a geometry column, and a boxed geography.  No radian is shorter than `radius`. */
extern void bvt_gis_set_degrees_ordering(BvtOrdering *ordering, const BvtGisValue *origin,
                                         double radius);

/* distances.c */
extern void bvt_gis_set_ordering(BvtOrdering *ordering, Datum argument);

#endif /* BVTREE_TYPES_POSTGIS_COLUMN_H */
