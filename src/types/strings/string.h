/* Strings of characters, bytes and bits. */
#ifndef BVTREE_TYPES_STRINGS_STRING_H
#define BVTREE_TYPES_STRINGS_STRING_H

#include "types/scalars/scalar.h"

/* The bytes of a string that its coordinates can hold. */
#define BVT_SHORT_STRING 16

/* ~<~ and its like compare bytes.  Their strategies are so much above those of < and its like. */
#define BVT_PATTERN_OFFSET 20

/* A value as it is compared.  Strings are in the order of their bytes, and then of their lengths.
 */
typedef struct BvtString
{
	const char *bytes;
	int size;
	int length;      /* in bits if it is of bits, and otherwise the size */
	int padded_size; /* with the trailing blanks that a bpchar has besides; else 0 */
} BvtString;

/* For ORDER BY.  Text has no zero bytes, so more of its order is known. */
extern const BvtSorting bvt_binary_sorting;
extern const BvtSorting bvt_text_sorting;

/* Two axes and an extra. */
#define BVT_STRING_TYPE                                                                            \
	.axes = 2, .unit_axes = 1, .extras = 1, .kind = BVT_INTEGER, .may_be_lossy = true,             \
	.can_decode = bvt_string_is_short

extern int bvt_encode_string(const BvtColumn *column, BvtString string, uint64_t *values);
extern bool bvt_string_is_short(const BvtColumn *column, const uint64_t *values);

/*
 * Writes the first bytes of a row's string to `room`, which is BVT_SHORT_STRING
 * long.  Fails unless that is all of it.  A byte adds `per_byte` to the length.
 */
extern bool bvt_decode_string(const BvtColumn *column, const uint64_t *values, int per_byte,
                              char *room, BvtString *string);

/* The rows that meet a comparison with the string, and those that begin with it. */
extern void bvt_add_string_comparison(BvtCondition *condition, StrategyNumber strategy,
                                      BvtString other);
extern void bvt_add_string_prefix(BvtCondition *condition, BvtString prefix);

/* A clause with whole spans, whose argument points to a copy of `other`, though not of its bytes.
 */
extern BvtClause *bvt_add_string_clause(BvtCondition *condition, BvtString other);

/* Is this collation's order that of the bytes, whatever the version of any locale? */
extern bool bvt_is_bytewise(Oid collation);

/* They lend their first axis to the bounds of ranges. */
extern const BvtType bvt_bytea_type;
extern const BvtType bvt_text_type;

#endif /* BVTREE_TYPES_STRINGS_STRING_H */
