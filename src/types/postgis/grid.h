/*
 * A bitmap over a geometry's box.  A cell's bit is clear only if no part of the cell touches the
 * geometry, or comes within its margin.  The margin is the distance by which the stored box is
 * wider than the vertices; see bvtree_with_margin().
 *
 * Nothing here raises an error, as the tree may call it while it holds a lock on a page.
 */
#ifndef BVTREE_TYPES_POSTGIS_GRID_H
#define BVTREE_TYPES_POSTGIS_GRID_H

#include "types/postgis/paths.h"
#include "types/postgis/value.h"

typedef struct BvtGisGrid BvtGisGrid;

/*
 * Makes a grid of at most so many cells, in one chunk of the context.  `columns` is a multiple of
 * 64.  Returns null if memory is short, or if the geometry has a curve, an open ring, or a
 * coordinate that is not finite.  `value` is what bvt_gis_read() gives for the geometry.
 */
extern BvtGisGrid *bvt_gis_make_grid(MemoryContext context, const bytea *geometry,
                                     const BvtGisValue *value, int columns, int rows);

/* Is the bit of any cell set that the box meets? */
extern bool bvt_gis_grid_meets(const BvtGisGrid *grid, BvtGisVertex lo, BvtGisVertex hi);

/* The share of the cells whose bits are set. */
extern double bvt_gis_grid_fill(const BvtGisGrid *grid);

#endif /* BVTREE_TYPES_POSTGIS_GRID_H */
