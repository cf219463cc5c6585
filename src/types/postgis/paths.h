/* The vertices of a geometry whose edges are all straight. */
#ifndef BVTREE_TYPES_POSTGIS_PATHS_H
#define BVTREE_TYPES_POSTGIS_PATHS_H

/* A point, a line, or one ring of a polygon.  An EMPTY part of any kind has no vertices. */
typedef struct BvtGisPath
{
	const uint8 *vertices;
	uint32 count;
	int ordinates; /* of each vertex */
	uint32 rings;  /* of its polygon; 0 if it is no ring */
	uint32 ring;   /* 0 for the shell, and from 1 for the holes */
} BvtGisPath;

typedef struct BvtGisVertex
{
	double x;
	double y;
} BvtGisVertex;

/* Returns whether to go on. */
typedef bool (*BvtGisPathVisitor)(const BvtGisPath *path, void *argument);

/*
 * Visits the paths of a geometry that is neither compressed nor external.  Stops, and returns
 * false, if the visitor does, or at a curve or anything else that we do not read.  Never raises
 * an error.
 */
extern bool bvt_gis_visit_paths(const bytea *geometry, BvtGisPathVisitor visit, void *argument);

static inline double
bvt_gis_ordinate(const BvtGisPath *path, uint32 vertex, int ordinate)
{
	double real;

	memcpy(&real, path->vertices + ((size_t) vertex * path->ordinates + ordinate) * sizeof(real),
	       sizeof(real));
	return real;
}

static inline BvtGisVertex
bvt_gis_vertex(const BvtGisPath *path, uint32 vertex)
{
	return (BvtGisVertex){bvt_gis_ordinate(path, vertex, 0), bvt_gis_ordinate(path, vertex, 1)};
}

#endif /* BVTREE_TYPES_POSTGIS_PATHS_H */
