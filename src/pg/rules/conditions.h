/* What the rules share: finding the indexed columns, and writing conditions on them. */
#ifndef BVTREE_PG_RULES_CONDITIONS_H
#define BVTREE_PG_RULES_CONDITIONS_H

#include "access/stratnum.h"
#include "nodes/pathnodes.h"

/* Can a scan of this relation work the expression out once, before it starts? */
extern bool bvt_is_argument(PlannerInfo *root, RelOptInfo *relation, Node *expression);

/* The operator families of the bvtree key columns that hold the expression. */
extern List *bvt_families_of(RelOptInfo *relation, Node *expression);

/* "column OPERATOR argument", by the operator's declared types.  Null if no index has it. */
extern Expr *bvt_make_condition(RelOptInfo *relation, Node *column, StrategyNumber strategy,
                                Oid left, Oid right, Expr *argument);

/* The operator's call with an argument on the right, commuted if need be.  Null if it has none. */
extern OpExpr *bvt_with_argument_last(PlannerInfo *root, RelOptInfo *relation, Node *expression);

/* Its strategy in the default B-tree family of its left operand's type, or InvalidStrategy. */
extern int bvt_btree_strategy(const OpExpr *comparison);

/* Has the user the right to call all of the expression's functions? */
extern bool bvt_may_execute(PlannerInfo *root, Node *expression);

/*
 * A rule must use this in place of eval_const_expressions(), which raises an error for a
 * function that the user may not call.  Such an expression is left as it is, and
 * bvt_implied_by() then drops the condition.
 */
extern Expr *bvt_fold_constants(PlannerInfo *root, Expr *expression);

#endif /* BVTREE_PG_RULES_CONDITIONS_H */
