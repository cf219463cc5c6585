/*
 * text and bpchar.  Their keys are their bytes under every collation, so that no
 * change of a locale can spoil an index.  The collation decides only what prunes.
 */
#include "postgres.h"

#include "catalog/pg_collation.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/pg_locale.h"
#include "utils/varlena.h"

#include "types/strings/string.h"

#define PATTERN_CONDITIONS                                                                         \
	((BVT_STRATEGY(BTLessStrategyNumber) | BVT_STRATEGY(BTLessEqualStrategyNumber) |               \
	  BVT_STRATEGY(BTGreaterEqualStrategyNumber) | BVT_STRATEGY(BTGreaterStrategyNumber))          \
	 << BVT_PATTERN_OFFSET)

static BvtString
string_of(const BvtColumn *column, Datum value)
{
	text *stored = DatumGetTextPP(value);
	BvtString string = {.bytes = VARDATA_ANY(stored), .size = (int) VARSIZE_ANY_EXHDR(stored)};

	if (column->type->input == BPCHAROID)
	{
		string.padded_size = string.size;
		string.size = bpchartruelen(VARDATA_ANY(stored), string.size);
	}
	string.length = string.size;
	return string;
}

static int
encode(const BvtColumn *column, Datum value, uint64_t *values)
{
	return bvt_encode_string(column, string_of(column, value), values);
}

static Datum
decode(const BvtColumn *column, const uint64_t *values, void *space)
{
	char room[BVT_SHORT_STRING];
	BvtString string;
	int size;
	text *result;

	bvt_decode_string(column, values, 1, room, &string);
	size = Max(string.size, string.padded_size);
	result = palloc(VARHDRSZ + size);
	SET_VARSIZE(result, VARHDRSZ + size);
	memcpy(memset(VARDATA(result), ' ', size), string.bytes, string.size);
	return PointerGetDatum(result);
}

bool
bvt_is_bytewise(Oid collation)
{
#if PG_VERSION_NUM >= 180000
	return OidIsValid(collation) && pg_newlocale_from_collation(collation)->collate_is_c;
#else
	return lc_collate_is_c(collation);
#endif
}

static bool
is_deterministic(Oid collation)
{
	return collation == DEFAULT_COLLATION_OID ||
	       (OidIsValid(collation) && get_collation_isdeterministic(collation));
}

/* Do the bytes alone decide the condition? */
static bool
prunes(const BvtColumn *column, StrategyNumber strategy)
{
	if (strategy == BTEqualStrategyNumber || strategy == BVT_NOT_EQUAL_STRATEGY ||
	    strategy == RTPrefixStrategyNumber)
		return is_deterministic(column->collation);
	return strategy > BVT_PATTERN_OFFSET || bvt_is_bytewise(column->collation);
}

static BvtVerdict
test_collated(const BvtClause *clause, const BvtRow *row)
{
	const BvtString *other = clause->argument.pointer;
	char room[BVT_SHORT_STRING];
	BvtString string;

	if (clause->strategy == RTPrefixStrategyNumber ||
	    !bvt_decode_string(clause->column, row->values, 1, room, &string))
		return BVT_MAYBE;
	return bvt_verdict(
		bvt_comparison_holds(clause->strategy, varstr_cmp(string.bytes, string.size, other->bytes,
	                                                      other->size, clause->column->collation)));
}

static void
add_clauses(BvtCondition *condition, Datum argument)
{
	BvtString other = string_of(condition->column, argument);
	StrategyNumber strategy = condition->strategy;

	if (!prunes(condition->column, strategy))
		bvt_add_string_clause(condition, other)->test = test_collated;
	else if (strategy == RTPrefixStrategyNumber)
		bvt_add_string_prefix(condition, other);
	else
		bvt_add_string_comparison(condition, strategy % BVT_PATTERN_OFFSET, other);
}

#define TEXT_TYPE                                                                                  \
	BVT_STRING_TYPE, .encode = encode, .decode = decode, .add_clauses = add_clauses,               \
					 .prunes = prunes, .sorting = &bvt_text_sorting

const BvtType bvt_text_type = {
	TEXT_TYPE,
	.input = TEXTOID,
	BVT_COMPARISONS_AND(PATTERN_CONDITIONS | BVT_STRATEGY(RTPrefixStrategyNumber)),
};
static const BvtType bpchar_type = {TEXT_TYPE, .input = BPCHAROID,
                                    BVT_COMPARISONS_AND(PATTERN_CONDITIONS)};

BVT_TYPE_FUNCTION(bvtree_text_type, bvt_text_type);
BVT_TYPE_FUNCTION(bvtree_bpchar_type, bpchar_type);
