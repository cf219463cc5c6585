/* Which rows a search wants.  Plain C. */
#ifndef BVTREE_CORE_BASE_WINDOW_H
#define BVTREE_CORE_BASE_WINDOW_H

#include "core/base/row.h"

typedef struct BvtWindowAxis
{
	BvtSpan hull;
	const BvtSpan *spans; /* if nspans > 0, only these parts of the hull: sorted, disjoint */
	size_t nspans;
} BvtWindowAxis;

/* A row is in a window if on each axis its coordinate is, or its flag is admitted. */
typedef struct BvtWindow BvtWindow;
struct BvtWindow
{
	uint64_t flags;
	BvtWindowAxis axis[BVT_MAX_AXES];

	/*
	 * Optional, where the host wants only some of those rows: might it want one
	 * that lies within box[] (indexed by axis), or has some of these flags?  A page
	 * is not read if not.  Must not fail.
	 */
	bool (*touches)(const BvtWindow *window, const BvtSpan *box, uint64_t flags);
};

/* How a scan reads its window. */
typedef struct BvtScanOptions
{
	bool ignores_killed; /* leave out the rows that an earlier scan has killed */

	/*
	 * So many directory pages may be kept for later searches.  Those may then miss
	 * any row that is inserted from now on.
	 */
	uint32_t kept_pages;
} BvtScanOptions;

/* Where a scan keeps to part of the key space: the first `bits` bits of `head`. */
typedef struct BvtShare
{
	uint64_t head;
	uint32_t bits;
	uint32_t tree; /* the same in all shares of a scan */
} BvtShare;

#endif /* BVTREE_CORE_BASE_WINDOW_H */
