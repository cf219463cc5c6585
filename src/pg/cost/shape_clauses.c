#include "postgres.h"

#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/restrictinfo.h"
#include "utils/lsyscache.h"

#include "pg/cost/shape_clauses.h"
#include "pg/index/compat.h"
#include "types/postgis/library.h"
#include "types/postgis/shape.h"

/* The C symbols of the functions of two geometries that are true only if those share a point. */
static const char *const touching[] = {"ST_Intersects", "contains", "containsproperly",
                                       "coveredby",     "covers",   "crosses",
                                       "overlaps",      "touches",  "within"};

static bool
implies_touching(const char *symbol)
{
	for (size_t i = 0; i < lengthof(touching); i++)
		if (strcmp(symbol, touching[i]) == 0)
			return true;
	return false;
}

static bool
is_plain_box(Node *shape)
{
	return IsA(shape, Const) && (((Const *) shape)->constisnull ||
	                             bvt_gis_is_like_its_box(((Const *) shape)->constvalue));
}

/* The query does not call it, so it must not need a right to. */
static bool
anyone_may_execute(Oid function)
{
	return OidIsValid(function) &&
	       bvt_function_aclcheck(function, ACL_ID_PUBLIC, ACL_EXECUTE) == ACLCHECK_OK;
}

/* Ours for && or @.  InvalidOid for any other, or if the extension is older than our operators. */
static Oid
shape_operator_for(Oid box_operator, Oid family, Oid type)
{
	int strategy = get_op_opfamily_strategy(box_operator, family);

	if (strategy == RTOverlapStrategyNumber)
		return get_opfamily_member(family, type, type, BVT_GIS_OVERLAPS_SHAPE_STRATEGY);
	if (strategy == RTContainedByStrategyNumber)
		return get_opfamily_member(family, type, type, BVT_GIS_WITHIN_SHAPE_STRATEGY);
	return InvalidOid;
}

/*
 * `condition` is what PostGIS has derived from `call`: "column && shape" or "column @ shape", or
 * for ST_DWithin, "column && ST_Expand(shape, distance)".  Returns null to leave it as it is.
 */
static Expr *
shape_condition(FuncExpr *call, OpExpr *condition, Oid family, Oid type)
{
	Oid operator_id = shape_operator_for(condition->opno, family, type);
	Expr *argument = lsecond(condition->args);
	const char *symbol;
	Expr *result;

	if (!OidIsValid(operator_id))
		return NULL;
	symbol = bvt_gis_symbol(call->funcid);
	if (strcmp(symbol, "LWGEOM_dwithin") == 0 && is_funcclause(argument) &&
	    strcmp(bvt_gis_symbol(((FuncExpr *) argument)->funcid), "LWGEOM_expand") == 0)
	{
		List *shape_and_distance = ((FuncExpr *) argument)->args;
		Oid with_margin;

		if (is_plain_box(linitial(shape_and_distance)))
			return NULL;
		with_margin = bvt_gis_margin_function(operator_id, type);
		if (!anyone_may_execute(with_margin))
			return NULL;
		argument = (Expr *) makeFuncExpr(with_margin, type, shape_and_distance, InvalidOid,
		                                 InvalidOid, COERCE_EXPLICIT_CALL);
	}
	else if (!implies_touching(symbol) || is_plain_box((Node *) argument))
		return NULL;

	if (!anyone_may_execute(get_opcode(operator_id)))
		return NULL;
	result = make_opclause(operator_id, BOOLOID, false, linitial(condition->args), argument,
	                       InvalidOid, InvalidOid);
	set_opfuncid((OpExpr *) result);
	return result;
}

void
bvt_use_shape_operators(PlannerInfo *root, IndexPath *path)
{
	IndexOptInfo *index = path->indexinfo;
	ListCell *cell;

	foreach (cell, path->indexclauses)
	{
		IndexClause *clause = lfirst(cell);
		Expr *condition;

		if (!clause->lossy || !is_funcclause(clause->rinfo->clause) ||
		    list_length(clause->indexquals) != 1)
			continue;
		condition = linitial_node(RestrictInfo, clause->indexquals)->clause;
		if (!is_opclause(condition))
			continue;
		condition =
			shape_condition((FuncExpr *) clause->rinfo->clause, (OpExpr *) condition,
		                    index->opfamily[clause->indexcol], index->opcintype[clause->indexcol]);
		if (condition != NULL)
			clause->indexquals = list_make1(make_simple_restrictinfo(root, condition));
	}
}
