/* Reading a cube, and choosing how to keep a column of them. */
#ifndef BVTREE_TYPES_CUBE_CUBE_H
#define BVTREE_TYPES_CUBE_CUBE_H

#include "types/adapter.h"

/* The type's format on disk.  Not every server installs its header. */
typedef struct Cube
{
	int32 vl_len_;
	uint32 header;                   /* the number of dimensions, and POINT_FLAG */
	double x[FLEXIBLE_ARRAY_MEMBER]; /* one corner, and unless flagged the opposite one */
} Cube;

#define POINT_FLAG 0x80000000U

#define CHOICE_HAS_EXTENT BVT_CHOICE_GENERAL

static inline const Cube *
cube_of(Datum value)
{
	return (const Cube *) PG_DETOAST_DATUM(value);
}

static inline int
dimensions_of(const Cube *cube)
{
	return (int) (cube->header & ~POINT_FLAG);
}

static inline bool
is_point(const Cube *cube)
{
	return (cube->header & POINT_FLAG) != 0;
}

extern uint32 bvt_choose_cube_axes(Datum value, bool isnull, int room, const bytea *options);

#endif /* BVTREE_TYPES_CUBE_CUBE_H */
