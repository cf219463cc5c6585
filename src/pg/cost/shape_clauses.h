/*
 * PostGIS turns ST_Intersects(column, shape) into the index condition "column && shape", by which
 * a scan may prune only to the shape's box.  We put an operator of our own in its place, by which
 * it may prune to the shape itself; see types/postgis/shape.h.
 *
 * A rule in pg/rules could only add a second condition, which every probe of a join would pay for.
 */
#ifndef BVTREE_PG_COST_SHAPE_CLAUSES_H
#define BVTREE_PG_COST_SHAPE_CLAUSES_H

#include "nodes/pathnodes.h"

/*
 * To be called before the path is costed.  An index's paths share their IndexClauses, which are
 * changed in place.  A second call leaves them as they are.
 */
extern void bvt_use_shape_operators(PlannerInfo *root, IndexPath *path);

#endif /* BVTREE_PG_COST_SHAPE_CLAUSES_H */
