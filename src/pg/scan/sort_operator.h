/*
 * The ordering operator by which the planner asks an index scan for a sort: "price <^> 'DESC'".
 * For keyset paging its argument is ROW('DESC', value), and the scan starts at that value.
 */
#ifndef BVTREE_PG_SCAN_SORT_OPERATOR_H
#define BVTREE_PG_SCAN_SORT_OPERATOR_H

#include "access/skey.h"

#include "core/base/sort_order.h"
#include "pg/index/index.h"

#define BVT_SORT_STRATEGY 50
#define BVT_SORT_FROM_STRATEGY 51

static inline bool
bvt_is_sort_strategy(StrategyNumber strategy)
{
	return strategy == BVT_SORT_STRATEGY || strategy == BVT_SORT_FROM_STRATEGY;
}

/* Could values of this column, whose type has a sorting, tie though they differ? */
static inline bool
bvt_may_be_rough(const BvtColumn *column)
{
	return column->type->sorting->is_rough != NULL || column->type->may_be_lossy;
}

/* One key of an ORDER BY. */
typedef struct BvtSortColumn
{
	int column; /* of the index, from 0 */
	bool is_descending;
	bool nulls_first;
	bool has_start;
	ScanKeyData start; /* its column, argument, type and null flag; no strategy or function */
} BvtSortColumn;

/* The operator's argument. */
extern const char *bvt_direction_name(bool is_descending, bool nulls_first);

/* Raises an error for a key that the planner would not have made.  `start` points into it. */
extern BvtSortColumn bvt_read_sort_column(const BvtIndex *index, ScanKey key);

/* The same key for the core, under the index's present row layout. */
extern BvtSortKey bvt_sort_key(const BvtColumn *column, bool is_descending, bool nulls_first);

#endif /* BVTREE_PG_SCAN_SORT_OPERATOR_H */
