/* An order of rows by their coordinates, as ORDER BY asks for.  Plain C. */
#ifndef BVTREE_CORE_BASE_SORT_ORDER_H
#define BVTREE_CORE_BASE_SORT_ORDER_H

#include "core/base/row.h"

/* Sorts by the coordinate on one axis, and then perhaps by the top bits of a second value. */
typedef struct BvtSortKey
{
	int axis;
	int second;           /* an axis or an extra, as a place among a row's values */
	uint64_t second_mask; /* 0 if there is no second value */
	bool is_descending;
	bool nulls_first;

	/* The two zeros tie, and odd rows are NaNs, above all numbers.  Other keys have no odd rows. */
	bool is_float;
} BvtSortKey;

/* Later keys break the ties of earlier ones. */
typedef struct BvtSortOrder
{
	const BvtSortKey *keys;
	int nkeys;
	size_t memory; /* for the rows that wait for their turn */
} BvtSortOrder;

/* The coordinate that stands for all that tie with this one. */
static inline uint64_t
bvt_sort_coordinate(const BvtSortKey *key, uint64_t coordinate)
{
	return coordinate + (key->is_float && coordinate == bvt_from_real(-0.0) ? 1 : 0);
}

static inline bool
bvt_rows_tie(const BvtSortKey *key, const BvtRow *a, const BvtRow *b)
{
	if (((a->flags | b->flags) & BVT_FLAGS(key->axis)) != 0)
		return ((a->flags ^ b->flags) & BVT_FLAGS(key->axis)) == 0;
	return bvt_sort_coordinate(key, a->values[key->axis]) ==
	           bvt_sort_coordinate(key, b->values[key->axis]) &&
	       ((a->values[key->second] ^ b->values[key->second]) & key->second_mask) == 0;
}

#endif /* BVTREE_CORE_BASE_SORT_ORDER_H */
