/* By now the planner has inlined ST_DistanceSphere(), which is ST_Distance() of two casts. */
#include "postgres.h"

#include "access/transam.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "utils/lsyscache.h"

#include "pg/rules/conditions.h"
#include "pg/rules/distance.h"
#include "pg/rules/postgis_distance.h"
#include "types/postgis/column.h"
#include "types/postgis/library.h"

static bool
is_call_of(Node *node, const char *symbol, int nargs)
{
	FuncExpr *call = (FuncExpr *) node;

	return IsA(node, FuncExpr) && call->funcid >= FirstNormalObjectId &&
	       list_length(call->args) == nargs && strcmp(bvt_gis_symbol(call->funcid), symbol) == 0;
}

/* By a geography function's last argument, use_spheroid.  None unless that is a constant. */
static StrategyNumber
strategy_on_globe(FuncExpr *call)
{
	Const *flag = llast(call->args);

	if (!IsA(flag, Const) || flag->consttype != BOOLOID || flag->constisnull)
		return InvalidStrategy;
	return DatumGetBool(flag->constvalue) ? BVT_GIS_SPHEROID_STRATEGY : BVT_GIS_SPHERE_STRATEGY;
}

static OpExpr *
make_distance(RelOptInfo *relation, StrategyNumber strategy, Node *column, Expr *origin)
{
	ListCell *cell;

	foreach (cell, bvt_families_of(relation, column))
	{
		Oid member = get_opfamily_member(lfirst_oid(cell), getBaseType(exprType(column)),
		                                 getBaseType(exprType((Node *) origin)), (int16) strategy);
		OpExpr *distance;

		if (!OidIsValid(member))
			continue;
		distance = (OpExpr *) make_opclause(member, FLOAT8OID, false, (Expr *) column, origin,
		                                    InvalidOid, InvalidOid);
		set_opfuncid(distance);
		return distance;
	}
	return NULL;
}

/* The column is either of the call's first two arguments.  It may be under a cast to geography. */
static OpExpr *
distance_in(PlannerInfo *root, RelOptInfo *relation, FuncExpr *call, StrategyNumber strategy,
            bool only_cast)
{
	for (int side = 0; side < 2; side++)
	{
		Node *operand = list_nth(call->args, side);
		Expr *origin = list_nth(call->args, 1 - side);
		OpExpr *distance;

		if (!bvt_is_argument(root, relation, (Node *) origin))
			continue;
		distance = make_distance(relation, strategy, operand, origin);
		if (distance != NULL)
			return only_cast ? NULL : distance;
		if (is_call_of(operand, "geography_from_geometry", 1))
			return make_distance(relation, strategy, linitial(((FuncExpr *) operand)->args),
			                     origin);
	}
	return NULL;
}

OpExpr *
bvt_as_distance_operator(PlannerInfo *root, RelOptInfo *relation, Node *expression)
{
	FuncExpr *call = (FuncExpr *) expression;
	OpExpr *distance = NULL;

	if (is_call_of(expression, "ST_Distance", 2))
		distance = distance_in(root, relation, call, BVT_GIS_PLANE_STRATEGY, false);
	else if (is_call_of(expression, "geography_distance", 3))
		distance = distance_in(root, relation, call, strategy_on_globe(call), false);
	return distance != NULL && bvt_may_execute(root, (Node *) distance) ? distance : NULL;
}

List *
bvt_bound_on_st_distance(PlannerInfo *root, RelOptInfo *relation, OpExpr *comparison)
{
	OpExpr *distance = bvt_as_distance_operator(root, relation, linitial(comparison->args));

	return distance != NULL ? bvt_bound_by_comparison(relation, distance, comparison) : NIL;
}

/* For a geography that is indexed itself, PostGIS derives the condition. */
List *
bvt_within_metres(PlannerInfo *root, RelOptInfo *relation, FuncExpr *call)
{
	OpExpr *distance;

	if (!is_call_of((Node *) call, "geography_dwithin", 4) ||
	    !bvt_is_argument(root, relation, lthird(call->args)))
		return NIL;
	distance = distance_in(root, relation, call, strategy_on_globe(call), true);
	return distance != NULL ? bvt_within_radius(relation, distance, lthird(call->args)) : NIL;
}
