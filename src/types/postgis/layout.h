/*
 * How PostGIS stores a value, in both versions of its layout.  After the length come:
 *
 *   3 bytes    the SRID, high byte first
 *   1 byte     flags
 *   8 bytes    further flags, if flagged
 *   float4s    if flagged, a box: the least and greatest x, then y, and so on
 *   2 uint32s  the kind of shape, and how many vertices, rings or parts it has
 *   the rest   the vertices' float8s; or each ring's number of vertices, padded to 8 bytes, and
 *              then the rings' vertices; or the parts, each starting with its kind
 *
 * The SRID and the flags together are called the header here.
 */
#ifndef BVTREE_TYPES_POSTGIS_LAYOUT_H
#define BVTREE_TYPES_POSTGIS_LAYOUT_H

#include "types/adapter.h"
#include "types/postgis/value.h"

#define HAS_Z 0x01
#define HAS_M 0x02
#define HAS_BOX 0x04
#define IS_GEODETIC 0x08
#define HAS_MORE_FLAGS 0x10 /* in version 2 */
#define VERSION_2 0x40
#define UNKNOWN_IN_VERSION_1 0x80
#define UNKNOWN_IN_VERSION_2 0xA0

#define HEADER_SIZE 4
#define FLAGS_OFFSET 3
#define MORE_FLAGS_SIZE 8

/* The kinds of shape whose edges are straight.  The curves and surfaces come after them. */
enum
{
	KIND_POINT = 1,
	KIND_LINE,
	KIND_POLYGON,
	KIND_MULTIPOINT,
	KIND_MULTILINE,
	KIND_MULTIPOLYGON,
	KIND_COLLECTION
};

typedef struct Shape
{
	uint32 kind;
	uint32 count;
} Shape;

/* A value with a one-byte length word is not aligned, so everything is copied out. */
typedef struct Reader
{
	const uint8 *at;
	const uint8 *end;
} Reader;

static inline int
count_ordinates(uint32 header)
{
	return 2 + ((header & HAS_Z) != 0) + ((header & HAS_M) != 0);
}

static inline bool
has_more_flags(uint32 header)
{
	return (header & VERSION_2) && (header & HAS_MORE_FLAGS);
}

/* From the start of the header. */
static inline size_t
box_offset(uint32 header)
{
	return HEADER_SIZE + (has_more_flags(header) ? MORE_FLAGS_SIZE : 0);
}

/* Of the box that a value with this header has, or would have. */
static inline size_t
box_size(uint32 header)
{
	return ((header & IS_GEODETIC) ? BVT_GLOBE_DIMENSIONS : count_ordinates(header)) *
	       sizeof(float[2]);
}

/* From the start of the header. */
static inline size_t
shape_offset(uint32 header)
{
	return box_offset(header) + ((header & HAS_BOX) ? box_size(header) : 0);
}

/* A type modifier's low byte has the kind of shape, a bit for Z, and one for M. */
#define TYPMOD_Z 0x02
#define TYPMOD_M 0x01

static inline bool
typmod_is_point(int32 typmod)
{
	return typmod >= 0 && (typmod >> 2 & 0x3F) == KIND_POINT;
}

static inline int
typmod_srid(int32 typmod)
{
	return typmod >> 8 & 0xFFFFF;
}

#endif /* BVTREE_TYPES_POSTGIS_LAYOUT_H */
