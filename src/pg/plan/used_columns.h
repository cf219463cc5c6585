/*
 * Tells an index-only scan which columns its query uses, so that it decodes no others.
 * The server has no way to say that.
 */
#ifndef BVTREE_PG_PLAN_USED_COLUMNS_H
#define BVTREE_PG_PLAN_USED_COLUMNS_H

#include "nodes/pathnodes.h"

#include "pg/index/index.h"

/* To be called as the relation's paths are made. */
extern void bvt_hide_unused_columns(RelOptInfo *relation);

/* The columns that these expressions of an IndexOnlyScan plan read. */
extern BvtColumnSet bvt_index_columns_in(List *expressions);

extern void bvt_install_executor_hook(void);

#endif /* BVTREE_PG_PLAN_USED_COLUMNS_H */
