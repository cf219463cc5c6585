/* The transition states of the node's aggregates: adding rows to them, and handing them on. */
#ifndef BVTREE_PG_AGGREGATE_TRANSITIONS_H
#define BVTREE_PG_AGGREGATE_TRANSITIONS_H

#include "nodes/execnodes.h"

#include "core/base/batch.h"
#include "pg/aggregate/functions.h"

/* Some of a batch's rows, by their numbers. */
typedef struct BvtSelection
{
	const BvtBatch *batch;
	const uint32 *rows;
	size_t count;
} BvtSelection;

/* One aggregate of the query. */
typedef struct BvtAggregate
{
	BvtAggregateKind kind;
	int column; /* the index's, or BVT_NO_COLUMN */
	const BvtIndex *index;

	/* The server's own functions, for the kinds whose states we do not make ourselves. */
	FmgrInfo transition;
	FmgrInfo serialize;
	Oid collation;
	AggState *caller;     /* stands in for an Agg node, as those functions demand one */
	MemoryContext memory; /* of the states */
} BvtAggregate;

/*
 * All zeros at first.  Rows are gathered in `value`, which is cheap.  Where that cannot hold the
 * result, it is folded from time to time into the state of the server's transition function.
 */
typedef struct BvtTransition
{
	int64 count;  /* of the rows in `value` */
	int64 value;  /* their sum or their extreme */
	uint32 scale; /* a numeric's: a sum counts in units of its last digit */
	bool has_state;
	Datum state;
	int64 uncounted; /* rows that the state was given as parts of sums, and has not counted */
} BvtTransition;

extern void bvt_init_aggregate(BvtAggregate *aggregate, const Aggref *call, int column,
                               const BvtIndex *index, MemoryContext memory);

/* Does it read the column's values, and not just see whether they are null? */
extern bool bvt_aggregate_needs_values(const BvtAggregate *aggregate);

/*
 * Adds rows whose values are neither odd nor lossy, to an aggregate that bvt_aggregates_words().
 * This and the next two leave garbage in the current memory context.
 */
extern void bvt_add_words(BvtAggregate *aggregate, BvtTransition *transition, BvtSelection rows);

/* Adds one row, whose value is not null. */
extern void bvt_add_datum(BvtAggregate *aggregate, BvtTransition *transition, Datum value);

/* The result, as the server's Partial Aggregate would give it. */
extern Datum bvt_partial_result(BvtAggregate *aggregate, BvtTransition *transition, bool *isnull);

#endif /* BVTREE_PG_AGGREGATE_TRANSITIONS_H */
