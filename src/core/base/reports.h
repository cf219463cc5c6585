/* What the core reports of a tree: figures, and outlines for a picture.  Plain C. */
#ifndef BVTREE_CORE_BASE_REPORTS_H
#define BVTREE_CORE_BASE_REPORTS_H

#include "core/base/row.h"

typedef struct BvtStats
{
	int height;
	uint64_t rows;
	uint64_t leaf_pages;
	uint64_t directory_pages;
	uint64_t free_pages;
	uint64_t elevated_entries;
	double leaf_fill;
	double min_leaf_fill;
} BvtStats;

typedef struct BvtVacuumResult
{
	uint64_t rows_kept;
	uint64_t rows_removed;
	uint64_t pages_freed;
	uint64_t free_pages;
} BvtVacuumResult;

/* A number of rows as a sample gives it.  The truth very likely lies from `low` to `high`. */
typedef struct BvtRowCount
{
	double rows;
	double low;
	double high;
	bool is_firm; /* if not, the sample held too few matches for `rows` to mean much */
} BvtRowCount;

typedef struct BvtEstimate
{
	int height;
	double all_leaves;
	double leaves;     /* that a search of the window reads */
	BvtRowCount count; /* in the window; killed rows are left out, other dead ones are not */

	/* The matches that were seen, the leaves that held them, and their least and greatest TID. */
	bool read_all_leaves;
	double matches_seen;
	double leaves_with_matches;
	uint64_t first_tid;
	uint64_t last_tid;
} BvtEstimate;

/* A rectangle on two axes, across and up.  An axis of -1 is none: all regions span it. */
typedef struct BvtView
{
	int axis[2];
	BvtSpan span[2];
} BvtView;

/* The part of a region that lies in a view. */
typedef struct BvtOutline
{
	BvtSpan side[2];
	uint32_t block;
	int bits;
	int depth;     /* how many regions of its level enclose it */
	int elevation; /* how many levels its entry lies above its own */
	bool is_exact; /* if not, the rectangle is only a bound */
} BvtOutline;

typedef struct BvtSketch
{
	int height;
	size_t in_view; /* regions */
	size_t count;   /* of those, written out */
} BvtSketch;

#endif /* BVTREE_CORE_BASE_REPORTS_H */
