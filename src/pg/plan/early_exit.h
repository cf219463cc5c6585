/* Second thoughts about paths that are cheap only if a LIMIT stops them early. */
#ifndef BVTREE_PG_PLAN_EARLY_EXIT_H
#define BVTREE_PG_PLAN_EARLY_EXIT_H

#include "pg/plan/row_count.h"

/* How many of the relation's rows a query that has a tuple_fraction is likely to take. */
extern double bvt_rows_wanted(PlannerInfo *root, RelOptInfo *relation);

/*
 * Would it be better to fetch all the matches, if filters and joins made this ordered scan go
 * `margin` times as far as the server expects?
 */
extern bool bvt_filter_may_delay(PlannerInfo *root, IndexPath *path, double margin);

/* After the relation's rows have been corrected.  Only raises the startup costs of paths. */
extern void bvt_weigh_early_exits(PlannerInfo *root, RelOptInfo *relation,
                                  const BvtCorrection *correction);

#endif /* BVTREE_PG_PLAN_EARLY_EXIT_H */
