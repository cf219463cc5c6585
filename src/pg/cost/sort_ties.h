/* How many rows a sorted scan must read together because they tie on its first key. */
#ifndef BVTREE_PG_COST_SORT_TIES_H
#define BVTREE_PG_COST_SORT_TIES_H

#include "nodes/pathnodes.h"

#include "pg/scan/sort_operator.h"

/* Shares of the table's rows, from the statistics.  They are 0 where those are missing. */
typedef struct BvtTieShares
{
	double first; /* that have the value which sorts first */
	double rough; /* in the largest tie of unequal values: see BvtSorting.is_rough */
} BvtTieShares;

/* Nulls count unless a condition rules them out.  `column` need have only its type set. */
extern BvtTieShares bvt_estimate_ties(PlannerInfo *root, IndexOptInfo *index,
                                      const BvtSortColumn *key, const BvtColumn *column,
                                      bool has_conditions);

#endif /* BVTREE_PG_COST_SORT_TIES_H */
