/* date, timestamp and timestamptz: one integer axis, of days or microseconds. */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "pgtime.h"
#include "utils/timestamp.h"

#include "types/scalars/distance.h"

/* One of the server's conversions, which gives an infinity for what overflows. */
#if PG_VERSION_NUM >= 190000
#include "nodes/miscnodes.h"
#define CONVERT(how, value) how##_safe(value, (Node *) &(ErrorSaveContext){T_ErrorSaveContext})
#else
#define CONVERT(how, value) how##_opt_overflow(value, &(int){0})
#endif

/* A time zone can be a week off UTC, and the server looks a day further for its changes. */
#define MAX_ZONE_OFFSET ((pg_time_t) 8 * SECS_PER_DAY)

static int
encode_date(const BvtColumn *column, Datum value, uint64_t *values)
{
	values[column->axis] = bvt_from_date(DatumGetDateADT(value));
	return BVT_PLAIN;
}

static Datum
decode_date(const BvtColumn *column, const uint64_t *values, void *space)
{
	return DateADTGetDatum(bvt_to_date(values[column->axis]));
}

static int
encode_timestamp(const BvtColumn *column, Datum value, uint64_t *values)
{
	values[column->axis] = bvt_from_integer(DatumGetTimestamp(value));
	return BVT_PLAIN;
}

static Datum
decode_timestamp(const BvtColumn *column, const uint64_t *values, void *space)
{
	return TimestampGetDatum(bvt_to_integer(values[column->axis]));
}

/* A converted argument that overflowed lies between the finite timestamps and an infinite one. */
static BvtSpan
timestamps_equal_to(Timestamp converted, Datum argument, Oid type)
{
	bool was_infinite = type == DATEOID ? DATE_NOT_FINITE(DatumGetDateADT(argument))
	                                    : TIMESTAMP_NOT_FINITE(DatumGetTimestamp(argument));

	if (was_infinite || !TIMESTAMP_NOT_FINITE(converted))
		return bvt_only(bvt_from_integer(converted));
	return converted < 0 ? (BvtSpan){1, 0} : (BvtSpan){UINT64_MAX, UINT64_MAX - 1};
}

/* How a time zone behaves about some moment. */
typedef struct Offsets
{
	int64 least; /* seconds east of UTC */
	int64 greatest;
	int64 current;
	int changes;
	pg_time_t last_change;
} Offsets;

static Offsets
offsets_near(pg_time_t moment)
{
	Offsets offsets = {.least = MAX_ZONE_OFFSET, .greatest = -MAX_ZONE_OFFSET};
	pg_time_t from = moment - 2 * MAX_ZONE_OFFSET;

	for (;;)
	{
		long before, after;
		int is_dst;
		pg_time_t change;
		int found = pg_next_dst_boundary(&from, &before, &is_dst, &change, &after, &is_dst,
		                                 session_timezone);

		if (found < 0 || (found > 0 && change <= from))
			return (Offsets){.least = -MAX_ZONE_OFFSET, .greatest = MAX_ZONE_OFFSET};
		offsets.least = Min(offsets.least, before);
		offsets.greatest = Max(offsets.greatest, before);
		if (from <= moment)
			offsets.current = before;
		if (found == 0 || change > moment + 2 * MAX_ZONE_OFFSET)
			return offsets;
		offsets.changes++;
		offsets.last_change = from = change;
	}
}

/*
 * The local times that may stand for an instant in the session's time zone.  It
 * is just one, unless the clocks change about then: local times are then out of
 * order, by as much as the offsets differ.  With frequent changes, or offsets of
 * a day, the server's conversion strays for longer.
 */
static BvtSpan
local_times_near(TimestampTz instant)
{
	pg_time_t moment = timestamptz_to_time_t(instant);
	Offsets offsets;

	if (TIMESTAMP_NOT_FINITE(instant))
		return bvt_only(bvt_from_integer(instant));

	offsets = offsets_near(moment);
	if (offsets.changes == 1 && Max(-offsets.least, offsets.greatest) < SECS_PER_DAY &&
	    llabs(moment - offsets.last_change) > 2 * (offsets.greatest - offsets.least))
		offsets.least = offsets.greatest = offsets.current;

	/* The last timestamp leaves more room than this below the end of the axis. */
	return (BvtSpan){bvt_from_integer(instant + offsets.least * USECS_PER_SEC),
	                 bvt_from_integer(instant + offsets.greatest * USECS_PER_SEC)};
}

/* The dates whose midnight is among the timestamps. */
static BvtSpan
dates_among(BvtSpan timestamps)
{
	Timestamp first = bvt_to_integer(timestamps.lo);
	Timestamp last = bvt_to_integer(timestamps.hi);

	if (TIMESTAMP_NOT_FINITE(first))
		return timestamps;

	/* A date beyond the last timestamp is after them all, in any time zone. */
	first = Min(first, END_TIMESTAMP - 1);
	last = Min(last, END_TIMESTAMP - 1);
	return (BvtSpan){bvt_from_integer(first / USECS_PER_DAY + (first % USECS_PER_DAY > 0)),
	                 bvt_from_integer(last / USECS_PER_DAY - (last % USECS_PER_DAY < 0))};
}

static void
check_subtype(const BvtCondition *condition)
{
	Oid type = condition->subtype;

	if (type != DATEOID && type != TIMESTAMPOID && type != TIMESTAMPTZOID)
		elog(ERROR, "bvtree cannot compare a date or time with type %u", type);
}

static void
add_date_clauses(BvtCondition *condition, Datum argument)
{
	BvtSpan times;

	check_subtype(condition);
	if (condition->subtype == DATEOID)
	{
		bvt_add_comparison(condition, bvt_only(bvt_from_date(DatumGetDateADT(argument))));
		return;
	}

	times = condition->subtype == TIMESTAMPOID
	            ? bvt_only(bvt_from_integer(DatumGetTimestamp(argument)))
	            : local_times_near(DatumGetTimestampTz(argument));
	if (times.lo == times.hi)
		bvt_add_comparison(condition, dates_among(times));
	else
		bvt_add_rough_comparison(condition, dates_among(times));
}

static void
add_timestamp_clauses(BvtCondition *condition, Datum argument)
{
	Timestamp other;

	check_subtype(condition);
	if (condition->subtype == TIMESTAMPTZOID)
	{
		BvtSpan times = local_times_near(DatumGetTimestampTz(argument));

		if (times.lo == times.hi)
			bvt_add_comparison(condition, times);
		else
			bvt_add_rough_comparison(condition, times);
		return;
	}

	other = condition->subtype == DATEOID ? CONVERT(date2timestamp, DatumGetDateADT(argument))
	                                      : DatumGetTimestamp(argument);
	bvt_add_comparison(condition, timestamps_equal_to(other, argument, condition->subtype));
}

static void
add_timestamptz_clauses(BvtCondition *condition, Datum argument)
{
	TimestampTz other;

	check_subtype(condition);
	if (condition->subtype == DATEOID)
		other = CONVERT(date2timestamptz, DatumGetDateADT(argument));
	else if (condition->subtype == TIMESTAMPOID)
		other = CONVERT(timestamp2timestamptz, DatumGetTimestamp(argument));
	else
		other = DatumGetTimestampTz(argument);
	bvt_add_comparison(condition, timestamps_equal_to(other, argument, condition->subtype));
}

#define DATETIME_TYPE(name, oid, stored_as, distance)                                              \
	static const BvtType name##_type = {                                                           \
		.input = (oid),                                                                            \
		.axes = 1,                                                                                 \
		.kind = BVT_INTEGER,                                                                       \
		BVT_ONLY_COMPARISONS,                                                                      \
		.sorting = &bvt_sorting_by_axis,                                                           \
		.encode = encode_##stored_as,                                                              \
		.decode = decode_##stored_as,                                                              \
		.add_clauses = add_##name##_clauses,                                                       \
		BVT_DISTANCE(distance, bvt_order_moments),                                                 \
	};                                                                                             \
	BVT_TYPE_FUNCTION(bvtree_##name##_type, name##_type)

DATETIME_TYPE(date, DATEOID, date, INT4OID);
DATETIME_TYPE(timestamp, TIMESTAMPOID, timestamp, INTERVALOID);
DATETIME_TYPE(timestamptz, TIMESTAMPTZOID, timestamp, INTERVALOID);
