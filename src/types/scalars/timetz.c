/* timetz: one integer axis, of the time in UTC, and an extra for the zone, which breaks ties. */
#include "postgres.h"

#include "types/scalars/scalar.h"

static uint64
coordinate_of(const TimeTzADT *time)
{
	return bvt_from_integer(time->time + time->zone * USECS_PER_SEC);
}

static int
encode(const BvtColumn *column, Datum value, uint64_t *values)
{
	const TimeTzADT *time = DatumGetTimeTzADTP(value);

	values[column->axis] = coordinate_of(time);
	values[column->extra] = bvt_from_integer(time->zone);
	return BVT_PLAIN;
}

static Datum
decode(const BvtColumn *column, const uint64_t *values, void *space)
{
	TimeTzADT *time = space;

	time->zone = (int32) bvt_to_integer(values[column->extra]);
	time->time = bvt_to_integer(values[column->axis] - time->zone * USECS_PER_SEC);
	return TimeTzADTPGetDatum(time);
}

static void
add_clauses(BvtCondition *condition, Datum argument)
{
	const TimeTzADT *other = DatumGetTimeTzADTP(argument);

	bvt_add_comparison_with_extra(condition, coordinate_of(other), bvt_from_integer(other->zone));
}

const BvtType bvt_timetz_type = {
	.input = TIMETZOID,
	.axes = 1,
	.extras = 1,
	.kind = BVT_INTEGER,
	BVT_ONLY_COMPARISONS,
	.sorting = &bvt_sorting_with_extra,
	.encode = encode,
	.decode = decode,
	.add_clauses = add_clauses,
};

BVT_TYPE_FUNCTION(bvtree_timetz_type, bvt_timetz_type);
