/* Scan keys as a window for the tree, and as the tests that its rows must then pass. */
#ifndef BVTREE_PG_FILTER_H
#define BVTREE_PG_FILTER_H

#include "access/skey.h"

#include "pg/index/index.h"

typedef struct BvtClauseList BvtClauseList;

typedef struct BvtFilter
{
	BvtWindow window; /* first, so that it leads here */
	bool is_empty;    /* no row can match */
	int nconditions;  /* those that lying in the window does not settle */
	BvtClauseList **conditions;
	bool tests_plain_rows; /* if not, those are there only for rows with odd values */
} BvtFilter;

/* What the filter refers to is in the current memory context. */
extern void bvt_make_filter(const BvtIndex *index, ScanKey keys, int nkeys, BvtFilter *filter);

/* For a row that lies in the window. */
extern BvtVerdict bvt_apply_filter(const BvtFilter *filter, const BvtRow *row);

#endif /* BVTREE_PG_FILTER_H */
