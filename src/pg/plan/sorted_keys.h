/* Which of a query's sort keys an index can give, and how a plan asks it for them. */
#ifndef BVTREE_PG_PLAN_SORTED_KEYS_H
#define BVTREE_PG_PLAN_SORTED_KEYS_H

#include "nodes/pathnodes.h"

#include "pg/scan/sort_operator.h"

/* The first of some path keys, as an index's columns. */
typedef struct BvtSortMatch
{
	IndexOptInfo *index;
	int count;
	BvtSortColumn keys[INDEX_MAX_KEYS]; /* without their starts */

	/* For keyset paging: the values that the first keys start at, and the clause that says so. */
	List *starts;
	RestrictInfo *keyset;
} BvtSortMatch;

/* Fails if the index cannot even sort by the first. */
extern bool bvt_match_sort_keys(PlannerInfo *root, IndexOptInfo *index, List *pathkeys,
                                BvtSortMatch *match);

/* Sets the path's indexorderbys and indexorderbycols.  Fails if the user may not execute them. */
extern bool bvt_set_orderbys(PlannerInfo *root, const BvtSortMatch *match, IndexPath *path);

#endif /* BVTREE_PG_PLAN_SORTED_KEYS_H */
