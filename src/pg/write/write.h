/* The callbacks that change an index. */
#ifndef BVTREE_PG_WRITE_WRITE_H
#define BVTREE_PG_WRITE_WRITE_H

#include "access/genam.h"
#include "nodes/execnodes.h"

/* insert.c */
extern bool bvtinsert(Relation relation, Datum *values, bool *isnull, ItemPointer tid,
                      Relation heap, IndexUniqueCheck check, bool unchanged, IndexInfo *info);

/* simple_deletion.c */
extern bool bvt_heap_item_is_dead(void *table, uint64_t packed_tid);

/* vacuum.c */
extern IndexBulkDeleteResult *bvtbulkdelete(IndexVacuumInfo *info, IndexBulkDeleteResult *stats,
                                            IndexBulkDeleteCallback callback, void *state);
extern IndexBulkDeleteResult *bvtvacuumcleanup(IndexVacuumInfo *info, IndexBulkDeleteResult *stats);

#endif /* BVTREE_PG_WRITE_WRITE_H */
