/*
 * Keyset paging: "(a, b) > (x, y)", or the same spelled out, as in "a > x OR a = x AND b < y".
 * It implies a >= x.  Where a = x, it implies a bound on b.
 */
#ifndef BVTREE_PG_RULES_KEYSET_H
#define BVTREE_PG_RULES_KEYSET_H

#include "nodes/pathnodes.h"

/* "column >= value", or "<=" if it is descending. */
typedef struct BvtKeysetBound
{
	int column;
	bool is_descending;
	Expr *value;
	Oid operator_id; /* the ">=" or "<=" itself */
} BvtKeysetBound;

/* Each bound holds for the rows that meet the clause, and equal the earlier bounds' values. */
typedef struct BvtKeyset
{
	PlannerInfo *root;
	IndexOptInfo *index;
	Expr *clause;
	int count;
	BvtKeysetBound bounds[INDEX_MAX_KEYS];
} BvtKeyset;

/* Adds the next bound, if the clause implies one on this column and in this direction. */
extern bool bvt_extend_keyset(BvtKeyset *keyset, int column, bool is_descending);

/* The rule: the first bounds of a row comparison or an OR. */
extern List *bvt_first_keyset_bounds(PlannerInfo *root, RelOptInfo *relation, Expr *clause);

#endif /* BVTREE_PG_RULES_KEYSET_H */
