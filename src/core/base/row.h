/* Rows of ordered coordinates: all that the core knows of its host's data.  Plain C. */
#ifndef BVTREE_CORE_BASE_ROW_H
#define BVTREE_CORE_BASE_ROW_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* The format that new indexes are written in.  All earlier ones are read and written too. */
#define BVT_FORMAT 2

#define BVT_MAX_AXES 32
#define BVT_MAX_EXTRAS 32
#define BVT_MAX_VALUES (BVT_MAX_AXES + BVT_MAX_EXTRAS)

/*
 * A coordinate is a uint64_t whose order is its value's order.  The mappings
 * below lose nothing: -0 lies just below 0, and NaNs beyond the infinities.
 */
#define BVT_SIGN_BIT (UINT64_C(1) << 63)

static inline uint64_t
bvt_from_real(double value)
{
	uint64_t bits;

	memcpy(&bits, &value, sizeof(bits));
	return bits ^ (-(bits >> 63) | BVT_SIGN_BIT);
}

static inline double
bvt_to_real(uint64_t coordinate)
{
	uint64_t bits = coordinate ^ (((coordinate >> 63) - 1) | BVT_SIGN_BIT);
	double value;

	memcpy(&value, &bits, sizeof(value));
	return value;
}

static inline uint64_t
bvt_from_integer(int64_t value)
{
	return (uint64_t) value ^ BVT_SIGN_BIT;
}

static inline int64_t
bvt_to_integer(uint64_t coordinate)
{
	return (int64_t) (coordinate ^ BVT_SIGN_BIT);
}

typedef enum BvtAxisKind
{
	BVT_REAL = 0,
	BVT_INTEGER = 1
} BvtAxisKind;

/* How a tree's key orders the rows. */
typedef enum BvtKeyOrder
{
	BVT_BALANCED, /* by all axes at once, interleaved */
	BVT_LEADING   /* by one unit after another, as a B-tree's columns do */
} BvtKeyOrder;

/* The trees that an index has.  It is stored in the metapage. */
typedef enum BvtLayout
{
	BVT_LAYOUT_BALANCED = 0,
	BVT_LAYOUT_LEADING = 1,
	BVT_LAYOUT_BOTH = 2
} BvtLayout;

/* The make-up of an index's rows.  It is stored in the metapage. */
typedef struct BvtRowLayout
{
	uint8_t axes;        /* coordinates; 0 while the first row has yet to decide */
	uint8_t extras;      /* further 64-bit values, stored but not searched */
	uint8_t has_payload; /* may rows carry a byte string? */

	/* A unit that is keyed by size and centre: a box's lower corner, and then its upper. */
	uint8_t box_axis;
	uint8_t box_dimensions; /* 0 if there is none */

	uint8_t reserved[3];
	uint8_t kind[BVT_MAX_AXES];   /* BvtAxisKind */
	uint8_t joined[BVT_MAX_AXES]; /* in the same unit as the axis before it? */
	uint32_t notes[BVT_MAX_AXES]; /* the host's, one for each column */
} BvtRowLayout;

/*
 * A row has two flags for each axis.  A flagged coordinate takes no part in keys
 * or boxes.  A null one has no value.  An odd one keeps its bits, but has no
 * place in the order (a point with a NaN, an empty range).
 */
#define BVT_NULL_FLAG(axis) (UINT64_C(1) << (2 * (axis)))
#define BVT_ODD_FLAG(axis) (UINT64_C(2) << (2 * (axis)))
#define BVT_FLAGS(axis) (UINT64_C(3) << (2 * (axis)))

typedef struct BvtRow
{
	uint64_t tid; /* block << 16 | offset; unique in the index */
	uint64_t flags;
	const uint64_t *values; /* the coordinates, then the extras */
	const uint8_t *payload;
	size_t payload_size;
} BvtRow;

/* A closed interval of coordinates; empty if lo > hi. */
typedef struct BvtSpan
{
	uint64_t lo;
	uint64_t hi;
} BvtSpan;

#endif /* BVTREE_CORE_BASE_ROW_H */
