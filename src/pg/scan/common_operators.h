/* Operators that any family may have, as they are built on what its type knows already. */
#ifndef BVTREE_PG_COMMON_OPERATORS_H
#define BVTREE_PG_COMMON_OPERATORS_H

#include "access/skey.h"
#include "utils/typcache.h"

#include "pg/index/index.h"

/* For a type with B-tree comparisons: value <@ range, and value <@ multirange. */
#define BVT_IN_RANGE_STRATEGY 61
#define BVT_IN_MULTIRANGE_STRATEGY 62

/* For a type with distances: value <@= ROW(distance operator, origin, radius). */
#define BVT_DISTANCE_BOUND_STRATEGY 63

/* For any type: value <@? ROW(operator, argument, is_array, or_null). */
#define BVT_RELAXED_STRATEGY 39

enum
{
	BVT_RELAXED_OPERATOR,
	BVT_RELAXED_ARGUMENT,
	BVT_RELAXED_IS_ARRAY,
	BVT_RELAXED_OR_NULL,
	BVT_RELAXED_FIELDS
};

/* Those that a type can serve, by BVT_STRATEGY(). */
static inline uint64
bvt_common_strategies(const BvtType *type)
{
	return BVT_STRATEGY(BVT_RELAXED_STRATEGY) |
	       (type->has_comparisons
	            ? BVT_STRATEGY(BVT_IN_RANGE_STRATEGY) | BVT_STRATEGY(BVT_IN_MULTIRANGE_STRATEGY)
	            : 0) |
	       (type->orderings != 0 && !OidIsValid(type->distance_type)
	            ? BVT_STRATEGY(BVT_DISTANCE_BOUND_STRATEGY)
	            : 0);
}

/* As BvtType.add_clauses, for these strategies. */
extern void bvt_add_in_range_clauses(const BvtIndex *index, BvtCondition *condition,
                                     Datum argument);
extern void bvt_add_distance_bound_clauses(const BvtIndex *index, BvtCondition *condition,
                                           Datum argument);

/* Gives the key that a relaxed one holds.  Fails if it is waived, or is none for this column. */
extern bool bvt_read_relaxed_key(const BvtIndex *index, const ScanKeyData *key, ScanKey inner,
                                 bool *or_null);

/* Are the range type's bounds in the usual order of this type, under this collation? */
extern bool bvt_range_has_order(const TypeCacheEntry *range, Oid type, Oid collation);

/* For an argument that the index can make nothing of. */
static inline void
bvt_admit_all(BvtCondition *condition)
{
	bvt_add_clause(condition)->test = bvt_leave_to_operator;
	condition->admits_odd = true;
}

#endif /* BVTREE_PG_COMMON_OPERATORS_H */
