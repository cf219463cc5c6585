/* How many leaves a window meets, where the tree cannot be asked: a model of the two keys. */
#ifndef BVTREE_PG_COST_LEAF_MODEL_H
#define BVTREE_PG_COST_LEAF_MODEL_H

#include "core/base/row.h"

/* What a scan's conditions leave of one column. */
typedef struct BvtColumnBounds
{
	int axes;
	double probes;  /* separate windows */
	double share;   /* of the rows, in each */
	bool is_pinned; /* is each window a single value? */
} BvtColumnBounds;

/* Of a tree with so many in all. */
extern double bvt_model_leaves(BvtLayout layout, double all_leaves, const BvtColumnBounds *columns,
                               int count);

#endif /* BVTREE_PG_COST_LEAF_MODEL_H */
