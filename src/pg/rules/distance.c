/* A bound on a distance confines the search to a radius. */
#include "postgres.h"

#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"

#include "pg/rules/conditions.h"
#include "pg/rules/distance.h"
#include "pg/rules/expressions.h"
#include "pg/scan/common_operators.h"

OpExpr *
bvt_as_distance(PlannerInfo *root, RelOptInfo *relation, Node *expression)
{
	OpExpr *call = bvt_with_argument_last(root, relation, expression);
	ListCell *cell;

	if (call == NULL)
		return NULL;
	foreach (cell, bvt_families_of(relation, linitial(call->args)))
		if (OidIsValid(get_op_opfamily_sortfamily(call->opno, lfirst_oid(cell))))
			return bvt_may_execute(root, (Node *) call) ? call : NULL;
	return NULL;
}

List *
bvt_within_radius(RelOptInfo *relation, OpExpr *distance, Expr *radius)
{
	Expr *bound = bvt_make_row(distance->opno, list_make2(lsecond(distance->args), radius));
	Node *column = linitial(distance->args);
	Expr *condition = bvt_make_condition(relation, column, BVT_DISTANCE_BOUND_STRATEGY,
	                                     ANYELEMENTOID, RECORDOID, bound);

	/* Another extension's type has an operator of its own, so as not to need our latest version. */
	if (condition == NULL)
		condition = bvt_make_condition(relation, column, BVT_DISTANCE_BOUND_STRATEGY,
		                               exprType(column), RECORDOID, bound);
	return condition != NULL ? list_make1(condition) : NIL;
}

List *
bvt_bound_by_comparison(RelOptInfo *relation, OpExpr *distance, OpExpr *comparison)
{
	Expr *radius = lsecond(comparison->args);

	switch (get_opcode(comparison->opno))
	{
		case F_FLOAT8LT:
		case F_FLOAT8LE:
		case F_FLOAT8EQ:
			return bvt_within_radius(relation, distance, radius);
		case F_FLOAT84LT:
		case F_FLOAT84LE:
		case F_FLOAT84EQ:
			radius = (Expr *) makeFuncExpr(F_FLOAT8_FLOAT4, FLOAT8OID, list_make1(radius),
			                               InvalidOid, InvalidOid, COERCE_IMPLICIT_CAST);
			return bvt_within_radius(relation, distance, radius);
		default:
			return NIL;
	}
}

List *
bvt_bound_on_distance(PlannerInfo *root, RelOptInfo *relation, OpExpr *comparison)
{
	OpExpr *distance = bvt_as_distance(root, relation, linitial(comparison->args));

	return distance != NULL ? bvt_bound_by_comparison(relation, distance, comparison) : NIL;
}
