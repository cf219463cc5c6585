/* PostGIS's functions of distance, as the operators that an index can search and order by. */
#ifndef BVTREE_PG_RULES_POSTGIS_DISTANCE_H
#define BVTREE_PG_RULES_POSTGIS_DISTANCE_H

#include "nodes/pathnodes.h"

/* If the expression is ST_Distance() of an indexed column, returns an operator with the same
 * result. */
extern OpExpr *bvt_as_distance_operator(PlannerInfo *root, RelOptInfo *relation, Node *expression);

/* ST_Distance(column, origin) < radius */
extern List *bvt_bound_on_st_distance(PlannerInfo *root, RelOptInfo *relation, OpExpr *comparison);

/* ST_DWithin(column::geography, origin, metres) */
extern List *bvt_within_metres(PlannerInfo *root, RelOptInfo *relation, FuncExpr *call);

#endif /* BVTREE_PG_RULES_POSTGIS_DISTANCE_H */
