/* An index's columns as the catalog declares them: their types, and the axes that those need. */
#ifndef BVTREE_PG_INDEX_COLUMNS_H
#define BVTREE_PG_INDEX_COLUMNS_H

#include "pg/index/index.h"

/* Sets the columns' types.  Raises an error if they need too many axes. */
extern void bvt_describe_columns(BvtIndex *index);

/* Can an index-only scan return the column?  Goes by the catalog alone.  Columns count from 0. */
extern bool bvt_can_return(Relation relation, int column);

/* The fewest axes that the key columns need. */
extern int bvt_least_axes(const BvtIndex *index);

/* How many key columns leave their number of axes to the data. */
extern int bvt_count_choosing(const BvtIndex *index);

/* Gives columns their narrow variants, the last column first, until all fit in `room` axes. */
extern void bvt_narrow_columns(BvtIndex *index, int room);

#endif /* BVTREE_PG_INDEX_COLUMNS_H */
