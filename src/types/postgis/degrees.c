/*
 * Lower bounds on the distance in metres from a geography, for a column of geometries in degrees.
 * The cast to geography takes longitudes round the globe, as the points' <~> does, so we borrow
 * that ordering's bound.  But it folds a latitude beyond a pole back, and makes an edge a geodesic.
 */
#include "postgres.h"

#include "types/geometric/globe.h"
#include "types/postgis/column.h"

/* In degrees.  A larger polygon may have its outside taken for its inside. */
#define LARGEST_SHAPE 90

/* In radians.  PostGIS cannot tell a point from a short edge that is nearer: see distances.c. */
#define SLACK 1e-7

/* The origin, as the points on the globe that are within some angle of a centre. */
typedef struct Cap
{
	BvtOrdering from_centre;
	double angle;
	double radius; /* the least metres that a radian can be */
} Cap;

/* A geodesic between two places on a parallel, so many degrees apart, bulges toward the pole. */
static double
highest_latitude(double latitude, double width)
{
	if (latitude <= 0)
		return latitude;
	return atan2(sin(latitude * BVT_RADIANS_PER_DEGREE),
	             bvt_cos_latitude(latitude) * cos(width / 2 * BVT_RADIANS_PER_DEGREE)) /
	       BVT_RADIANS_PER_DEGREE;
}

/* For any geometry whose vertices are within these sides.  A NaN among them gives 0. */
static double
least_distance(const BvtOrdering *ordering, double west, double east, double south, double north)
{
	const Cap *cap = ordering->argument.pointer;
	const BvtMetric *metric = &cap->from_centre.metric;
	BvtSpan box[BVT_PLANE_DIMENSIONS];

	if (!(-90 <= south && south <= north && north <= 90 && west <= east))
		return 0;
	if (!bvt_gis_has_points(ordering->column))
	{
		if (!(east - west < LARGEST_SHAPE && north - south < LARGEST_SHAPE))
			return 0;
		north = fmax(north, highest_latitude(north, east - west));
		south = fmin(south, -highest_latitude(-south, east - west));
	}
	box[0] = (BvtSpan){bvt_from_real(west), bvt_from_real(east)};
	box[1] = (BvtSpan){bvt_from_real(south), bvt_from_real(north)};
	return fmax(0, (metric->bound(metric, box) / BVT_GLOBE_RADIUS - cap->angle) * cap->radius);
}

static double
bound(const BvtMetric *metric, const BvtSpan *box)
{
	const BvtOrdering *ordering = metric->arg;
	const BvtSpan *lower = box + metric->axis;
	const BvtSpan *upper = lower + bvt_gis_to_upper(ordering->column);

	return least_distance(ordering, bvt_to_real(lower[0].lo), bvt_to_real(upper[0].hi),
	                      bvt_to_real(lower[1].lo), bvt_to_real(upper[1].hi));
}

static BvtAccuracy
estimate(const BvtOrdering *ordering, const BvtRow *row, double *distance)
{
	const uint64_t *lower = row->values + ordering->column->axis;
	const uint64_t *upper = lower + bvt_gis_to_upper(ordering->column);

	*distance = 0;
	if (bvt_gis_row_is_odd(ordering->column, row))
		return BVT_AT_LEAST;
	if (bvt_gis_row_is_empty(ordering->column, row->values))
		return BVT_NO_DISTANCE;
	*distance = least_distance(ordering, bvt_to_real(lower[0]), bvt_to_real(upper[0]),
	                           bvt_to_real(lower[1]), bvt_to_real(upper[1]));
	return BVT_AT_LEAST;
}

/* Returns the angle from the centre to the farthest corner of a geography's box in space. */
static double
centre_of_box(const BvtGisValue *origin, Point *centre)
{
	double middle[BVT_GLOBE_DIMENSIONS];
	double length = 0;
	double chord = 0;

	for (int i = 0; i < BVT_GLOBE_DIMENSIONS; i++)
	{
		middle[i] = ((double) origin->lo[i] + origin->hi[i]) / 2;
		length = hypot(length, middle[i]);
	}
	centre->x = atan2(middle[1], middle[0]) / BVT_RADIANS_PER_DEGREE;
	centre->y = atan2(middle[2], hypot(middle[0], middle[1])) / BVT_RADIANS_PER_DEGREE;
	for (int i = 0; i < BVT_GLOBE_DIMENSIONS && length > 0; i++)
		chord = hypot(chord, Max(fabs(middle[i] / length - origin->lo[i]),
		                         fabs(middle[i] / length - origin->hi[i])));
	return length > 0 && chord < 2 && !origin->lacks_z ? 2 * asin(chord / 2) : M_PI;
}

void
bvt_gis_set_degrees_ordering(BvtOrdering *ordering, const BvtGisValue *origin, double radius)
{
	Cap *cap = palloc0(sizeof(Cap));
	Point centre;

	cap->angle = centre_of_box(origin, &centre) + SLACK;
	cap->radius = radius;
	cap->from_centre.metric.arg = &cap->from_centre;
	bvt_set_globe_ordering(&cap->from_centre, &centre);

	ordering->argument.pointer = cap;
	ordering->metric.bound = bound;
	ordering->estimate = estimate;
}
