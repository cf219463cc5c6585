/* What the types with B-tree comparisons share, and the ranges over them. */
#ifndef BVTREE_TYPES_SCALARS_SCALAR_H
#define BVTREE_TYPES_SCALARS_SCALAR_H

#include "utils/date.h"

#include "types/adapter.h"

#define BVT_NOT_EQUAL_STRATEGY 6

#define BVT_COMPARISONS (BVT_STRATEGY(BVT_NOT_EQUAL_STRATEGY + 1) - BVT_STRATEGY(1))

/* A type's members, if its operators are the comparisons and these others. */
#define BVT_COMPARISONS_AND(others)                                                                \
	.has_comparisons = true, .conditions = (BVT_COMPARISONS | (others))
#define BVT_ONLY_COMPARISONS BVT_COMPARISONS_AND(0)

/* For a type that is in the order of its first axis. */
extern const BvtSorting bvt_sorting_by_axis;

/* The same, with ties broken by the first extra. */
extern const BvtSorting bvt_sorting_with_extra;

/*
 * Both add the clauses for a comparison.  Coordinates below the span are less
 * than the argument, and those above it greater.  The first takes those within
 * it to be equal, and if none is, wants lo = hi + 1.  The second leaves them to
 * the operator.
 */
extern void bvt_add_comparison(BvtCondition *condition, BvtSpan equal);
extern void bvt_add_rough_comparison(BvtCondition *condition, BvtSpan doubtful);

/* For a type whose first extra, as an unsigned number, orders the rows of one coordinate. */
extern void bvt_add_comparison_with_extra(BvtCondition *condition, uint64 coordinate, uint64 extra);

/*
 * For a type that is ordered by its first axis and then its second.  The first
 * adds a clause for the rows that tie with an argument: they have its coordinate
 * on the one, and lie within a span on the other.  The second adds clauses for
 * all the other rows that meet a comparison with it.
 */
extern BvtClause *bvt_add_ties(BvtCondition *condition, uint64 first, BvtSpan second);
extern void bvt_add_all_but_ties(BvtCondition *condition, StrategyNumber strategy, uint64 first,
                                 BvtSpan second);

/* Does a comparison hold, if `order` has the sign of the value less the argument? */
extern bool bvt_comparison_holds(StrategyNumber strategy, int order);

static inline int
bvt_compare(uint64 a, uint64 b)
{
	return (a > b) - (a < b);
}

/* Where a value lies on the first axis of a type that has no axis choice. */
extern uint64 bvt_coordinate_of(const BvtType *type, Datum value);

/* Infinite dates take the ends of the axis, as infinite timestamps do. */
static inline uint64
bvt_from_date(DateADT date)
{
	return DATE_IS_NOBEGIN(date) ? 0 : DATE_IS_NOEND(date) ? UINT64_MAX : bvt_from_integer(date);
}

static inline DateADT
bvt_to_date(uint64 coordinate)
{
	int64 days = bvt_to_integer(coordinate);

	return (DateADT) Max(DATEVAL_NOBEGIN, Min(days, DATEVAL_NOEND));
}

/* A value's place on an axis that may be too short for its type. */
typedef struct BvtPlace
{
	uint64 coordinate;
	uint32 scale;  /* a numeric's, below BVT_SCALE_LIMIT */
	bool is_exact; /* no unequal value has this coordinate */
	bool is_lossy; /* the two would not give the value back */
} BvtPlace;

#define BVT_SCALE_LIMIT 1024

/* The coordinates of -Infinity and NaN, the least and the greatest number on a real axis. */
#define BVT_LEAST_NUMBER UINT64_C(0x000FFFFFFFFFFFFF)
#define BVT_GREATEST_NUMBER UINT64_C(0xFFF8000000000000)

extern BvtPlace bvt_from_numeric(Datum value);
extern Datum bvt_to_numeric(uint64 coordinate, uint32 scale);

/* Types that lend their first axis to the bounds of ranges. */
extern const BvtType bvt_interval_type;
extern const BvtType bvt_macaddr_type;
extern const BvtType bvt_macaddr8_type;
extern const BvtType bvt_oid_type;
extern const BvtType bvt_timetz_type;
extern const BvtType bvt_uuid_type;

#endif /* BVTREE_TYPES_SCALARS_SCALAR_H */
