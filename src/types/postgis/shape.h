/*
 * Pruning by an argument's shape, and not only by its box.
 *
 * ST_Intersects() and its kin hold only for rows that touch their argument, and ST_DWithin() only
 * for those within a distance of it.  The planner passes that on to the scan with three operators
 * of ours.  Each has the window of one of PostGIS's, and lets the scan skip more.  They stand only
 * beside the function that they came from, which decides.  So called by themselves they are
 * always true.
 */
#ifndef BVTREE_TYPES_POSTGIS_SHAPE_H
#define BVTREE_TYPES_POSTGIS_SHAPE_H

#include "types/adapter.h"
#include "types/postgis/value.h"

#define BVT_GIS_OVERLAPS_SHAPE_STRATEGY 40 /* &&~ has the window of && */
#define BVT_GIS_WITHIN_SHAPE_STRATEGY 41   /* @~ has that of @ */
#define BVT_GIS_OVERLAPS_3D_STRATEGY 42    /* &&/ has that of &&&, but disregards M */

/* Is it a point or an upright rectangle?  Its box then says about all that there is to say. */
extern bool bvt_gis_is_like_its_box(Datum geometry);

/* Lets a clause on two dimensions reject the pages and rows that are off the geometry. */
extern void bvt_gis_prune_by_shape(BvtClause *clause, Datum geometry, const BvtGisValue *value);

/*
 * The function bvtree_with_margin(geometry, float8), which turns a shape and a distance into an
 * argument for these operators.  It is in the schema of any of them.  InvalidOid if it is missing.
 */
extern Oid bvt_gis_margin_function(Oid operator_id, Oid geometry_type);

#endif /* BVTREE_TYPES_POSTGIS_SHAPE_H */
