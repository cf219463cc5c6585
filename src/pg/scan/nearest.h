/*
 * ORDER BY distance.  The tree gives rows in the order of their distances, or of lower bounds on
 * them.  In the second case reorder.h has the source that finds the true order.
 */
#ifndef BVTREE_PG_SCAN_NEAREST_H
#define BVTREE_PG_SCAN_NEAREST_H

#include "pg/scan/locked_radius.h"

typedef struct BvtDistance
{
	double value;
	double remainder; /* see BvtOrdering.split_distance */
	bool isnull;
} BvtDistance;

/* It lasts from one start of the search to the next, as the orderings have their memos. */
typedef struct BvtNearest
{
	BvtSource source;
	BvtSearch *search;
	ScanKey keys;
	int nkeys;
	BvtOrdering *orderings;
	int leading;     /* the first whose origin is not null, or else the last */
	bool has_bounds; /* may the source's order be only that of lower bounds? */
	BvtDistanceFunction distances;
	LockedRadius *locked;       /* null if the whole window is locked, or need not be */
	BvtDistance latest;         /* the leading distance or bound of the source's latest row */
	MemoryContext call_context; /* for one call of an operator; made when first needed */
} BvtNearest;

/* The ORDER BY keys are read at each start. */
extern BvtNearest *bvt_make_nearest(BvtSearch *search, ScanKey keys, int nkeys);

/* For a BvtStarter. */
extern BVT_MUST_USE BvtStatus bvt_start_nearest_source(BvtNearest *nearest);

/* Sets a lower bound for each key of the source's latest row.  Returns whether all are exact. */
extern bool bvt_distance_bounds(const BvtNearest *nearest, const BvtRow *row, BvtDistance *bounds);

/* For a row that the source has given.  May call the operator, and visit the heap for its operand.
 */
extern BvtDistance bvt_exact_distance(const BvtNearest *nearest, int which, const BvtMatch *match);

/*
 * The same for the only ordering, which has a bracket(), if its bound for the row was not exact.
 * If that succeeds, so does this, and *distance is only the least that the distance can be.
 */
extern bool bvt_bracket_distance(const BvtNearest *nearest, const BvtMatch *match,
                                 BvtDistance *distance, double *most);

#endif /* BVTREE_PG_SCAN_NEAREST_H */
