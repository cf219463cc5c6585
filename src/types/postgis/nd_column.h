/*
 * How a column of the n-dimensional class, geometry_ops_nd, is stored in an index row.
 *
 * The column's type modifier decides which dimensions it keeps, and whether it keeps points or
 * boxes.  The axes are those of the point in space, or of the box's lower corner and then its
 * upper.  M follows in a second unit, since it is mostly a time, and on another scale.  So does Z,
 * if the modifier's SRID says that x and y are degrees.
 *
 * A column without a modifier keeps boxes of all four dimensions.  PostGIS's operators disregard a
 * dimension that either side lacks, so a row must say which it lacks.  It has -0 there, and every
 * true zero is stored as +0.  An EMPTY value lies at infinity on every axis.
 */
#ifndef BVTREE_TYPES_POSTGIS_ND_COLUMN_H
#define BVTREE_TYPES_POSTGIS_ND_COLUMN_H

#include "types/postgis/column.h"
#include "types/postgis/layout.h"

/* As in PostGIS's GiST class. */
#define BVT_ND_DISTANCE_STRATEGY 13 /* <<->> */
#define BVT_ND_APPROACH_STRATEGY 20 /* |=| */

/* The dimensions are numbered alike, whichever of them a value or a column has. */
#define BVT_ND_Z 2
#define BVT_ND_M 3
#define BVT_ND_DIMENSIONS 4

/* The variant for a type modifier is one more than the sum of its TYPMOD_Z, TYPMOD_M and these. */
#define BVT_ND_POINTS 4
#define BVT_ND_DEGREES 8

/* And this is the variant for a column without one. */
#define BVT_ND_ANY_VARIANT 0

#define BVT_ND_LACKING bvt_from_real(-0.0)

/*
 * A value that reaches this far is odd.  PostGIS disregards a dimension in which a box ends at
 * FLT_MAX, and takes a distance of FLT_MAX or more for 0.
 */
#define BVT_ND_LIMIT (FLT_MAX / 8)

/* May a row lack a dimension that the column keeps? */
static inline bool
bvt_nd_is_mixed(const BvtColumn *column)
{
	return column->variant == BVT_ND_ANY_VARIANT;
}

static inline bool
bvt_nd_keeps(const BvtColumn *column, int dimension)
{
	return dimension < BVT_ND_Z || bvt_nd_is_mixed(column) ||
	       ((column->variant - 1) & (dimension == BVT_ND_Z ? TYPMOD_Z : TYPMOD_M)) != 0;
}

/* How many axes a dimension has.  A point is both ends of its box. */
static inline int
bvt_nd_ends(const BvtColumn *column)
{
	return bvt_gis_has_points(column) ? 1 : 2;
}

/* The number of dimensions in the first unit. */
static inline int
bvt_nd_space(const BvtColumn *column)
{
	return column->type->unit_axes / bvt_nd_ends(column);
}

/* Among the column's axes, for a dimension that it keeps. */
static inline int
bvt_nd_lower_axis(const BvtColumn *column, int dimension)
{
	if (dimension < bvt_nd_space(column))
		return dimension;
	return dimension == BVT_ND_M ? column->axes - bvt_nd_ends(column) : column->type->unit_axes;
}

static inline int
bvt_nd_upper_axis(const BvtColumn *column, int dimension)
{
	int to_upper = dimension < bvt_nd_space(column) ? bvt_nd_space(column) : 1;

	return bvt_nd_lower_axis(column, dimension) + (bvt_gis_has_points(column) ? 0 : to_upper);
}

/* Where a value with this header has the dimension among its ordinates, or -1 if it lacks it. */
static inline int
bvt_nd_ordinate(uint32 header, int dimension)
{
	if (dimension == BVT_ND_M)
		return (header & HAS_M) ? count_ordinates(header) - 1 : -1;
	return dimension < BVT_ND_Z || (header & HAS_Z) ? dimension : -1;
}

/* For a value that was read with BVT_ALL_ORDINATES. */
static inline bool
bvt_nd_is_ordinary(const BvtGisValue *value)
{
	return value->kind == BVT_GIS_BOXED &&
	       bvt_gis_magnitude(value, count_ordinates(value->header)) < BVT_ND_LIMIT;
}

/* nd_windows.c */
extern void bvt_nd_add_clauses(BvtCondition *condition, Datum argument);

/* nd_distances.c */
extern void bvt_nd_set_ordering(BvtOrdering *ordering, Datum argument);

#endif /* BVTREE_TYPES_POSTGIS_ND_COLUMN_H */
