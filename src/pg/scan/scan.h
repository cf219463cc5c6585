/* The state of an index scan, and the parts that work on it. */
#ifndef BVTREE_PG_SCAN_H
#define BVTREE_PG_SCAN_H

#include "access/genam.h"
#include "access/relscan.h"
#include "executor/tuptable.h"
#include "lib/pairingheap.h"

#include "core/api/predicate_locks.h"
#include "core/api/scan.h"
#include "pg/index/compat.h"
#include "pg/index/row_layout.h"
#include "pg/scan/filter.h"

typedef struct BvtDistance
{
	double value;
	double remainder; /* see BvtOrdering.split_distance */
	bool isnull;
} BvtDistance;

/* Rows whose distances are known, and wait for the bounds on all others to pass them. */
typedef struct BvtWaiting
{
	pairingheap *rows; /* null unless the scan reorders */
	void *returned;    /* the last one */
	BlockNumber leaf;  /* where that was read */
	bool has_all;
} BvtWaiting;

/* The ORDER BY keys of a scan. */
typedef struct BvtOrder
{
	BvtDistanceFunction distances;
	IndexScanDesc scan;
	BvtOrdering *orderings;
	int leading; /* the first whose origin is not null, or else the last */
	BvtWaiting waiting;
	MemoryContext call_context; /* for one call of an operator; made when first needed */
} BvtOrder;

/* A way to the table's rows, for when the index cannot tell enough.  Made when first needed. */
typedef struct BvtTableAccess
{
	IndexFetchTableData *fetch;
	TupleTableSlot *slot;
	struct EState *estate;
	struct ExprState *expressions[INDEX_MAX_KEYS]; /* by column */
	int rows_without_prefetch;                     /* see bvt_prefetch_heap() */
} BvtTableAccess;

/* Neighbours lie all over the table, so one pinned page of its map would keep changing. */
#define BVT_MAP_PINS 16

/* What an index-only scan keeps.  Made when first needed. */
typedef struct BvtIndexOnly
{
	Buffer meta;                     /* pinned */
	Buffer visibility[BVT_MAP_PINS]; /* pages of the visibility map, pinned */
	uint32 sweeps;                   /* the metapage's count when the scan started */
	HeapTuple plain;                 /* if all columns have a fixed length, a tuple without nulls */
	uint16 offsets[INDEX_MAX_KEYS];  /* of the columns in it */
} BvtIndexOnly;

/* What a serializable scan by distance has locked: all places within a radius.  NaN is none. */
typedef struct BvtBall
{
	bool is_used;
	bool must_widen; /* false once the whole window is locked */
	int next_rows;   /* how many the next ball is to hold */
	double radius;
	double returned; /* the radius before, within which all rows have been returned */
} BvtBall;

typedef enum BvtScanStage
{
	BVT_SCAN_UNSTARTED,
	BVT_SCAN_RUNNING,
	BVT_SCAN_OVER
} BvtScanStage;

typedef struct BvtScan
{
	BvtIndex *index;
	MemoryContext scan_context;   /* until the scan ends */
	MemoryContext search_context; /* until the next rescan */
	MemoryContext row_context;    /* until the next row */
	BvtScanStage stage;
	Snapshot first_snapshot; /* pages are kept only while that stays, and its command */
	CommandId first_command;
	bool has_kept_pages;
	BvtFilter filter;
	BvtScanOptions options;
	uint32 share;
	bool has_started;
	BvtOrder order;
	BvtTableAccess table;
	BvtIndexOnly only;
	BvtBall ball;
} BvtScan;

/* For a row that lies in the window. */
static inline BvtVerdict
bvt_judge(BvtScan *state, const BvtRow *row)
{
	MemoryContext caller;
	BvtVerdict verdict;

	if (state->filter.nconditions == 0)
		return BVT_YES;
	caller = MemoryContextSwitchTo(state->row_context);
	verdict = bvt_apply_filter(&state->filter, row);
	MemoryContextSwitchTo(caller);
	return verdict;
}

/* The table's code takes a TID on trust. */
static inline void
bvt_unpack_checked_tid(IndexScanDesc scan, const BvtRow *row, ItemPointer tid)
{
	bvt_unpack_tid(row->tid, tid);
	if (unlikely(!OffsetNumberIsValid(ItemPointerGetOffsetNumberNoCheck(tid)) ||
	             !BlockNumberIsValid(ItemPointerGetBlockNumberNoCheck(tid))))
		bvt_report_corruption(scan->indexRelation, InvalidBlockNumber,
		                      "a row has an impossible TID");
}

/* scan.c */
extern IndexScanDesc bvtbeginscan(Relation relation, int nkeys, int norderbys);
extern void bvtrescan(IndexScanDesc scan, ScanKey keys, int nkeys, ScanKey orderbys, int norderbys);
extern bool bvtgettuple(IndexScanDesc scan, ScanDirection direction);
extern int64 bvtgetbitmap(IndexScanDesc scan, TIDBitmap *bitmap);
extern void bvtendscan(IndexScanDesc scan);

/* order.c */
extern void bvt_set_ordering(const BvtIndex *index, ScanKey key, BvtOrdering *ordering);
extern BvtStatus bvt_start_order(IndexScanDesc scan);
extern bool bvt_next_by_bound(IndexScanDesc scan, BvtRow *row);
extern BvtDistance bvt_exact_distance(IndexScanDesc scan, int which, const BvtRow *row);

/* reorder.c */
extern void bvt_start_reordering(IndexScanDesc scan);
extern bool bvt_next_reordered(IndexScanDesc scan, BvtRow *row);

/* predicate.c */
extern void bvt_lock_search(IndexScanDesc scan);
extern bool bvt_next_in_ball(IndexScanDesc scan, BvtRow *row, double *distance, bool *isnull);

/* table_fetch.c */
extern bool bvt_row_is_visible(IndexScanDesc scan, const BvtRow *row);
extern void bvt_found_dead(IndexScanDesc scan, uint64 tid);
extern bool bvt_row_values(IndexScanDesc scan, const BvtRow *row, BvtColumnSet wanted,
                           Datum *values, bool *isnull);
extern void bvt_prefetch_heap(IndexScanDesc scan);
extern void bvt_unpin_table(BvtTableAccess *table);
extern void bvt_end_table_access(BvtTableAccess *table);

/* index_only.c */
extern void bvt_start_index_only(IndexScanDesc scan);
extern bool bvt_return_tuple(IndexScanDesc scan, const BvtRow *row);
extern void bvt_end_index_only(BvtIndexOnly *only);

/* parallel_scan.c */
extern Size bvtestimateparallelscan(BVT_PARALLEL_SCAN_ARGUMENTS);
extern void bvtinitparallelscan(void *target);
extern void bvtparallelrescan(IndexScanDesc scan);
extern uint32 bvt_claim_share(IndexScanDesc scan);
extern BvtStatus bvt_start_claimed(IndexScanDesc scan, uint32 share, bool *exists);

#endif /* BVTREE_PG_SCAN_H */
