/* The types that are whole numbers of up to 64 bits, under whatever name: one integer axis. */
#include "postgres.h"

#include "utils/cash.h"
#include "utils/inet.h"

#include "types/scalars/distance.h"

/* from_datum() gives an int64, and to_datum makes one of `number`.  The rest are the type's
 * members. */
#define INTEGER_TYPE(name, oid, from_datum, to_datum, ...)                                         \
	static int encode_##name(const BvtColumn *column, Datum value, uint64_t *values)               \
	{                                                                                              \
		values[column->axis] = bvt_from_integer(from_datum(value));                                \
		return BVT_PLAIN;                                                                          \
	}                                                                                              \
	static Datum decode_##name(const BvtColumn *column, const uint64_t *values, void *space)       \
	{                                                                                              \
		int64 number = bvt_to_integer(values[column->axis]);                                       \
                                                                                                   \
		return to_datum;                                                                           \
	}                                                                                              \
	extern const BvtType bvt_##name##_type;                                                        \
	const BvtType bvt_##name##_type = {.input = (oid),                                             \
	                                   .axes = 1,                                                  \
	                                   .kind = BVT_INTEGER,                                        \
	                                   BVT_ONLY_COMPARISONS,                                       \
	                                   .sorting = &bvt_sorting_by_axis,                            \
	                                   .encode = encode_##name,                                    \
	                                   .decode = decode_##name,                                    \
	                                   .add_clauses = add_clauses,                                 \
	                                   __VA_ARGS__};                                               \
	BVT_TYPE_FUNCTION(bvtree_##name##_type, bvt_##name##_type)

#define DISTANCE(sql_type) BVT_DISTANCE(sql_type, bvt_order_integers)

/* int2, int4 and int8 share their axis, and are compared with each other. */
static void
add_clauses(BvtCondition *condition, Datum argument)
{
	const BvtType *type = condition->column->type;

	if (condition->subtype == INT2OID)
		bvt_add_comparison(condition, bvt_only(bvt_from_integer(DatumGetInt16(argument))));
	else if (condition->subtype == INT4OID)
		bvt_add_comparison(condition, bvt_only(bvt_from_integer(DatumGetInt32(argument))));
	else if (condition->subtype == INT8OID)
		bvt_add_comparison(condition, bvt_only(bvt_from_integer(DatumGetInt64(argument))));
	else if (condition->subtype == type->input)
		bvt_add_comparison(condition, bvt_only(bvt_coordinate_of(type, argument)));
	else
		elog(ERROR, "bvtree cannot compare an integer with type %u", condition->subtype);
}

/* Bytes in order of significance, as a number.  Eight of them take the whole axis. */
static int64
from_bytes(Datum value, int count)
{
	const uint8 *bytes = (const uint8 *) DatumGetPointer(value);
	uint64 number = 0;

	for (int i = 0; i < count; i++)
		number = number << BITS_PER_BYTE | bytes[i];
	return count == sizeof(number) ? bvt_to_integer(number) : (int64) number;
}

static Datum
to_bytes(int64 from, int count, uint8 *bytes)
{
	uint64 number = count == sizeof(number) ? bvt_from_integer(from) : (uint64) from;

	for (int i = count - 1; i >= 0; i--, number >>= BITS_PER_BYTE)
		bytes[i] = (uint8) number;
	return PointerGetDatum(bytes);
}

#define from_macaddr(value) from_bytes(value, sizeof(macaddr))
#define from_macaddr8(value) from_bytes(value, sizeof(macaddr8))

INTEGER_TYPE(int2, INT2OID, DatumGetInt16, Int16GetDatum(number), DISTANCE(INT2OID));
INTEGER_TYPE(int4, INT4OID, DatumGetInt32, Int32GetDatum(number), DISTANCE(INT4OID));
INTEGER_TYPE(int8, INT8OID, DatumGetInt64, Int64GetDatum(number), DISTANCE(INT8OID));
INTEGER_TYPE(oid, OIDOID, DatumGetObjectId, ObjectIdGetDatum((Oid) number), DISTANCE(OIDOID));
INTEGER_TYPE(money, MONEYOID, DatumGetCash, CashGetDatum(number), DISTANCE(MONEYOID));
INTEGER_TYPE(time, TIMEOID, DatumGetTimeADT, TimeADTGetDatum(number), DISTANCE(INTERVALOID));
INTEGER_TYPE(bool, BOOLOID, DatumGetBool, BoolGetDatum(number != 0));
INTEGER_TYPE(macaddr, MACADDROID, from_macaddr, to_bytes(number, sizeof(macaddr), space));
INTEGER_TYPE(macaddr8, MACADDR8OID, from_macaddr8, to_bytes(number, sizeof(macaddr8), space));
