/* bytea, bit and varbit: strings that have no collation. */
#include "postgres.h"

#include "utils/builtins.h"
#include "utils/varbit.h"

#include "types/strings/string.h"

static BvtString
string_of(const BvtColumn *column, Datum value)
{
	const VarBit *bits;

	if (column->type->input == BYTEAOID)
	{
		bytea *bytes = DatumGetByteaPP(value);
		int size = (int) VARSIZE_ANY_EXHDR(bytes);

		return (BvtString){.bytes = VARDATA_ANY(bytes), .size = size, .length = size};
	}
	bits = DatumGetVarBitP(value);
	return (BvtString){.bytes = (const char *) VARBITS(bits),
	                   .size = (int) VARBITBYTES(bits),
	                   .length = VARBITLEN(bits)};
}

static int
encode(const BvtColumn *column, Datum value, uint64_t *values)
{
	return bvt_encode_string(column, string_of(column, value), values);
}

static Datum
decode_bytes(const BvtColumn *column, const uint64_t *values, void *space)
{
	char room[BVT_SHORT_STRING];
	BvtString string;

	bvt_decode_string(column, values, 1, room, &string);
	return PointerGetDatum(cstring_to_text_with_len(string.bytes, string.size));
}

static Datum
decode_bits(const BvtColumn *column, const uint64_t *values, void *space)
{
	VarBit *bits = palloc(offsetof(VarBit, bit_dat) + BVT_SHORT_STRING);
	BvtString string;

	bvt_decode_string(column, values, BITS_PER_BYTE, (char *) VARBITS(bits), &string);
	SET_VARSIZE(bits, offsetof(VarBit, bit_dat) + string.size);
	VARBITLEN(bits) = string.length;
	if (string.size > 0)
		VARBITS(bits)[string.size - 1] &= BITMASK << VARBITPAD(bits); /* in case of damage */
	return VarBitPGetDatum(bits);
}

static void
add_clauses(BvtCondition *condition, Datum argument)
{
	bvt_add_string_comparison(condition, condition->strategy,
	                          string_of(condition->column, argument));
}

#define BINARY_TYPE                                                                                \
	BVT_STRING_TYPE, BVT_ONLY_COMPARISONS, .sorting = &bvt_binary_sorting, .encode = encode,       \
										   .add_clauses = add_clauses

const BvtType bvt_bytea_type = {BINARY_TYPE, .input = BYTEAOID, .decode = decode_bytes};
static const BvtType bit_type = {BINARY_TYPE, .input = BITOID, .decode = decode_bits};
static const BvtType varbit_type = {BINARY_TYPE, .input = VARBITOID, .decode = decode_bits};

BVT_TYPE_FUNCTION(bvtree_bytea_type, bvt_bytea_type);
BVT_TYPE_FUNCTION(bvtree_bit_type, bit_type);
BVT_TYPE_FUNCTION(bvtree_varbit_type, varbit_type);
