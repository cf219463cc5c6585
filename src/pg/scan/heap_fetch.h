/*
 * A scan's visits to the heap: to test a row's visibility, or for values that the index lacks.
 * Dead rows that they meet are killed.  Nothing here needs an IndexScanDesc.
 */
#ifndef BVTREE_PG_SCAN_HEAP_FETCH_H
#define BVTREE_PG_SCAN_HEAP_FETCH_H

#include "executor/tuptable.h"

#include "core/api/scan.h"
#include "pg/index/index.h"

/* In place of a row's leaf: the one that the tree's scan gave its latest row from. */
#define BVT_LAST_LEAF InvalidBlockNumber

/* Set the first four members, and zero the rest.  What is needed is made at its first use. */
typedef struct BvtHeap
{
	BvtIndex *index;
	Relation relation;
	Snapshot snapshot;
	MemoryContext context; /* lasts until bvt_end_heap() */

	struct IndexFetchTableData *fetch;
	TupleTableSlot *slot;
	struct EState *estate;
	struct ExprState *expressions[INDEX_MAX_KEYS]; /* by column */
	int rows_without_prefetch;                     /* see bvt_prefetch_heap() */
} BvtHeap;

/* The heap's code takes a TID on trust. */
static inline void
bvt_unpack_checked_tid(const BvtIndex *index, uint64 packed, ItemPointer tid)
{
	bvt_unpack_tid(packed, tid);
	if (unlikely(!OffsetNumberIsValid(ItemPointerGetOffsetNumberNoCheck(tid)) ||
	             !BlockNumberIsValid(ItemPointerGetBlockNumberNoCheck(tid))))
		bvt_report_corruption(index->store.index, InvalidBlockNumber,
		                      "a row has an impossible TID");
}

/*
 * The row is dead to all transactions, as kill_prior_tuple says.  By the search's end, it gets the
 * killed bit, which is our LP_DEAD, if it is still on that leaf.  No page may be locked.
 */
extern void bvt_kill_row(BvtIndex *index, uint64 tid, BlockNumber leaf);

/* Does the snapshot see the row?  If so, the heap tuple is left in the slot. */
extern bool bvt_fetch_row(BvtHeap *heap, uint64 tid, BlockNumber leaf);

/*
 * As bvt_deform_row(), but fails only for a row that the snapshot cannot see.
 * An expression is run only if it is wanted, and the index lacks its value.
 */
extern bool bvt_row_values(BvtHeap *heap, const BvtRow *row, BlockNumber leaf, BvtColumnSet wanted,
                           Datum *values, bool *isnull);

/* To be called with each row that the caller is about to fetch. */
extern void bvt_prefetch_heap(BvtHeap *heap, ItemPointer current);

/* A cursor may rest for long after its last row, and a pin would keep VACUUM from the page. */
extern void bvt_unpin_heap(BvtHeap *heap);
extern void bvt_end_heap(BvtHeap *heap);

#endif /* BVTREE_PG_SCAN_HEAP_FETCH_H */
