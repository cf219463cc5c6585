/* Correcting the number of rows that the server expects of a relation. */
#ifndef BVTREE_PG_PLAN_ROW_COUNT_H
#define BVTREE_PG_PLAN_ROW_COUNT_H

#include "nodes/pathnodes.h"

/* What was changed. */
typedef struct BvtCorrection
{
	double server_rows; /* what the server expected */
	List *counts;       /* the BvtCounts that overruled it */
	bool counts_all;    /* are those of all the relation's restrictions? */
} BvtCorrection;

/* Once all of the relation's paths are made.  Sets the rows of its paths, and of its parents. */
extern BvtCorrection bvt_correct_rows(PlannerInfo *root, RelOptInfo *relation, List *implications);

#endif /* BVTREE_PG_PLAN_ROW_COUNT_H */
