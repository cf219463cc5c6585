/*
 * Rows whose pages are not all-visible.  They wait until there are many, so that the heap is then
 * read in its own order, and each page once.
 */
#ifndef BVTREE_PG_AGGREGATE_DEFERRED_H
#define BVTREE_PG_AGGREGATE_DEFERRED_H

#include "pg/aggregate/transitions.h"
#include "pg/scan/heap_fetch.h"

typedef struct BvtDeferred BvtDeferred;

/* It keeps these of each row's values, and its flags, in the given memory context. */
extern BvtDeferred *bvt_make_deferred(uint64 words, MemoryContext memory);

/* Copies rows of the tree's latest batch.  Returns whether they now take up work_mem. */
extern bool bvt_defer_rows(BvtDeferred *deferred, BvtTree *tree, BvtSelection rows);

/* Returns those that the snapshot sees, and forgets all.  They are valid until more are added. */
extern BvtSelection bvt_settle_deferred(BvtDeferred *deferred, BvtHeap *heap);

#endif /* BVTREE_PG_AGGREGATE_DEFERRED_H */
