/*
 * The SQL functions that truncated_time.c puts in its conditions.  Each is given a bound on the
 * result of one step, and returns a bound on what the step was applied to.  None raises an error
 * for any time, unit or zone: where it cannot tell, it returns a wider bound.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "parser/scansup.h"
#include "utils/builtins.h"
#include "utils/date.h"
#include "utils/datetime.h"
#include "utils/lsyscache.h"

/* The years 2 and 290,000, about.  Between them no step can overflow. */
#define EARLIEST_DAY (-730000)
#define LATEST_DAY 105000000
#define EARLIEST (EARLIEST_DAY * USECS_PER_DAY)
#define LATEST (LATEST_DAY * USECS_PER_DAY)

/* A zone in the POSIX notation can be a week off UTC. */
#define MAX_OFFSET ((int64) 8 * SECS_PER_DAY)

/* The first argument, moved outward until it is infinite, or lies between EARLIEST and LATEST. */
static Timestamp
read_bound(FunctionCallInfo fcinfo, bool is_upper)
{
	Oid type = getBaseType(get_fn_expr_argtype(fcinfo->flinfo, 0));
	Timestamp bound;

	if (type == DATEOID)
		bound = Max(EARLIEST_DAY - 1, Min(PG_GETARG_DATEADT(0), LATEST_DAY + 1)) * USECS_PER_DAY;
	else if (type == TIMESTAMPOID || type == TIMESTAMPTZOID)
		bound = PG_GETARG_TIMESTAMP(0);
	else
		ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
		        errmsg("bound must be a date or a timestamp"));
	if (bound < EARLIEST)
		return is_upper ? EARLIEST : DT_NOBEGIN;
	if (bound > LATEST)
		return is_upper ? DT_NOEND : LATEST;
	return bound;
}

/* The length of each unit that date_trunc() knows. */
static const struct
{
	int unit;
	Interval length;
} units[] = {
	{DTK_MICROSEC, {.time = 1}},
	{DTK_MILLISEC, {.time = 1000}},
	{DTK_SECOND, {.time = USECS_PER_SEC}},
	{DTK_MINUTE, {.time = USECS_PER_MINUTE}},
	{DTK_HOUR, {.time = USECS_PER_HOUR}},
	{DTK_DAY, {.day = 1}},
	{DTK_WEEK, {.day = 7}},
	{DTK_MONTH, {.month = 1}},
	{DTK_QUARTER, {.month = 3}},
	{DTK_YEAR, {.month = MONTHS_PER_YEAR}},
	{DTK_DECADE, {.month = 10 * MONTHS_PER_YEAR}},
	{DTK_CENTURY, {.month = 100 * MONTHS_PER_YEAR}},
	{DTK_MILLENNIUM, {.month = 1000 * MONTHS_PER_YEAR}},
};

static const Interval *
length_of(const text *name)
{
	char *spelling = text_to_cstring(name);
	char *lower = downcase_truncate_identifier(spelling, (int) strlen(spelling), false);
	int unit;

	if (DecodeUnits(0, lower, &unit) == UNITS)
		for (size_t i = 0; i < lengthof(units); i++)
			if (units[i].unit == unit)
				return &units[i].length;
	return NULL;
}

PG_FUNCTION_INFO_V1(bvtree_truncation_bound);

/* (bound, unit, is_upper, is_strict): the first or last timestamp whose truncation meets the bound.
 */
Datum
bvtree_truncation_bound(PG_FUNCTION_ARGS)
{
	const Interval *length = length_of(PG_GETARG_TEXT_PP(1));
	bool is_upper = PG_GETARG_BOOL(2);
	bool is_strict = PG_GETARG_BOOL(3);
	Timestamp bound = read_bound(fcinfo, is_upper);
	Datum start;
	Timestamp next;

	if (length == NULL || TIMESTAMP_NOT_FINITE(bound))
		PG_RETURN_TIMESTAMP(is_upper ? DT_NOEND : DT_NOBEGIN);

	/* ">= x" is "> x - 1", and "< x" is "<= x - 1".  Those two divide the times at the next unit.
	 */
	if (is_upper == is_strict)
		bound--;
	start = DirectFunctionCall2(timestamp_trunc, PG_GETARG_DATUM(1), TimestampGetDatum(bound));
	next = DatumGetTimestamp(
		DirectFunctionCall2(timestamp_pl_interval, start, PointerGetDatum(length)));
	PG_RETURN_TIMESTAMP(is_upper ? next - 1 : next);
}

/* In seconds east of UTC. */
typedef struct Offsets
{
	int64 least;
	int64 greatest;
} Offsets;

#define ANY_OFFSETS ((Offsets){-MAX_OFFSET, MAX_OFFSET})

/* Those that are in force within so many seconds of a moment. */
static Offsets
offsets_within(const pg_tz *zone, pg_time_t moment, int64 reach)
{
	Offsets offsets = {MAX_OFFSET, -MAX_OFFSET};

	for (pg_time_t from = moment - reach, change; from <= moment + reach; from = change)
	{
		long before, after;
		int is_dst;
		int found = pg_next_dst_boundary(&from, &before, &is_dst, &change, &after, &is_dst, zone);

		if (found < 0 || (found > 0 && change <= from))
			return ANY_OFFSETS;
		offsets = (Offsets){Min(offsets.least, before), Max(offsets.greatest, before)};
		if (found == 0)
			break;
	}
	return offsets;
}

/*
 * The offsets that decide on which side of a bound a time falls.  A time that is converted to near
 * the bound lies within one offset of it.  The server looks for its offset within another, and a
 * day.
 */
static Offsets
offsets_near(const pg_tz *zone, Timestamp bound)
{
	pg_time_t moment = timestamptz_to_time_t(bound);
	Offsets wide = offsets_within(zone, moment, 2 * MAX_OFFSET + SECS_PER_DAY);

	if (wide.least == wide.greatest)
		return wide;
	return offsets_within(zone, moment, 2 * Max(-wide.least, wide.greatest) + SECS_PER_DAY + 1);
}

/* As AT TIME ZONE does, we take a name for an abbreviation first. */
static Offsets
offsets_of_name(const text *name, Timestamp bound)
{
	char spelling[TZ_STRLEN_MAX + 1];
	char *lower;
	pg_tz *zone;
	int kind;
	int offset;

	text_to_cstring_buffer(name, spelling, sizeof(spelling));
	lower = downcase_truncate_identifier(spelling, (int) strlen(spelling), false);
#if PG_VERSION_NUM >= 160000
	if (DecodeTimezoneAbbrev(0, lower, &kind, &offset, &zone, &(DateTimeErrorExtra){0}) != 0)
		return ANY_OFFSETS;
#else
	kind = DecodeTimezoneAbbrev(0, lower, &offset, &zone);
#endif
	if (kind == TZ || kind == DTZ)
		return (Offsets){offset, offset};

	/* Such an abbreviation stands for any offset that a real zone has had. */
	if (kind == DYNTZ)
		return (Offsets){-SECS_PER_DAY, SECS_PER_DAY};
	zone = pg_tzset(spelling);
	return zone != NULL ? offsets_near(zone, bound) : ANY_OFFSETS;
}

/* For (bound, zone, is_upper), where a null zone is the session's.  `sign` is that of the offset.
 */
static Datum
shift_bound(FunctionCallInfo fcinfo, int sign)
{
	bool is_upper;
	Timestamp bound;
	Offsets offsets;

	if (PG_ARGISNULL(0) || PG_ARGISNULL(2))
		PG_RETURN_NULL();
	is_upper = PG_GETARG_BOOL(2);
	bound = read_bound(fcinfo, is_upper);
	if (TIMESTAMP_NOT_FINITE(bound))
		PG_RETURN_TIMESTAMP(bound);
	offsets = PG_ARGISNULL(1) ? offsets_near(session_timezone, bound)
	                          : offsets_of_name(PG_GETARG_TEXT_PP(1), bound);
	PG_RETURN_TIMESTAMP(bound + sign * (is_upper == (sign > 0) ? offsets.greatest : offsets.least) *
	                                USECS_PER_SEC);
}

PG_FUNCTION_INFO_V1(bvtree_local_bound);

/* From a bound on an instant to one on the time that a clock in the zone shows. */
Datum
bvtree_local_bound(PG_FUNCTION_ARGS)
{
	return shift_bound(fcinfo, 1);
}

PG_FUNCTION_INFO_V1(bvtree_instant_bound);

/* The reverse. */
Datum
bvtree_instant_bound(PG_FUNCTION_ARGS)
{
	return shift_bound(fcinfo, -1);
}
