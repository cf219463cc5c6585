/*
 * A string's two axes hold its first 16 bytes, filled up with zeros, and the extra
 * its length.  For a short string that is all.  A longer one has a hash in place
 * of the last four, so that equality prunes whatever prefix the strings share.
 */
#include "postgres.h"

#include "common/hashfn.h"
#include "port/pg_bswap.h"

#include "types/strings/string.h"

/* All strings are in the order of so many bytes. */
#define ORDERED_BYTES 12
#define HASH_BITS 32
#define HASH_MASK UINT64_C(0xFFFFFFFF)

/* The extra holds a short string's length, or LONG; and above that its padded size. */
#define LONG 0xFF
#define LENGTH_MASK 0xFF
#define PADDED_SHIFT 8
#define PADDED_LIMIT 0x10000

/* A longer string would leave room for few rows in a leaf.  It is read from the table. */
#define MAX_KEPT_SIZE 256

typedef struct Head
{
	uint64 first;
	uint64 second;
} Head;

static Head
head_of(const BvtString *string, int filler)
{
	uint64 words[2];

	memset(words, filler, sizeof(words));
	memcpy(words, string->bytes, Min(string->size, BVT_SHORT_STRING));
	return (Head){pg_ntoh64(words[0]), pg_ntoh64(words[1])};
}

static bool
is_short(const BvtString *string)
{
	return string->size <= BVT_SHORT_STRING;
}

static Head
coordinates_of(const BvtString *string)
{
	Head head = head_of(string, 0);

	if (!is_short(string))
		head.second = (head.second & ~HASH_MASK) |
		              hash_bytes((const unsigned char *) string->bytes, string->size);
	return head;
}

int
bvt_encode_string(const BvtColumn *column, BvtString string, uint64_t *values)
{
	Head head = coordinates_of(&string);

	values[column->axis] = head.first;
	values[column->axis + 1] = head.second;
	if (!is_short(&string))
	{
		values[column->extra] = LONG;
		return string.size <= MAX_KEPT_SIZE ? BVT_LOSSY : BVT_PLAIN;
	}
	values[column->extra] = string.length | (string.padded_size % PADDED_LIMIT) << PADDED_SHIFT;
	return string.padded_size < PADDED_LIMIT ? BVT_PLAIN : BVT_LOSSY;
}

static int
length_at(const BvtColumn *column, const uint64_t *values)
{
	return (int) (values[column->extra] & LENGTH_MASK);
}

bool
bvt_string_is_short(const BvtColumn *column, const uint64_t *values)
{
	return length_at(column, values) != LONG;
}

bool
bvt_decode_string(const BvtColumn *column, const uint64_t *values, int per_byte, char *room,
                  BvtString *string)
{
	uint64 words[2] = {pg_hton64(values[column->axis]), pg_hton64(values[column->axis + 1])};

	string->bytes = memcpy(room, words, sizeof(words));
	string->length = Min(length_at(column, values), BVT_SHORT_STRING * per_byte);
	string->size = (string->length + per_byte - 1) / per_byte;
	string->padded_size = (int) ((values[column->extra] >> PADDED_SHIFT) % PADDED_LIMIT);
	return bvt_string_is_short(column, values);
}

/* Zeros may be the string's own, or its filling. */
static bool
binary_is_rough(const BvtColumn *column, const uint64_t *values)
{
	return true;
}

static bool
text_fills_ordered_bytes(const BvtColumn *column, const uint64_t *values)
{
	return (uint8) (values[column->axis + 1] >> HASH_BITS) != 0;
}

const BvtSorting bvt_binary_sorting = {
	.tie_breaker = BVT_SECOND_AXIS, .ignored_bits = HASH_BITS, .is_rough = binary_is_rough};
const BvtSorting bvt_text_sorting = {.tie_breaker = BVT_SECOND_AXIS,
                                     .ignored_bits = HASH_BITS,
                                     .is_rough = text_fills_ordered_bytes};

/* The argument is the strategy, and the head and the length of the other string. */
static BvtVerdict
test_tie(const BvtClause *clause, const BvtRow *row)
{
	const BvtColumn *column = clause->column;
	const uint64 *other = clause->argument.word;
	int order = bvt_compare(row->values[column->axis + 1], other[1]);

	if (!bvt_string_is_short(column, row->values))
		return BVT_MAYBE;
	if (order == 0)
		order = bvt_compare(length_at(column, row->values), other[2]);
	return bvt_verdict(bvt_comparison_holds(other[0], order));
}

void
bvt_add_string_comparison(BvtCondition *condition, StrategyNumber strategy, BvtString other)
{
	Head head = head_of(&other, 0);
	BvtSpan ties = {head.second & ~HASH_MASK, head.second | HASH_MASK};
	BvtClause *clause;

	if (strategy == BTEqualStrategyNumber || strategy == BVT_NOT_EQUAL_STRATEGY)
		ties = bvt_only(coordinates_of(&other).second);
	bvt_add_all_but_ties(condition, strategy, head.first, ties);
	clause = bvt_add_ties(condition, head.first, ties);
	clause->argument = (BvtArgument){.word = {strategy, head.second, other.length}};
	clause->test = test_tie;
}

BvtClause *
bvt_add_string_clause(BvtCondition *condition, BvtString other)
{
	BvtClause *clause = bvt_add_clause(condition);

	clause->argument.pointer = memcpy(palloc(sizeof(other)), &other, sizeof(other));
	return clause;
}

static BvtVerdict
test_prefix(const BvtClause *clause, const BvtRow *row)
{
	const BvtString *prefix = clause->argument.pointer;
	char room[BVT_SHORT_STRING];
	BvtString string;

	if (!bvt_decode_string(clause->column, row->values, 1, room, &string))
		return BVT_MAYBE;
	return bvt_verdict(string.size >= prefix->size &&
	                   memcmp(string.bytes, prefix->bytes, prefix->size) == 0);
}

/* Text has no zero bytes, so the filling matches no prefix. */
void
bvt_add_string_prefix(BvtCondition *condition, BvtString prefix)
{
	BvtClause *clause = bvt_add_string_clause(condition, prefix);
	Head least = head_of(&prefix, 0);
	Head greatest = head_of(&prefix, 0xFF);

	clause->span[0] = (BvtSpan){least.first, greatest.first};
	clause->span[1] = (BvtSpan){least.second & ~HASH_MASK, greatest.second | HASH_MASK};
	if (prefix.size > ORDERED_BYTES)
		clause->test = test_prefix;
}
