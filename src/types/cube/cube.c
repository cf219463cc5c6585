/*
 * cube, of the extension of that name.  The axis choice keeps the first few dimensions,
 * with a real axis for each if it is for points, and two if it is for cubes with
 * extent.  An extra counts the cube's own dimensions.
 *
 * A cube with further dimensions is lossy, and pruned by those that are kept.
 * One with too few, with a NaN, or with extent where points were chosen, is odd,
 * and lossy as well unless it is a point that the axes have room for.
 */
#include "postgres.h"

#include <math.h>

#include "types/cube/cube.h"

/* The strategies are those of the type's GiST class. */
#define COORDINATE_STRATEGY 15
#define TAXICAB_STRATEGY 16
#define EUCLID_STRATEGY 17
#define CHEBYSHEV_STRATEGY 18

typedef struct Interval
{
	double lo;
	double hi;
} Interval;

/* In the order stored.  A cube lies at zero in the dimensions that it lacks. */
static Interval
ends_of(const Cube *cube, int dimension)
{
	int count = dimensions_of(cube);

	if (dimension >= count)
		return (Interval){0, 0};
	return (Interval){cube->x[dimension], cube->x[is_point(cube) ? dimension : dimension + count]};
}

/* As the operators order the ends: given a NaN, both are the second. */
static Interval
interval_of(const Cube *cube, int dimension)
{
	Interval ends = ends_of(cube, dimension);

	return (Interval){Min(ends.lo, ends.hi), Max(ends.lo, ends.hi)};
}

/* How many dimensions the column keeps. */
static int
kept_by(const BvtColumn *column)
{
	return (column->choice & CHOICE_HAS_EXTENT) != 0 ? column->axes / 2 : column->axes;
}

/* From the axis of a dimension's lower end to that of its upper. */
static int
to_upper(const BvtColumn *column)
{
	return column->axes - kept_by(column);
}

static bool
fits(const BvtColumn *column, const Cube *cube)
{
	if (dimensions_of(cube) < kept_by(column) || (to_upper(column) == 0 && !is_point(cube)))
		return false;
	for (int dimension = 0; dimension < kept_by(column); dimension++)
	{
		Interval ends = ends_of(cube, dimension);

		if (isnan(ends.lo) || isnan(ends.hi))
			return false;
	}
	return true;
}

/* Such a cube lies at zero on the other axes, where distances take it to be. */
static bool
is_short_point(const BvtColumn *column, const Cube *cube)
{
	if (column->format == 1 || !is_point(cube) || dimensions_of(cube) >= kept_by(column))
		return false;
	for (int dimension = 0; dimension < dimensions_of(cube); dimension++)
		if (!isfinite(cube->x[dimension]))
			return false;
	return true;
}

static bool
corners_coincide(const BvtColumn *column, const uint64_t *values)
{
	const uint64_t *lower = values + column->axis;

	return memcmp(lower, lower + to_upper(column), kept_by(column) * sizeof(*lower)) == 0;
}

static int
encode(const BvtColumn *column, Datum value, uint64_t *values)
{
	const Cube *cube = cube_of(value);
	uint64_t *lower = values + column->axis;
	uint64_t *upper = lower + to_upper(column);
	bool is_lossy = dimensions_of(cube) > kept_by(column);

	values[column->extra] = dimensions_of(cube);
	if (!fits(column, cube))
	{
		bool is_kept = is_short_point(column, cube);

		for (int dimension = 0; dimension < kept_by(column); dimension++)
			lower[dimension] = upper[dimension] =
				bvt_from_real(is_kept ? ends_of(cube, dimension).lo : 0);
		return is_kept ? BVT_ODD : BVT_ODD | BVT_LOSSY;
	}
	for (int dimension = 0; dimension < kept_by(column); dimension++)
	{
		Interval ends = ends_of(cube, dimension);
		bool is_reversed = ends.lo > ends.hi;

		lower[dimension] = bvt_from_real(is_reversed ? ends.hi : ends.lo);
		upper[dimension] = bvt_from_real(is_reversed ? ends.lo : ends.hi);
		is_lossy |= is_reversed;
	}
	return is_lossy || is_point(cube) != corners_coincide(column, values) ? BVT_LOSSY : BVT_PLAIN;
}

static Datum
decode(const BvtColumn *column, const uint64_t *values, void *space)
{
	bool flagged = corners_coincide(column, values);
	int dimensions =
		flagged ? (int) Min(values[column->extra], (uint64) kept_by(column)) : kept_by(column);
	int count = flagged ? dimensions : column->axes;
	Size size = offsetof(Cube, x) + count * sizeof(double);
	Cube *cube = palloc(size);

	SET_VARSIZE(cube, size);
	cube->header = dimensions | (flagged ? POINT_FLAG : 0);
	for (int at = 0; at < count; at++)
		cube->x[at] = bvt_to_real(values[column->axis + at]);
	return PointerGetDatum(cube);
}

/* The operators look for a reason to say no, and a NaN never gives one. */
static void
confine(BvtSpan *span, double lo, double hi)
{
	BvtSpan allowed = bvt_real_span(isnan(lo) ? -INFINITY : lo, isnan(hi) ? INFINITY : hi);

	*span = (BvtSpan){Max(span->lo, allowed.lo), Min(span->hi, allowed.hi)};
}

/* The two spans are one and the same if points were chosen. */
static void
confine_ends(StrategyNumber strategy, Interval other, BvtSpan *lower, BvtSpan *upper)
{
	switch (strategy)
	{
		case RTOverlapStrategyNumber:
			confine(lower, -INFINITY, other.hi);
			confine(upper, other.lo, INFINITY);
			break;
		case RTContainsStrategyNumber:
			confine(lower, -INFINITY, other.lo);
			confine(upper, other.hi, INFINITY);
			break;
		case RTContainedByStrategyNumber:
			confine(lower, other.lo, other.hi);
			confine(upper, other.lo, other.hi);
			break;
		default:
			confine(lower, other.lo, other.lo);
			confine(upper, other.hi, other.hi);
			break;
	}
}

/* Do the argument's further dimensions let in a row that has only the first `kept`? */
static bool
rest_allows(StrategyNumber strategy, const Cube *other, int kept)
{
	if (strategy == RTSameStrategyNumber)
		return dimensions_of(other) == kept;
	for (int dimension = kept; dimension < dimensions_of(other); dimension++)
	{
		Interval ends = ends_of(other, dimension);
		Interval interval = interval_of(other, dimension);

		if (strategy == RTContainsStrategyNumber && (ends.lo != 0 || ends.hi != 0))
			return false;
		if (strategy == RTOverlapStrategyNumber && (interval.lo > 0 || interval.hi < 0))
			return false;
	}
	return true;
}

static BvtVerdict
test_rest(const BvtClause *clause, const BvtRow *row)
{
	if (row->values[clause->column->extra] != (uint64) kept_by(clause->column))
		return BVT_MAYBE;
	return bvt_verdict(clause->argument.word[0]);
}

static void
add_clauses(BvtCondition *condition, Datum argument)
{
	const BvtColumn *column = condition->column;
	const Cube *other = cube_of(argument);
	BvtClause *clause = bvt_add_clause(condition);
	int kept = kept_by(column);

	condition->admits_odd = true;
	clause->test = test_rest;
	clause->argument.word[0] = rest_allows(condition->strategy, other, kept);

	/* A cube contains another wherever it lies in the dimensions that the other lacks. */
	if (condition->strategy == RTContainsStrategyNumber)
		kept = Min(kept, dimensions_of(other));
	for (int dimension = 0; dimension < kept; dimension++)
		confine_ends(condition->strategy, interval_of(other, dimension), &clause->span[dimension],
		             &clause->span[dimension + to_upper(column)]);
}

/* Where an ordering measures from.  A dimension with a NaN is no distance from anything. */
typedef struct Origin
{
	int dimensions; /* its own, or those kept if they are more */
	Interval interval[FLEXIBLE_ARRAY_MEMBER];
} Origin;

/* As the operators have it, the wider cube first: intervals that touch at infinity give NaN. */
static double
gap_between(Interval first, Interval second)
{
	if (first.hi <= second.lo)
		return second.lo - first.hi;
	return first.lo > second.hi ? first.lo - second.hi : 0;
}

/* Each step is monotonic, so smaller or fewer gaps make a bound that needs no margin. */
static double
add_gap(BvtNorm norm, double sum, double gap)
{
	if (norm == BVT_NORM_MAX)
		return gap > sum ? gap : sum;
	return sum + (norm == BVT_NORM_EUCLID ? gap * gap : gap);
}

static double
finish_sum(BvtNorm norm, double sum)
{
	return norm == BVT_NORM_EUCLID ? sqrt(sum) : sum;
}

static double
distance(const BvtOrdering *ordering, const BvtRow *row)
{
	const BvtColumn *column = ordering->column;
	const Origin *origin = ordering->argument.pointer;
	const uint64_t *lower = row->values + column->axis;
	const uint64_t *upper = lower + to_upper(column);
	int kept = kept_by(column);
	double sum = 0;

	for (int dimension = 0; dimension < origin->dimensions; dimension++)
	{
		Interval from = origin->interval[dimension];
		Interval own = {0, 0};

		if (dimension < kept)
			own = (Interval){bvt_to_real(lower[dimension]), bvt_to_real(upper[dimension])};
		sum = add_gap(ordering->metric.norm, sum,
		              origin->dimensions > kept ? gap_between(from, own) : gap_between(own, from));
	}
	return finish_sum(ordering->metric.norm, sum);
}

static double
bound(const BvtMetric *metric, const BvtSpan *box)
{
	double sum = 0;

	for (const BvtTerm *term = metric->terms; term < metric->terms + metric->nterms; term++)
	{
		double lo = bvt_to_real(box[term->lo_axis].lo);
		double hi = bvt_to_real(box[term->hi_axis].hi);

		sum = add_gap(metric->norm, sum,
		              hi < term->lo   ? term->lo - hi
		              : lo > term->hi ? lo - term->hi
		                              : 0);
	}
	return finish_sum(metric->norm, sum);
}

static void
set_distance_ordering(BvtOrdering *ordering, const Cube *cube)
{
	const BvtColumn *column = ordering->column;
	BvtMetric *metric = &ordering->metric;
	int dimensions = Max(dimensions_of(cube), kept_by(column));
	Origin *origin = palloc(offsetof(Origin, interval) + dimensions * sizeof(Interval));

	origin->dimensions = dimensions;
	for (int dimension = 0; dimension < dimensions; dimension++)
	{
		Interval ends = ends_of(cube, dimension);
		Interval from = isnan(ends.lo) ? (Interval){NAN, NAN} : interval_of(cube, dimension);
		int axis = metric->axis + dimension;

		origin->interval[dimension] = from;
		if (dimension < kept_by(column) && !isnan(from.lo))
			metric->terms[metric->nterms++] =
				(BvtTerm){axis, axis + to_upper(column), from.lo, from.hi, 1};
	}

	ordering->argument.pointer = origin;
	ordering->distance = distance;
	metric->norm = ordering->strategy == EUCLID_STRATEGY    ? BVT_NORM_EUCLID
	               : ordering->strategy == TAXICAB_STRATEGY ? BVT_NORM_SUM
	                                                        : BVT_NORM_MAX;
	metric->odd_bound = 0;
	metric->bound = bound;
}

/*
 * cube ~> n is the lower end of a dimension for n = 1, 3, ..., and the upper for
 * n = 2, 4, ...; a negative n negates it.  Returns the axis, or -1 if none is kept.
 */
static int
axis_of_coordinate(const BvtOrdering *ordering)
{
	const BvtColumn *column = ordering->column;
	int64 end = (int64) fabs(ordering->argument.real[0]) - 1;

	if (end < 0 || end / 2 >= kept_by(column))
		return -1;
	return column->axis + (int) (end / 2) + (end % 2 == 0 ? 0 : to_upper(column));
}

/* The operator refuses an n of zero, when the executor calls it for the first row. */
static double
coordinate(const BvtOrdering *ordering, const BvtRow *row)
{
	int axis = axis_of_coordinate(ordering);
	double value = axis < 0 ? 0 : bvt_to_real(row->values[axis]);

	return ordering->argument.real[0] < 0 ? -value : value;
}

static double
coordinate_bound(const BvtMetric *metric, const BvtSpan *box)
{
	const BvtOrdering *ordering = metric->arg;
	int axis = axis_of_coordinate(ordering);
	double least;

	if (axis < 0)
		return -INFINITY;

	/* A box can reach beyond the infinities, to NaNs. */
	least = ordering->argument.real[0] < 0 ? -bvt_to_real(box[axis].hi) : bvt_to_real(box[axis].lo);
	return isnan(least) ? -INFINITY : least;
}

static void
set_ordering(BvtOrdering *ordering, Datum argument)
{
	if (ordering->strategy != COORDINATE_STRATEGY)
	{
		set_distance_ordering(ordering, cube_of(argument));
		return;
	}
	ordering->argument.real[0] = DatumGetInt32(argument);
	ordering->distance = coordinate;
	ordering->metric.odd_bound = -INFINITY;
	ordering->metric.bound = coordinate_bound;
}

static const BvtType cube_type = {
	.input_symbol = "cube_in",
	.extras = 1,
	.has_extent = true,
	.kind = BVT_REAL,
	.may_be_lossy = true,
	.conditions = BVT_STRATEGY(RTOverlapStrategyNumber) | BVT_STRATEGY(RTSameStrategyNumber) |
                  BVT_STRATEGY(RTContainsStrategyNumber) |
                  BVT_STRATEGY(RTContainedByStrategyNumber),
	.orderings = BVT_STRATEGY(COORDINATE_STRATEGY) | BVT_STRATEGY(TAXICAB_STRATEGY) |
                 BVT_STRATEGY(EUCLID_STRATEGY) | BVT_STRATEGY(CHEBYSHEV_STRATEGY),
	.choose_axes = bvt_choose_cube_axes,
	.encode = encode,
	.decode = decode,
	.add_clauses = add_clauses,
	.set_ordering = set_ordering,
};

BVT_TYPE_FUNCTION(bvtree_cube_type, cube_type);
