/*
 * A condition's clauses in a tree of bounding boxes, so that a row or a page meets few of them,
 * however long the list of "= ANY" or "&& ANY" is.
 */
#ifndef BVTREE_PG_SCAN_CLAUSE_TREE_H
#define BVTREE_PG_SCAN_CLAUSE_TREE_H

#include "types/adapter.h"

typedef struct BvtClauseTree
{
	int axes;
	int count;
	const BvtClause **clauses;
	BvtSpan *boxes; /* by node, and then by axis.  Node n has the children 2n and 2n + 1. */
} BvtClauseTree;

/* In the current memory context.  The condition has `count` clauses. */
extern BvtClauseTree bvt_make_clause_tree(const BvtCondition *condition, int count);

/*
 * Calls `accepts` for the clauses whose spans meet the box, until it returns true.  Returns
 * whether it has.  The box has the column's axes, from 0.
 */
typedef bool (*BvtClauseTest)(const BvtClause *clause, void *argument);
extern bool bvt_find_clause(const BvtClauseTree *tree, const BvtSpan *box, BvtClauseTest accepts,
                            void *argument);

#endif /* BVTREE_PG_SCAN_CLAUSE_TREE_H */
