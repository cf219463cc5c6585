/* What the rules share: finding the indexed columns, and writing conditions on them. */
#include "postgres.h"

#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "optimizer/paths.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "pg/cost/cost.h"
#include "pg/index/compat.h"
#include "pg/rules/conditions.h"

bool
bvt_is_argument(PlannerInfo *root, RelOptInfo *relation, Node *expression)
{
	return !bms_is_member((int) relation->relid, pull_varnos(root, expression)) &&
	       !contain_volatile_functions(expression) && !contain_subplans(expression);
}

List *
bvt_families_of(RelOptInfo *relation, Node *expression)
{
	List *families = NIL;
	ListCell *cell;

	foreach (cell, relation->indexlist)
	{
		IndexOptInfo *index = lfirst(cell);

		for (int i = 0; i < index->nkeycolumns && bvt_is_ours(index); i++)
			if (match_index_to_operand(expression, i, index))
				families = lappend_oid(families, index->opfamily[i]);
	}
	return families;
}

Expr *
bvt_make_condition(RelOptInfo *relation, Node *column, StrategyNumber strategy, Oid left, Oid right,
                   Expr *argument)
{
	ListCell *cell;

	foreach (cell, bvt_families_of(relation, column))
	{
		Oid member = get_opfamily_member(lfirst_oid(cell), left, right, (int16) strategy);
		Expr *condition;

		if (!OidIsValid(member))
			continue;
		condition = make_opclause(member, BOOLOID, false, copyObject((Expr *) column),
		                          copyObject(argument), InvalidOid, exprCollation(column));
		set_opfuncid((OpExpr *) condition);
		return condition;
	}
	return NULL;
}

OpExpr *
bvt_with_argument_last(PlannerInfo *root, RelOptInfo *relation, Node *expression)
{
	OpExpr *call = (OpExpr *) expression;
	Oid commutator;

	if (!is_opclause(expression) || list_length(call->args) != 2)
		return NULL;
	if (bvt_is_argument(root, relation, lsecond(call->args)))
		return call;
	commutator = get_commutator(call->opno);
	if (!OidIsValid(commutator) || !bvt_is_argument(root, relation, linitial(call->args)))
		return NULL;
	return (OpExpr *) make_opclause(commutator, call->opresulttype, false, lsecond(call->args),
	                                linitial(call->args), call->opcollid, call->inputcollid);
}

int
bvt_btree_strategy(const OpExpr *comparison)
{
	Oid type = exprType(linitial(comparison->args));

	return get_op_opfamily_strategy(comparison->opno,
	                                lookup_type_cache(type, TYPECACHE_BTREE_OPFAMILY)->btree_opf);
}

static bool
is_forbidden_function(Oid function, void *root)
{
	if (bvt_function_aclcheck(function, ACL_ID_PUBLIC, ACL_EXECUTE) == ACLCHECK_OK)
		return false;
	((PlannerInfo *) root)->glob->dependsOnRole = true;
	return bvt_function_aclcheck(function, GetUserId(), ACL_EXECUTE) != ACLCHECK_OK;
}

static bool
is_forbidden(Node *node, void *root)
{
	return node != NULL && (check_functions_in_node(node, is_forbidden_function, root) ||
	                        expression_tree_walker(node, is_forbidden, root));
}

bool
bvt_may_execute(PlannerInfo *root, Node *expression)
{
	return !is_forbidden(expression, root);
}

Expr *
bvt_fold_constants(PlannerInfo *root, Expr *expression)
{
	if (!bvt_may_execute(root, (Node *) expression))
		return expression;
	return (Expr *) eval_const_expressions(root, (Node *) expression);
}
