/*
 * PostGIS derives no condition for our n-dimensional class, which it does not know.  Nor would
 * its own &&& do: that compares M, which its 3D functions disregard.
 */
#ifndef BVTREE_PG_RULES_POSTGIS_3D_H
#define BVTREE_PG_RULES_POSTGIS_3D_H

#include "nodes/pathnodes.h"

/* ST_3DIntersects, ST_3DDWithin or ST_3DDFullyWithin, with the column on either side */
extern List *bvt_near_in_3d(PlannerInfo *root, RelOptInfo *relation, FuncExpr *call);

#endif /* BVTREE_PG_RULES_POSTGIS_3D_H */
