/*
 * The orderings <-> and <#>.  We compute <#>, and <-> between two points of the plane, exactly as
 * the operator does.  For all else the gap between the boxes is a lower bound.
 *
 * The metric's terms hold the origin's box, widened by whatever rounding may take from a
 * distance.  A bound that was too high by one bit could put two rows in the wrong order.
 */
#include "postgres.h"

#include "types/postgis/column.h"
#include "types/postgis/paths.h"

/* On a processor with fused multiply-add, PostGIS's results may differ from ours in the last bit.
 */
#ifdef __FP_FAST_FMA
#define ROUNDS_AS_WE_DO false
#else
#define ROUNDS_AS_WE_DO true
#endif

/* Shares of a coordinate's size, and of a distance, that the arithmetic on shapes may be off by. */
#define ORIGIN_SLACK 1e-10
#define ROW_SLACK 1e-14
#define SHRINK (1 - 1e-9)

/*
 * On the unit sphere.  PostGIS compares cosines to see whether a point lies on an edge, and near 1
 * those cannot tell angles of up to 4e-8 apart.  And a point's coordinates are not exact.
 */
#define GLOBE_SLACK 6e-8
#define GLOBE_POINT_SLACK (FLT_EPSILON / 4)

/* The square of a smaller distance is zero. */
#define UNDERFLOW 1e-150

/* In the argument of an ordering by <->.  That of <#> has the origin's box. */
#define ORIGIN_SRID 0
#define ORIGIN_X 1 /* if it is a point of the plane */
#define ORIGIN_Y 2

/* In the memo of an ordering on the globe: the last origin's SRID plus one, and its radius. */
#define KNOWN_SRID 0
#define KNOWN_RADIUS 1

/* The step that measures the radius. */
#define STEP_DEGREES 0.01

static void
add_term(BvtOrdering *ordering, double lo, double hi, double weight)
{
	BvtMetric *metric = &ordering->metric;
	int axis = metric->axis + metric->nterms;

	metric->terms[metric->nterms++] =
		(BvtTerm){axis, axis + bvt_gis_to_upper(ordering->column), lo, hi, weight};
}

/* Rounding never reverses an order, so this is no more than gap_to_row() for any row in the box. */
static inline double
gap_to_box(const BvtMetric *metric, const BvtSpan *box)
{
	double squares = 0;

	for (const BvtTerm *term = metric->terms; term < metric->terms + metric->nterms; term++)
	{
		double gap = bvt_gis_gap(bvt_to_real(box[term->lo_axis].lo),
		                         bvt_to_real(box[term->hi_axis].hi), term->lo, term->hi);

		squares += gap * gap;
	}
	return sqrt(squares);
}

static inline double
gap_to_row(const BvtMetric *metric, const BvtRow *row)
{
	double squares = 0;

	for (const BvtTerm *term = metric->terms; term < metric->terms + metric->nterms; term++)
	{
		double gap = bvt_gis_gap(bvt_to_real(row->values[term->lo_axis]),
		                         bvt_to_real(row->values[term->hi_axis]), term->lo, term->hi);

		squares += gap * gap;
	}
	return sqrt(squares);
}

/* For an odd row, and from an odd origin. */
static BvtAccuracy
estimate_nothing(const BvtOrdering *ordering, const BvtRow *row, double *distance)
{
	*distance = 0;
	return BVT_AT_LEAST;
}

/*
 * The operator raises an error for a row of another SRID.  That row may be dead, or rejected by the
 * query's other conditions.  So we claim that its bound is exact, which keeps the scan from calling
 * the operator.  The executor raises the error if it does compute that row's distance.
 */
static inline BvtAccuracy
accuracy_of_bound(const BvtOrdering *ordering, const BvtRow *row)
{
	const BvtColumn *column = ordering->column;

	if (bvt_gis_has_points(column) && bvt_gis_srid(bvt_gis_row_header(column, row->values)) !=
	                                      ordering->argument.word[ORIGIN_SRID])
		return BVT_EXACTLY;
	return BVT_AT_LEAST;
}

static double
bound_in_plane(const BvtMetric *metric, const BvtSpan *box)
{
	return metric->nterms == 0 ? 0 : gap_to_box(metric, box) * metric->terms[0].weight;
}

/* The operator gives a null for EMPTY, and for any distance from FLT_MAX up. */
static BvtAccuracy
estimate_between_points(const BvtOrdering *ordering, const BvtRow *row, double *distance)
{
	const BvtTerm *origin = ordering->metric.terms;
	double dx = bvt_to_real(row->values[origin[0].lo_axis]) - origin[0].lo;
	double dy = bvt_to_real(row->values[origin[1].lo_axis]) - origin[1].lo;

	if (bvt_gis_row_is_odd(ordering->column, row))
		return estimate_nothing(ordering, row, distance);
	*distance = sqrt(dx * dx + dy * dy);
	return *distance < FLT_MAX ? BVT_EXACTLY : BVT_NO_DISTANCE;
}

static BvtAccuracy
estimate_in_plane(const BvtOrdering *ordering, const BvtRow *row, double *distance)
{
	const BvtColumn *column = ordering->column;
	double size = 0;

	if (bvt_gis_row_is_odd(ordering->column, row))
		return estimate_nothing(ordering, row, distance);
	if (bvt_gis_row_is_empty(column, row->values))
		return BVT_NO_DISTANCE;
	for (int axis = column->axis; axis < column->axis + column->axes; axis++)
		size += fabs(bvt_to_real(row->values[axis]));
	*distance = gap_to_row(&ordering->metric, row) * SHRINK - size * ROW_SLACK;
	if (!(*distance > 0))
		*distance = 0;
	return accuracy_of_bound(ordering, row);
}

/* The distance from a point to the nearest of the paths seen so far. */
typedef struct Approach
{
	BvtGisVertex origin;
	double least_square;
	double size; /* the sum of the absolute x and y that is greatest among the vertices */
} Approach;

/* The square of the distance from (0, 0) to the edge from a to b. */
static inline double
square_to_edge(BvtGisVertex a, BvtGisVertex b)
{
	double dx = b.x - a.x;
	double dy = b.y - a.y;
	double along = -(a.x * dx + a.y * dy);
	double length_square = dx * dx + dy * dy;
	BvtGisVertex nearest = along <= 0 ? a : b;

	if (along > 0 && along < length_square)
		nearest =
			(BvtGisVertex){a.x + along / length_square * dx, a.y + along / length_square * dy};
	return nearest.x * nearest.x + nearest.y * nearest.y;
}

/*
 * Fails for a shell that may enclose the origin.  Outside the shell, the holes do not matter.
 * Fails for an EMPTY part too, as PostGIS 3.3 disregards the parts after one.
 */
static bool
approach_path(const BvtGisPath *path, void *argument)
{
	Approach *approach = argument;
	BvtGisVertex lo = {DBL_MAX, DBL_MAX};
	BvtGisVertex hi = {-DBL_MAX, -DBL_MAX};
	BvtGisVertex last = {0};

	if (path->count == 0)
		return false;
	if (path->ring > 0)
		return true;
	for (uint32 i = 0; i < path->count; i++)
	{
		BvtGisVertex vertex = bvt_gis_vertex(path, i);
		double size = fabs(vertex.x) + fabs(vertex.y);
		double square;

		if (!(size < FLT_MAX / 4))
			return false;
		vertex = (BvtGisVertex){vertex.x - approach->origin.x, vertex.y - approach->origin.y};
		square = square_to_edge(i > 0 ? last : vertex, vertex);
		approach->least_square = Min(approach->least_square, square);
		approach->size = Max(approach->size, size);
		lo = (BvtGisVertex){Min(lo.x, vertex.x), Min(lo.y, vertex.y)};
		hi = (BvtGisVertex){Max(hi.x, vertex.x), Max(hi.y, vertex.y)};
		last = vertex;
	}
	return path->rings == 0 || lo.x > 0 || lo.y > 0 || hi.x < 0 || hi.y < 0;
}

/* The operator first unpacks both its operands, which costs many times what this does. */
static bool
bracket_from_point(const BvtOrdering *ordering, Datum value, double *least, double *most)
{
	const double *origin = ordering->argument.real;
	Approach approach = {{origin[ORIGIN_X], origin[ORIGIN_Y]}, INFINITY, 0};
	double distance;
	double slack;

	if (!bvt_gis_visit_paths(PG_DETOAST_DATUM_PACKED(value), approach_path, &approach))
		return false;
	distance = sqrt(approach.least_square);
	slack = approach.size * ROW_SLACK + UNDERFLOW;
	*least = distance * SHRINK - slack;
	*most = distance / SHRINK + slack;
	return *most < FLT_MAX;
}

static void
set_plane_ordering(BvtOrdering *ordering, const BvtGisValue *origin)
{
	bool has_points = bvt_gis_has_points(ordering->column);
	bool is_point = origin->ordinates > 0 && fabs(origin->point[0]) < FLT_MAX &&
	                fabs(origin->point[1]) < FLT_MAX;
	bool is_exact = ROUNDS_AS_WE_DO && has_points && is_point;
	double slack = 0;

	for (int i = 0; i < BVT_PLANE_DIMENSIONS && !is_exact; i++)
		slack += Max(-origin->lo[i], origin->hi[i]) * ORIGIN_SLACK;
	for (int i = 0; i < BVT_PLANE_DIMENSIONS; i++)
	{
		/* A side at the limit of a float4 stands for all that lies beyond it. */
		double lo = origin->lo[i] == -FLT_MAX ? -DBL_MAX : origin->lo[i];
		double hi = origin->hi[i] == FLT_MAX ? DBL_MAX : origin->hi[i];

		if (is_point)
			lo = hi = origin->point[i];
		add_term(ordering, lo - slack, hi + slack, is_exact ? 1 : SHRINK);
	}
	ordering->estimate = is_exact ? estimate_between_points : estimate_in_plane;
	if (is_point)
	{
		ordering->argument.real[ORIGIN_X] = origin->point[0];
		ordering->argument.real[ORIGIN_Y] = origin->point[1];
		ordering->bracket = bracket_from_point;
	}
}

/* From a chord of the unit sphere to a great-circle distance.  The terms' weight is the radius. */
static inline double
metres_of_chord(const BvtMetric *metric, double chord)
{
	return (chord < 1e-3 ? chord : 2 * asin(Min(chord / 2, 1))) * metric->terms[0].weight;
}

/* Only a page whose rows are all EMPTY has an infinite gap.  It comes last. */
static double
bound_on_globe(const BvtMetric *metric, const BvtSpan *box)
{
	double chord = gap_to_box(metric, box);

	return isinf(chord) ? chord : metres_of_chord(metric, chord);
}

static BvtAccuracy
estimate_on_globe(const BvtOrdering *ordering, const BvtRow *row, double *distance)
{
	if (bvt_gis_row_is_odd(ordering->column, row))
		return estimate_nothing(ordering, row, distance);
	if (bvt_gis_row_is_empty(ordering->column, row->values))
		return BVT_NO_DISTANCE;
	*distance = metres_of_chord(&ordering->metric, gap_to_row(&ordering->metric, row));
	return accuracy_of_bound(ordering, row);
}

/*
 * The least metres that a radian can be, which depends on the SRID.  We have the operator measure
 * a short step north from the equator, where a spheroid is most curved.
 */
static double
radius_for(BvtOrdering *ordering, uint32 srid)
{
	if (ordering->memo.word[KNOWN_SRID] != srid + 1)
	{
		uint32 header = bvt_gis_header(srid, BVT_GLOBE_DIMENSIONS);
		Datum step =
			FunctionCall2(ordering->function, bvt_gis_point(header, (const double[]){0, 0}),
		                  bvt_gis_point(header, (const double[]){0, STEP_DEGREES}));

		ordering->memo.real[KNOWN_RADIUS] =
			(DatumGetFloat8(step) - BVT_GIS_ROUNDED_TO) / (STEP_DEGREES * M_PI / 180);
		ordering->memo.word[KNOWN_SRID] = srid + 1;
	}
	return ordering->memo.real[KNOWN_RADIUS];
}

static void
set_globe_ordering(BvtOrdering *ordering, const BvtGisValue *origin)
{
	double radius = radius_for(ordering, bvt_gis_srid(origin->header));
	double slack = GLOBE_SLACK + (bvt_gis_has_points(ordering->column) ? GLOBE_POINT_SLACK : 0);

	for (int i = 0; i < BVT_GLOBE_DIMENSIONS; i++)
		add_term(ordering, origin->lo[i] - slack, origin->hi[i] + slack, radius * SHRINK);
	ordering->metric.bound = bound_on_globe;
	ordering->estimate = estimate_on_globe;
}

/* The least <#> from the origin to any row whose coordinates are within these spans. */
static double
distance_between_boxes(const BvtOrdering *ordering, const BvtSpan *spans)
{
	int to_upper = bvt_gis_to_upper(ordering->column);
	const double *origin = ordering->argument.real;
	double gap[BVT_PLANE_DIMENSIONS];

	for (int i = 0; i < BVT_PLANE_DIMENSIONS; i++)
		gap[i] = bvt_gis_gap(bvt_gis_round_down(bvt_to_real(spans[i].lo)),
		                     bvt_gis_round_up(bvt_to_real(spans[i + to_upper].hi)), origin[i],
		                     origin[i + BVT_PLANE_DIMENSIONS]);
	if (gap[0] == 0 || gap[1] == 0)
		return gap[0] + gap[1];
	return sqrt(gap[0] * gap[0] + gap[1] * gap[1]) * (ROUNDS_AS_WE_DO ? 1 : SHRINK);
}

/* <#> gives FLT_MAX for an EMPTY row, and any page may have one.  So no bound is greater. */
static double
bound_between_boxes(const BvtMetric *metric, const BvtSpan *box)
{
	if (metric->nterms == 0)
		return FLT_MAX;
	return fmin(distance_between_boxes(metric->arg, box + metric->axis), FLT_MAX);
}

static BvtAccuracy
estimate_between_boxes(const BvtOrdering *ordering, const BvtRow *row, double *distance)
{
	const BvtColumn *column = ordering->column;
	BvtSpan spans[2 * BVT_PLANE_DIMENSIONS] = {0};

	if (bvt_gis_row_is_odd(ordering->column, row))
		return estimate_nothing(ordering, row, distance);
	*distance = FLT_MAX;
	if (ordering->metric.nterms == 0 || bvt_gis_row_is_empty(column, row->values))
		return BVT_EXACTLY;
	for (int axis = 0; axis < column->axes; axis++)
		spans[axis] = bvt_only(row->values[column->axis + axis]);
	*distance = distance_between_boxes(ordering, spans);
	return ROUNDS_AS_WE_DO ? BVT_EXACTLY : BVT_AT_LEAST;
}

/* A gap bounds <#> only on a page with no EMPTY row, and no coordinate too large for a float4. */
static void
localize_between_boxes(BvtMetric *metric, const BvtSpan *box)
{
	for (int i = 0; i < metric->nterms; i++)
		if (bvt_to_real(box[metric->terms[i].lo_axis].lo) >= -FLT_MAX &&
		    bvt_to_real(box[metric->terms[i].hi_axis].hi) <= FLT_MAX)
			metric->terms[i].weight = 1 - 2 * FLT_EPSILON;
}

/* An EMPTY origin gets no terms, as every row is FLT_MAX from it. */
static void
set_box_ordering(BvtOrdering *ordering, const BvtGisValue *origin)
{
	for (int i = 0; i < BVT_PLANE_DIMENSIONS && origin->kind == BVT_GIS_BOXED; i++)
	{
		/* <#> measures to a point's float4 box, which is a little nearer than the point. */
		double slack = Max(-origin->lo[i], origin->hi[i]) * (2.0 * FLT_EPSILON) + FLT_MIN;

		ordering->argument.real[i] = origin->lo[i];
		ordering->argument.real[i + BVT_PLANE_DIMENSIONS] = origin->hi[i];
		add_term(ordering, origin->lo[i] - slack, origin->hi[i] + slack, 0);
	}
	ordering->metric.bound = bound_between_boxes;
	ordering->metric.localize = localize_between_boxes;
	ordering->estimate = estimate_between_boxes;
}

void
bvt_gis_set_ordering(BvtOrdering *ordering, Datum argument)
{
	int dimensions = bvt_gis_dimensions(ordering->column);
	bool is_in_metres = (BVT_STRATEGY(ordering->strategy) & BVT_GIS_IN_METRES) != 0;
	BvtGisValue origin;

	if (ordering->strategy == BVT_GIS_SIDE_STRATEGY)
	{
		bvt_gis_set_side_ordering(ordering, argument, bvt_gis_to_upper(ordering->column));
		return;
	}
	bvt_gis_read(argument, ordering->column->input,
	             is_in_metres ? BVT_GLOBE_DIMENSIONS : dimensions, &origin);
	if (origin.kind == BVT_GIS_EMPTY && ordering->strategy != BVT_GIS_BOX_DISTANCE_STRATEGY)
	{
		ordering->is_null = true;
		return;
	}

	ordering->argument.word[ORIGIN_SRID] = bvt_gis_srid(origin.header);
	ordering->metric.norm = BVT_NORM_EUCLID;
	ordering->metric.odd_bound = 0;
	ordering->metric.bound = bound_in_plane;
	if (origin.kind == BVT_GIS_ODD)
		ordering->estimate = estimate_nothing;
	else if (ordering->strategy == BVT_GIS_BOX_DISTANCE_STRATEGY)
		set_box_ordering(ordering, &origin);
	else if (dimensions == BVT_GLOBE_DIMENSIONS)
		set_globe_ordering(ordering, &origin);
	else if (is_in_metres)
		bvt_gis_set_degrees_ordering(ordering, &origin,
		                             radius_for(ordering, bvt_gis_srid(origin.header)) * SHRINK);
	else
		set_plane_ordering(ordering, &origin);
}
