/*
 * The node's groups.  Keys are compared bit for bit, so equal values such as 1.0 and 1.00 may
 * make two groups.  The Agg node above merges those.
 */
#ifndef BVTREE_PG_AGGREGATE_GROUPS_H
#define BVTREE_PG_AGGREGATE_GROUPS_H

#include "pg/aggregate/transitions.h"

typedef struct BvtGroup BvtGroup;
struct BvtGroup
{
	BvtGroup *next;
	NullableDatum *keys; /* in the order of the index's columns */
	BvtTransition transitions[FLEXIBLE_ARRAY_MEMBER];
};

/* Set the first five members, and zero the rest. */
typedef struct BvtGroups
{
	const BvtIndex *index;
	BvtColumnSet keys;
	BvtAggregate *aggregates;
	int naggregates;
	MemoryContext memory;

	BvtGroup *first;
	struct groups_hash *table; /* null if there are no keys, or no groups yet */
} BvtGroups;

/*
 * Adds rows whose keys and values are neither odd nor lossy, and can be decoded.
 * This and the next leave garbage in the current memory context.
 */
extern void bvt_group_words(BvtGroups *groups, BvtSelection rows);

/* Adds one row.  The arrays are indexed by the index's columns. */
extern void bvt_group_datums(BvtGroups *groups, const Datum *values, const bool *isnull);

/* Do they take up work_mem? */
extern bool bvt_groups_are_full(const BvtGroups *groups);

extern void bvt_forget_groups(BvtGroups *groups);

#endif /* BVTREE_PG_AGGREGATE_GROUPS_H */
