/* What an index needs of a PostGIS geometry or geography, read from its first bytes. */
#ifndef BVTREE_TYPES_POSTGIS_VALUE_H
#define BVTREE_TYPES_POSTGIS_VALUE_H

#include <float.h>
#include <math.h>

/* A geometry's box lies in the plane, and a geography's in the space around the unit sphere. */
#define BVT_PLANE_DIMENSIONS 2
#define BVT_GLOBE_DIMENSIONS 3

/* x and y, or longitude and latitude; then Z and M, if it has them. */
#define BVT_MAX_ORDINATES 4

/* In place of a number of dimensions: a geometry's box with a side for each of its ordinates. */
#define BVT_ALL_ORDINATES BVT_MAX_ORDINATES

typedef enum BvtGisKind
{
	BVT_GIS_BOXED,
	BVT_GIS_EMPTY,
	BVT_GIS_ODD /* its box has a NaN, or a lower side above the upper, or is not known */
} BvtGisKind;

typedef struct BvtGisValue
{
	BvtGisKind kind;
	uint32 header; /* the SRID, and then a byte of flags */

	/* The box that the operators compare.  Set unless the value is EMPTY or an odd geography. */
	float lo[BVT_MAX_ORDINATES];
	float hi[BVT_MAX_ORDINATES];

	/*
	 * A geography with M but no Z, whose box is stored.  PostGIS may take that box's third
	 * dimension for M, and then does not compare it.
	 */
	bool lacks_z;

	/* How many the value has, if it is a point that bvt_gis_point() can rebuild; otherwise 0. */
	int ordinates;
	double point[BVT_MAX_ORDINATES]; /* not set for an EMPTY point */
} BvtGisValue;

/*
 * `dimensions` is BVT_GLOBE_DIMENSIONS for a geography, and BVT_PLANE_DIMENSIONS or
 * BVT_ALL_ORDINATES for a geometry.  `type` is that type's OID.
 */
extern void bvt_gis_read(Datum datum, Oid type, int dimensions, BvtGisValue *value);

/* Builds a point with this header.  If `ordinates` is null, the point is EMPTY. */
extern Datum bvt_gis_point(uint32 header, const double *ordinates);

/* The header for a new point of two ordinates. */
extern uint32 bvt_gis_header(uint32 srid, int dimensions);

/* The number of ordinates of a point with this header; 0 if bvt_gis_point() cannot build it. */
extern int bvt_gis_ordinates(uint32 header);

static inline uint32
bvt_gis_srid(uint32 header)
{
	return header >> 8 & 0x1FFFFF;
}

/* The greatest absolute value among the sides of a boxed value, in its first dimensions. */
static inline float
bvt_gis_magnitude(const BvtGisValue *value, int dimensions)
{
	float magnitude = 0;

	for (int i = 0; i < dimensions; i++)
		magnitude = Max(magnitude, Max(-value->lo[i], value->hi[i]));
	return magnitude;
}

/* A box's sides are rounded outward to float4, but never to an infinity. */
static inline float
bvt_gis_round_down(double real)
{
	float nearest = (float) (real > FLT_MAX ? FLT_MAX : real < -FLT_MAX ? -FLT_MAX : real);

	return nearest > real ? nextafterf(nearest, -FLT_MAX) : nearest;
}

static inline float
bvt_gis_round_up(double real)
{
	return -bvt_gis_round_down(-real);
}

#endif /* BVTREE_TYPES_POSTGIS_VALUE_H */
