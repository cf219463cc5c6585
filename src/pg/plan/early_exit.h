/* Second thoughts about paths that are cheap only if a LIMIT stops them early. */
#ifndef BVTREE_PG_PLAN_EARLY_EXIT_H
#define BVTREE_PG_PLAN_EARLY_EXIT_H

#include "pg/plan/row_count.h"

/* After the relation's rows have been corrected.  Only raises the startup costs of paths. */
extern void bvt_weigh_early_exits(PlannerInfo *root, RelOptInfo *relation,
                                  const BvtCorrection *correction);

#endif /* BVTREE_PG_PLAN_EARLY_EXIT_H */
