/*
 * interval: one integer axis, of its length as SQL compares it, with 30 days to
 * a month.  The extras are its months and its days.
 *
 * A length can have 74 bits.  The axis counts microseconds up to 146,000 years,
 * and ticks from there on.  What is left of a tick then goes with the days.
 */
#include "postgres.h"

#include "utils/float.h"
#include "utils/timestamp.h"

#include "types/scalars/distance.h"

#define TICKS_PER_DAY (USECS_PER_DAY / BVT_TICK)
#define FINE_TICKS (INT64_C(1) << (62 - BVT_TICK_BITS))
#define REST_SHIFT 32

StaticAssertDecl(USECS_PER_DAY % BVT_TICK == 0, "a day must be a whole number of ticks");

typedef struct Length
{
	int64 ticks;
	int64 rest; /* from 0, and less than a tick */
} Length;

static int64
ticks_in_days(const Interval *interval)
{
	return ((int64) interval->month * DAYS_PER_MONTH + interval->day) * TICKS_PER_DAY;
}

static Length
length_of(const Interval *interval)
{
	return (Length){ticks_in_days(interval) + (interval->time >> BVT_TICK_BITS),
	                interval->time & (BVT_TICK - 1)};
}

static bool
is_fine(Length length)
{
	return -FINE_TICKS <= length.ticks && length.ticks < FINE_TICKS;
}

static uint64
coordinate_of(Length length)
{
	int64 fine = Max(-FINE_TICKS, Min(length.ticks, FINE_TICKS));

	return bvt_from_integer(fine * BVT_TICK +
	                        (is_fine(length) ? length.rest : length.ticks - fine));
}

static int
encode(const BvtColumn *column, Datum value, uint64_t *values)
{
	const Interval *interval = DatumGetIntervalP(value);
	Length length = length_of(interval);

	values[column->axis] = coordinate_of(length);
	values[column->extra] = bvt_from_integer(interval->month);
	values[column->extra + 1] =
		bvt_from_integer(interval->day + (is_fine(length) ? 0 : length.rest << REST_SHIFT));
	return BVT_PLAIN;
}

static Length
length_at(const BvtColumn *column, const uint64_t *values)
{
	int64 at = bvt_to_integer(values[column->axis]);
	Length length = {at >> BVT_TICK_BITS, at & (BVT_TICK - 1)};
	int64 fine = at < 0 ? -FINE_TICKS : FINE_TICKS;
	uint64 rest = (values[column->extra + 1] - (uint64) PG_INT32_MIN) >> REST_SHIFT;

	return is_fine(length) ? length
	                       : (Length){at - fine * BVT_TICK + fine, (int64) (rest % BVT_TICK)};
}

static Datum
decode(const BvtColumn *column, const uint64_t *values, void *space)
{
	Interval *interval = space;
	Length length = length_at(column, values);

	interval->month = (int32) values[column->extra];
	interval->day = (int32) values[column->extra + 1];
	interval->time =
		(int64) ((uint64) (length.ticks - ticks_in_days(interval)) * BVT_TICK + length.rest);
	return IntervalPGetDatum(interval);
}

static void
add_clauses(BvtCondition *condition, Datum argument)
{
	Length other = length_of(DatumGetIntervalP(argument));

	if (is_fine(other))
		bvt_add_comparison(condition, bvt_only(coordinate_of(other)));
	else
		bvt_add_rough_comparison(condition, bvt_only(coordinate_of(other)));
}

static bool
is_endless(const Interval *interval)
{
#if PG_VERSION_NUM >= 170000
	return INTERVAL_NOT_FINITE(interval);
#else
	return false;
#endif
}

static double
distance(const BvtOrdering *ordering, const BvtRow *row, double *remainder)
{
	const Interval *origin = ordering->argument.pointer;
	Interval interval;
	Length from = length_of(origin);
	Length to = length_of(DatumGetIntervalP(decode(ordering->column, row->values, &interval)));
	int64 ticks = to.ticks - from.ticks;
	int64 rest = to.rest - from.rest;

	*remainder = 0;
	if (is_endless(origin) || is_endless(&interval))
		return get_float8_infinity();
	if (ticks < 0 || (ticks == 0 && rest < 0))
	{
		ticks = -ticks;
		rest = -rest;
	}
	return bvt_split_ticks(ticks - (rest < 0), rest & (BVT_TICK - 1), remainder);
}

/* No step of the axis is less than a microsecond, so an integer's bounds hold. */
static void
set_ordering(BvtOrdering *ordering, Datum argument)
{
	bvt_order_integers(ordering, argument);
	ordering->argument.pointer = DatumGetIntervalP(argument);
	ordering->split_distance = distance;
}

static bool
is_rough(const BvtColumn *column, const uint64_t *values)
{
	return !is_fine(length_at(column, values));
}

static const BvtSorting sorting = {.is_rough = is_rough};

const BvtType bvt_interval_type = {
	.input = INTERVALOID,
	.axes = 1,
	.extras = 2,
	.kind = BVT_INTEGER,
	BVT_ONLY_COMPARISONS,
	.sorting = &sorting,
	.encode = encode,
	.decode = decode,
	.add_clauses = add_clauses,
	BVT_DISTANCE(INTERVALOID, set_ordering),
};

BVT_TYPE_FUNCTION(bvtree_interval_type, bvt_interval_type);
