/* Where an index's columns lie in the tree's rows, and keeping up when another user changes that.
 */
#ifndef BVTREE_PG_INDEX_ROW_LAYOUT_H
#define BVTREE_PG_INDEX_ROW_LAYOUT_H

#include "pg/index/index.h"

/* Places the columns, and gives the row layout that follows.  Fails if they do not fit. */
extern bool bvt_lay_out(BvtIndex *index, const uint32 *choices, BvtRowLayout *row_layout);

/*
 * Places the columns as the metapage said when it was last read.  If it does not match them,
 * the first fails, and the second raises an error.
 */
extern bool bvt_try_row_layout(BvtIndex *index);
extern void bvt_adopt_row_layout(BvtIndex *index);

/* Gives an index its first row layout, unless another user was quicker.  See axis_choice.h. */
extern void bvt_settle_axes(BvtIndex *index, const uint32 *choices);

/* If it had none, looks again whether another user has given it one. */
extern bool bvt_index_has_row_layout(BvtIndex *index);

/*
 * Calls `attempt`, which makes a row or a window from the columns and gives it to the core.
 * If the core finds that the row layout has changed, places the columns anew and calls it again.
 */
typedef BvtStatus (*BvtAttempt)(BvtIndex *index, void *argument);
extern void bvt_with_row_layout(BvtIndex *index, BvtAttempt attempt, void *argument);

#endif /* BVTREE_PG_INDEX_ROW_LAYOUT_H */
