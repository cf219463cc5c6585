/* The counts that costing a relation's paths has left, as counts of the query's own clauses. */
#ifndef BVTREE_PG_PLAN_COUNTS_H
#define BVTREE_PG_PLAN_COUNTS_H

#include "nodes/pathnodes.h"

#include "core/base/reports.h"

typedef struct BvtCount
{
	List *clauses; /* some of the relation's baserestrictinfo */
	IndexOptInfo *index;
	BvtEstimate sample;
	int ordering_columns; /* see BvtScanEstimate */
	bool is_upper_bound; /* is it of a derived condition that may admit far more than its source? */
	bool replaces_guess; /* has the server a mere constant for one of the clauses? */
} BvtCount;

/* BvtCounts with no clause in common.  One of more clauses is preferred, as it needs no
 * independence. */
extern List *bvt_collect_counts(RelOptInfo *relation, List *implications);

#endif /* BVTREE_PG_PLAN_COUNTS_H */
