/* An index path's conditions, as the statistics and the tree can be asked about them. */
#ifndef BVTREE_PG_COST_TERMS_H
#define BVTREE_PG_COST_TERMS_H

#include "access/skey.h"
#include "nodes/pathnodes.h"

typedef struct BvtPathTerm
{
	RestrictInfo *qual;
	RestrictInfo *source; /* the clause that it stands for, or is */
	int column;
	Node *operand;
	Node *argument;      /* null in a test for nulls */
	bool has_statistics; /* does the server have a real estimate for it? */
	bool is_equality;
	bool is_known;     /* has the key its argument? */
	bool is_derived;   /* by a rule of ours */
	bool may_evaluate; /* see arguments.h */
	ScanKeyData key;
} BvtPathTerm;

extern List *bvt_path_terms(PlannerInfo *root, IndexPath *path);

/* What the statistics say of the terms together. */
extern Selectivity bvt_terms_selectivity(PlannerInfo *root, IndexOptInfo *index, List *terms);

/* Those on one column. */
extern List *bvt_column_terms(List *terms, int column);

/*
 * "lo <= x AND hi >= y", with unknown arguments, mostly asks for the intervals that
 * meet a short one.  Gives both keys one typical value, so that the tree can tell.
 * Returns the share of rows that the distance from x to y adds.
 */
extern Selectivity bvt_suppose_interval(PlannerInfo *root, List *terms);

#endif /* BVTREE_PG_COST_TERMS_H */
