/*
 * The orderings of the n-dimensional class.  The gap between two boxes is a lower bound on both.
 *
 * <<->> is the distance in the dimensions that both sides have, M included.  It is 0 if either is
 * EMPTY.  |=| is the distance in space at which two trajectories pass each other.  M is their time,
 * and it is null if they have none in common.
 *
 * So a gap counts only for rows that are not EMPTY, and have its dimension.  The metric's terms
 * therefore start with no weight, and localize() gives it to them where a page has no other rows.
 */
#include "postgres.h"

#include "types/postgis/nd_column.h"

/* Shares of a coordinate's size, and of a distance, that PostGIS's arithmetic may be off by. */
#define ORIGIN_SLACK 1e-10
#define SHRINK (1 - 1e-9)

/* The square of a smaller distance is zero. */
#define UNDERFLOW 1e-150

/* In the argument of |=|: the origin's times.  That of <<->> has the ordinates of a point. */
#define EARLIEST 0
#define LATEST 1

/* In the memo: the origin's header. */
#define ORIGIN_HEADER 0

/* Does the term hold for all the rows whose coordinates on its axes are within these spans? */
static inline bool
term_holds(const BvtColumn *column, const BvtTerm *term, BvtSpan lower, BvtSpan upper)
{
	if (upper.hi > bvt_from_real(FLT_MAX))
		return false;
	return !bvt_nd_is_mixed(column) || term->lo_axis < column->axis + BVT_ND_Z ||
	       lower.lo > BVT_ND_LACKING || lower.hi < BVT_ND_LACKING;
}

static inline double
squared_gap(const BvtColumn *column, const BvtTerm *term, BvtSpan lower, BvtSpan upper)
{
	double gap = bvt_gis_gap(bvt_to_real(lower.lo), bvt_to_real(upper.hi), term->lo, term->hi);

	return term_holds(column, term, lower, upper) ? gap * gap : 0;
}

static void
localize(BvtMetric *metric, const BvtSpan *box)
{
	const BvtOrdering *ordering = metric->arg;

	for (BvtTerm *term = metric->terms; term < metric->terms + metric->nterms; term++)
		if (term_holds(ordering->column, term, box[term->lo_axis], box[term->hi_axis]))
			term->weight = SHRINK;
}

static double
bound_on_distance(const BvtMetric *metric, const BvtSpan *box)
{
	const BvtOrdering *ordering = metric->arg;
	double squares = 0;

	for (const BvtTerm *term = metric->terms; term < metric->terms + metric->nterms; term++)
		squares += squared_gap(ordering->column, term, box[term->lo_axis], box[term->hi_axis]);
	return sqrt(squares) * SHRINK;
}

static BvtAccuracy
estimate_distance(const BvtOrdering *ordering, const BvtRow *row, double *distance)
{
	const BvtMetric *metric = &ordering->metric;
	double squares = 0;

	*distance = 0;
	if (bvt_gis_row_is_odd(ordering->column, row))
		return BVT_AT_LEAST;
	if (bvt_gis_row_is_empty(ordering->column, row->values))
		return BVT_EXACTLY;
	for (const BvtTerm *term = metric->terms; term < metric->terms + metric->nterms; term++)
		squares += squared_gap(ordering->column, term, bvt_only(row->values[term->lo_axis]),
		                       bvt_only(row->values[term->hi_axis]));
	*distance = sqrt(squares) * SHRINK;
	return BVT_AT_LEAST;
}

static BvtAccuracy
estimate_from_empty(const BvtOrdering *ordering, const BvtRow *row, double *distance)
{
	*distance = 0;
	return BVT_EXACTLY;
}

/* Between two points, our own arithmetic differs from the operator's only in the last bits. */
static bool
bracket_between_points(const BvtOrdering *ordering, Datum datum, double *least, double *most)
{
	uint32 origin_header = (uint32) ordering->memo.word[ORIGIN_HEADER];
	double squares = 0;
	BvtGisValue value;

	bvt_gis_read(datum, ordering->column->input, BVT_ALL_ORDINATES, &value);
	if (value.ordinates == 0 || !bvt_nd_is_ordinary(&value))
		return false;
	for (int dimension = 0; dimension < BVT_ND_DIMENSIONS; dimension++)
	{
		int own = bvt_nd_ordinate(value.header, dimension);
		int origin = bvt_nd_ordinate(origin_header, dimension);
		double gap =
			own >= 0 && origin >= 0 ? value.point[own] - ordering->argument.real[origin] : 0;

		squares += gap * gap;
	}
	*least = sqrt(squares) * SHRINK - UNDERFLOW;
	*most = sqrt(squares) / SHRINK + UNDERFLOW;
	return true;
}

/* Do all the rows with these spans on the axes of M end before the origin begins, or the reverse?
 */
static bool
miss_in_time(const BvtOrdering *ordering, BvtSpan lower, BvtSpan upper)
{
	return bvt_to_real(lower.lo) > ordering->argument.real[LATEST] ||
	       bvt_to_real(upper.hi) < ordering->argument.real[EARLIEST];
}

static double
bound_on_approach(const BvtMetric *metric, const BvtSpan *box)
{
	const BvtOrdering *ordering = metric->arg;
	const BvtColumn *column = ordering->column;

	if (miss_in_time(ordering, box[column->axis + bvt_nd_lower_axis(column, BVT_ND_M)],
	                 box[column->axis + bvt_nd_upper_axis(column, BVT_ND_M)]))
		return INFINITY;
	return bound_on_distance(metric, box);
}

/* The operator refuses what is no trajectory.  So it does not matter where such a row is put. */
static BvtAccuracy
estimate_approach(const BvtOrdering *ordering, const BvtRow *row, double *distance)
{
	const BvtColumn *column = ordering->column;
	const uint64_t *axes = row->values + column->axis;

	if (!bvt_gis_row_is_odd(column, row) &&
	    miss_in_time(ordering, bvt_only(axes[bvt_nd_lower_axis(column, BVT_ND_M)]),
	                 bvt_only(axes[bvt_nd_upper_axis(column, BVT_ND_M)])))
		return BVT_NO_DISTANCE;
	return estimate_distance(ordering, row, distance);
}

/* One for each of the first dimensions that both the origin and the column have. */
static void
add_terms(BvtOrdering *ordering, const BvtGisValue *origin, int dimensions)
{
	const BvtColumn *column = ordering->column;
	BvtMetric *metric = &ordering->metric;

	for (int dimension = 0; dimension < dimensions; dimension++)
	{
		int i = bvt_nd_ordinate(origin->header, dimension);
		double lo;
		double hi;
		double slack;

		if (i < 0 || !bvt_nd_keeps(column, dimension))
			continue;
		lo = origin->ordinates > 0 ? origin->point[i] : origin->lo[i];
		hi = origin->ordinates > 0 ? origin->point[i] : origin->hi[i];
		slack = Max(-lo, hi) * ORIGIN_SLACK;
		metric->terms[metric->nterms++] = (BvtTerm){
			column->axis + bvt_nd_lower_axis(column, dimension),
			column->axis + bvt_nd_upper_axis(column, dimension), lo - slack, hi + slack, 0};
	}
	metric->localize = localize;
}

static void
set_distance_ordering(BvtOrdering *ordering, const BvtGisValue *origin)
{
	add_terms(ordering, origin, BVT_ND_DIMENSIONS);
	if (origin->ordinates == 0)
		return;
	memcpy(ordering->argument.real, origin->point, origin->ordinates * sizeof(double));
	ordering->memo.word[ORIGIN_HEADER] = origin->header;
	ordering->bracket = bracket_between_points;
}

static void
set_approach_ordering(BvtOrdering *ordering, const BvtGisValue *origin)
{
	int time = bvt_nd_ordinate(origin->header, BVT_ND_M);

	if (time < 0 || !bvt_nd_keeps(ordering->column, BVT_ND_M))
		return;
	add_terms(ordering, origin, BVT_ND_M);
	ordering->argument.real[EARLIEST] = origin->lo[time];
	ordering->argument.real[LATEST] = origin->hi[time];
	ordering->metric.bound = bound_on_approach;
	ordering->estimate = estimate_approach;
}

/* Without terms, every bound is 0, and the operator is called for all rows. */
void
bvt_nd_set_ordering(BvtOrdering *ordering, Datum argument)
{
	BvtGisValue origin;

	if (ordering->strategy == BVT_GIS_SIDE_STRATEGY)
	{
		bvt_gis_set_side_ordering(ordering, argument, bvt_nd_upper_axis(ordering->column, 0));
		return;
	}
	bvt_gis_read(argument, ordering->column->input, BVT_ALL_ORDINATES, &origin);
	ordering->metric.norm = BVT_NORM_EUCLID;
	ordering->metric.odd_bound = 0;
	ordering->metric.bound = bound_on_distance;
	ordering->estimate = origin.kind == BVT_GIS_EMPTY ? estimate_from_empty : estimate_distance;
	if (!bvt_nd_is_ordinary(&origin))
		return;
	if (ordering->strategy == BVT_ND_DISTANCE_STRATEGY)
		set_distance_ordering(ordering, &origin);
	else
		set_approach_ordering(ordering, &origin);
}
