/* The aggregate functions that the node computes, and what it needs to know of each. */
#ifndef BVTREE_PG_AGGREGATE_FUNCTIONS_H
#define BVTREE_PG_AGGREGATE_FUNCTIONS_H

#include "nodes/primnodes.h"

#include "pg/index/index.h"

/* In place of an index's column, for count(*). */
#define BVT_NO_COLUMN (-1)

/* Functions of one kind have the same transition state. */
typedef enum BvtAggregateKind
{
	BVT_NO_AGGREGATE, /* any other, which is left to the server */
	BVT_COUNT,
	BVT_SMALL_SUM,     /* of int2 or int4 */
	BVT_SMALL_AVERAGE, /* the same */
	BVT_INT8_SUM,      /* or average */
	BVT_NUMERIC_SUM,   /* or average */
	BVT_MINIMUM,
	BVT_MAXIMUM
} BvtAggregateKind;

extern BvtAggregateKind bvt_aggregate_kind(const Aggref *call);

/*
 * Can it be computed from the column's 64-bit words, without making a Datum of each value?
 * Goes by the catalog alone.  Columns count from 0.
 */
extern bool bvt_aggregates_words(BvtAggregateKind kind, const BvtIndex *index, int column);

#endif /* BVTREE_PG_AGGREGATE_FUNCTIONS_H */
