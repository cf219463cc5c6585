/*
 * Executing the skip scan.  Its plan is a CustomScan with a sorted IndexScan or IndexOnlyScan as
 * its one child, and the same target list.  custom_private has the members of BvtSkipPrivate.
 */
#ifndef BVTREE_PG_SKIP_EXECUTOR_H
#define BVTREE_PG_SKIP_EXECUTOR_H

#include "nodes/extensible.h"

#define BVT_SKIP_NAME "BvtreeSkip"

/*
 * The three lists have an element for each sort key by which ties are told, the distinct one
 * first.
 */
typedef enum BvtSkipPrivate
{
	BVT_SKIP_CONDITION,   /* the index condition "key > NULL", or "<" for a descending order */
	BVT_SKIP_NULLS_FIRST, /* a Boolean */
	BVT_SKIP_KEEPS_TIES,  /* a Boolean: are ties with a value's first row wanted? */
	BVT_SKIP_POSITIONS,   /* in the target list, from 0 */
	BVT_SKIP_COMPARATORS, /* the B-tree support functions */
	BVT_SKIP_COLLATIONS
} BvtSkipPrivate;

extern const CustomScanMethods bvt_skip_methods;

#endif /* BVTREE_PG_SKIP_EXECUTOR_H */
