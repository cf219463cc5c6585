#include "postgres.h"

#include "access/transam.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"

#include "pg/rules/conditions.h"
#include "pg/rules/postgis_3d.h"
#include "types/postgis/library.h"
#include "types/postgis/shape.h"

static bool
is_3d_function(FuncExpr *call)
{
	const char *symbol = bvt_gis_symbol(call->funcid);

	if (list_length(call->args) == 2)
		return strcmp(symbol, "ST_3DIntersects") == 0;
	return strcmp(symbol, "LWGEOM_dwithin3d") == 0 || strcmp(symbol, "LWGEOM_dfullywithin3d") == 0;
}

/* "column &&/ other", where `other` gets a margin if the call has a distance. */
static List *
boxes_overlap(PlannerInfo *root, RelOptInfo *relation, FuncExpr *call, Node *column, Expr *other)
{
	Oid type = exprType(column);
	OpExpr *condition = (OpExpr *) bvt_make_condition(
		relation, column, BVT_GIS_OVERLAPS_3D_STRATEGY, type, type, other);

	if (condition == NULL || !is_3d_function(call))
		return NIL;
	if (list_length(call->args) == 3)
	{
		Oid with_margin = bvt_gis_margin_function(condition->opno, type);

		if (!OidIsValid(with_margin))
			return NIL;
		lsecond(condition->args) = makeFuncExpr(
			with_margin, type, list_make2(lsecond(condition->args), copyObject(lthird(call->args))),
			InvalidOid, InvalidOid, COERCE_EXPLICIT_CALL);
	}
	return bvt_is_argument(root, relation, lsecond(condition->args)) ? list_make1(condition) : NIL;
}

List *
bvt_near_in_3d(PlannerInfo *root, RelOptInfo *relation, FuncExpr *call)
{
	if (call->funcid < FirstNormalObjectId || list_length(call->args) < 2 ||
	    list_length(call->args) > 3)
		return NIL;
	return list_concat(
		boxes_overlap(root, relation, call, linitial(call->args), lsecond(call->args)),
		boxes_overlap(root, relation, call, lsecond(call->args), linitial(call->args)));
}
