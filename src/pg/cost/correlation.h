/* How far a scan's visits to the heap follow the table's physical order. */
#ifndef BVTREE_PG_COST_CORRELATION_H
#define BVTREE_PG_COST_CORRELATION_H

#include "nodes/pathnodes.h"

/* From the statistics: between -1 and 1, and 0 if they are missing. */
extern double bvt_correlation_of(PlannerInfo *root, Node *expression);
extern double bvt_column_correlation(PlannerInfo *root, IndexOptInfo *index, int column);

typedef struct BvtHeapOrder
{
	double correlation; /* for cost_index(), which works out the pages that are read from it */
	double jumps;       /* the share of rows that lie on another page than the row before */
} BvtHeapOrder;

/* Of a plain scan that returns so many rows. */
extern BvtHeapOrder bvt_heap_order(PlannerInfo *root, IndexPath *path, double rows);

#endif /* BVTREE_PG_COST_CORRELATION_H */
