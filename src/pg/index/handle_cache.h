/*
 * Opening an index costs a small query as much as searching it does.  So a backend
 * keeps the handles that it has used, for the next statement.
 */
#ifndef BVTREE_PG_INDEX_HANDLE_CACHE_H
#define BVTREE_PG_INDEX_HANDLE_CACHE_H

#include "pg/index/index.h"

/*
 * As bvt_open_index(), but the handle may be an old one, and learn of a new row layout only
 * when it is used.  If `may_fail`, gives null for a damaged metapage.
 */
extern BvtIndex *bvt_acquire_index(Relation relation, bool may_fail);

/* Optional.  The handle must hold no kept pages of a scan, and is not to be used again. */
extern void bvt_release_index(BvtIndex *index);

/* The cached handle, only to look at its columns.  Null if there is none. */
extern const BvtIndex *bvt_peek_at_index(Relation relation);

#endif /* BVTREE_PG_INDEX_HANDLE_CACHE_H */
