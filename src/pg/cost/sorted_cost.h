/* What a sorted scan costs beyond a plain scan with the same conditions. */
#ifndef BVTREE_PG_COST_SORTED_COST_H
#define BVTREE_PG_COST_SORTED_COST_H

#include "nodes/pathnodes.h"

#include "pg/scan/sort_operator.h"

/*
 * Raises the costs of a plain scan's path to those of a scan by these keys.  The query is likely
 * to take `wanted` of its rows, from 0 to 1.  If `is_prefix`, it has further sort keys.
 */
extern void bvt_cost_sorted_scan(PlannerInfo *root, IndexPath *path, const BvtSortColumn *keys,
                                 int nkeys, bool is_prefix, double wanted);

#endif /* BVTREE_PG_COST_SORTED_COST_H */
