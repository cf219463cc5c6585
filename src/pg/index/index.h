/* An open index: its tree, and how its columns lie in the tree's rows. */
#ifndef BVTREE_PG_INDEX_H
#define BVTREE_PG_INDEX_H

#include "access/reloptions.h"

#include "pg/index/store.h"
#include "types/adapter.h"

#define BVT_DEFAULT_FILLFACTOR 85
#define BVT_MIN_FILLFACTOR 10

typedef struct BvtOptions
{
	int32 vl_len_;
	int fillfactor;
	int layout; /* a BvtLayout */
} BvtOptions;

/* The layouts' names, by BvtLayout. */
extern relopt_enum_elt_def bvt_layouts[];

/* A bit for each column, from 0. */
typedef uint32 BvtColumnSet;

#define BVT_COLUMN(column) ((BvtColumnSet) 1 << (column))

/*
 * A key column becomes coordinates and extras.  So does an INCLUDE column that
 * is passed by value, with no type and one extra.  The other INCLUDE columns,
 * and keys that their coordinates do not give back, are stored in the payload.
 */
typedef struct BvtIndex
{
	BvtStore store;
	BvtTree *tree;
	uint64 file; /* see bvt_file_id() */
	TupleDesc desc;
	int nkeys;
	bool has_row_layout; /* until it has, the tree is empty, and only the columns' types are set */
	uint32 generation;   /* of the row layout that the columns are laid out for */
	uint64 most_pages_locked; /* in one use; see handle_cache.c */
	size_t max_payload;
	int nulls_extra;         /* a bit for each INCLUDE column that has an extra, or -1 */
	BvtColumnSet decodable;  /* those whose values the index stores, unless they are too long */
	BvtColumnSet returnable; /* those of them that index-only scans are offered */
	BvtColumn columns[INDEX_MAX_KEYS];
	MemoryContextCallback closer;
} BvtIndex;

/* They last as long as the current memory context.  bvt_new_index() reads no page. */
extern BvtIndex *bvt_new_index(Relation relation);
extern BvtIndex *bvt_open_index(Relation relation);
extern void bvt_open_tree(BvtIndex *index);

/* Null if the metapage is damaged. */
extern BvtIndex *bvt_open_if_readable(Relation relation);

/* Writes the metapage and the empty roots. */
extern void bvt_create_tree(BvtIndex *index);

/* Starts a window scan of an index that has a row layout.  The window must outlive it. */
extern void bvt_start_all_rows(BvtIndex *index, BvtWindow *window);

static inline uint64
bvt_pack_tid(ItemPointer tid)
{
	return (uint64) ItemPointerGetBlockNumberNoCheck(tid) << 16 |
	       ItemPointerGetOffsetNumberNoCheck(tid);
}

static inline void
bvt_unpack_tid(uint64 packed, ItemPointer tid)
{
	ItemPointerSet(tid, (BlockNumber) (packed >> 16), (OffsetNumber) packed);
}

/* One kind of flag, given for axis 0, on all of the column's axes. */
static inline uint64
bvt_column_flags(const BvtColumn *column, uint64 flag)
{
	return (UINT64_C(0x5555555555555555) >> (64 - 2 * column->axes)) * flag << (2 * column->axis);
}

#endif /* BVTREE_PG_INDEX_H */
