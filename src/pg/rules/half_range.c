#include "postgres.h"

#include "access/htup_details.h"
#include "access/stratnum.h"
#include "access/transam.h"
#include "catalog/pg_language.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "parser/parse_coerce.h"
#include "utils/builtins.h"
#include "utils/date.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"
#include "utils/typcache.h"

#include "pg/rules/conditions.h"
#include "pg/rules/expressions.h"
#include "pg/rules/half_range.h"
#include "pg/scan/common_operators.h"

/* The values that can be cast to a type, and that then have a successor in it. */
typedef struct Limits
{
	Oid type;
	int64 least;
	int64 greatest;
	CoercionContext casts; /* those that keep the order, within the limits */
} Limits;

static const Limits all_limits[] = {
	{INT4OID, PG_INT32_MIN, PG_INT32_MAX - 1, COERCION_ASSIGNMENT},
	{INT8OID, PG_INT64_MIN, PG_INT64_MAX - 1, COERCION_ASSIGNMENT},
	{DATEOID, -POSTGRES_EPOCH_JDATE, DATE_END_JULIAN - POSTGRES_EPOCH_JDATE - 2, COERCION_IMPLICIT},
	{TIMESTAMPOID, MIN_TIMESTAMP, END_TIMESTAMP - 1, COERCION_IMPLICIT},
	{TIMESTAMPTZOID, MIN_TIMESTAMP, END_TIMESTAMP - 1, COERCION_IMPLICIT},
};

static Oid
family_of(Oid type)
{
	return lookup_type_cache(type, TYPECACHE_BTREE_OPFAMILY)->btree_opf;
}

int
bvt_strategy_in_range(Oid range_type, OpExpr *comparison)
{
	TypeCacheEntry *range = lookup_type_cache(range_type, TYPECACHE_RANGE_INFO);
	Oid element = range->rngelemtype->type_id;

	if (!bvt_range_has_order(range, element, comparison->inputcollid))
		return InvalidStrategy;
	return get_op_opfamily_strategy(comparison->opno, family_of(element));
}

/* The one that CREATE TYPE made, unless it has been renamed. */
static Oid
constructor_of(Oid range_type, Oid element)
{
	HeapTuple type = SearchSysCache1(TYPEOID, ObjectIdGetDatum(range_type));
	Oid arguments[] = {element, element, TEXTOID};
	HeapTuple function;
	Oid found = InvalidOid;

	if (!HeapTupleIsValid(type))
		elog(ERROR, "cache lookup failed for type %u", range_type);
	function =
		SearchSysCache3(PROCNAMEARGSNSP, NameGetDatum(&((Form_pg_type) GETSTRUCT(type))->typname),
	                    PointerGetDatum(buildoidvector(arguments, lengthof(arguments))),
	                    ObjectIdGetDatum(((Form_pg_type) GETSTRUCT(type))->typnamespace));
	if (HeapTupleIsValid(function))
	{
		Form_pg_proc form = (Form_pg_proc) GETSTRUCT(function);

		if (form->prolang == INTERNALlanguageId && form->prorettype == range_type)
			found = form->oid;
		ReleaseSysCache(function);
	}
	ReleaseSysCache(type);
	return found;
}

static Expr *
compare_with_limit(Expr *value, int16 strategy, Oid type, int64 limit)
{
	int16 length = get_typlen(type);
	Datum datum = length == sizeof(int32) ? Int32GetDatum((int32) limit) : Int64GetDatum(limit);
	Oid member =
		get_opfamily_member(family_of(type), getBaseType(exprType((Node *) value)), type, strategy);

	return make_opclause(
		member, BOOLOID, false, value,
		(Expr *) makeConst(type, -1, InvalidOid, length, datum, false, get_typbyval(type)),
		InvalidOid, InvalidOid);
}

/* CASE WHEN value BETWEEN least AND greatest THEN bound END */
static Expr *
within_limits(Expr *value, Expr *bound, const Limits *limits)
{
	Expr *is_within = make_andclause(list_make2(
		compare_with_limit(value, BTGreaterEqualStrategyNumber, limits->type, limits->least),
		compare_with_limit(value, BTLessEqualStrategyNumber, limits->type, limits->greatest)));

	return bvt_make_case(is_within, bound, (Expr *) makeNullConst(limits->type, -1, InvalidOid));
}

/* A canonical function of the user's own might raise any error. */
static Expr *
as_bound(TypeCacheEntry *range, Expr *value)
{
	Oid element = range->rngelemtype->type_id;
	Oid type = exprType((Node *) value);
	bool is_discrete = OidIsValid(range->rng_canonical_finfo.fn_oid);

	if (type == element && !is_discrete)
		return value;
	if (is_discrete && range->type_id >= FirstNormalObjectId)
		return NULL;
	for (const Limits *limits = all_limits; limits < all_limits + lengthof(all_limits); limits++)
		if (limits->type == element)
		{
			Node *bound = coerce_to_target_type(NULL, (Node *) value, type, element, -1,
			                                    limits->casts, COERCE_IMPLICIT_CAST, -1);

			return bound != NULL ? within_limits(value, (Expr *) bound, limits) : NULL;
		}
	return NULL;
}

Expr *
bvt_half_range(PlannerInfo *root, Oid range_type, Expr *value, bool is_upper_half)
{
	TypeCacheEntry *range = lookup_type_cache(range_type, TYPECACHE_RANGE_INFO);
	Oid element = range->rngelemtype->type_id;
	Oid constructor = constructor_of(range_type, element);
	Expr *bound = as_bound(range, value);
	Expr *none = (Expr *) makeNullConst(element, -1, InvalidOid);
	Const *closed = makeConst(TEXTOID, -1, InvalidOid, -1, CStringGetTextDatum("[]"), false, false);

	if (!OidIsValid(constructor) || bound == NULL)
		return NULL;
	return bvt_fold_constants(root,
	                          (Expr *) makeFuncExpr(constructor, range_type,
	                                                is_upper_half ? list_make3(bound, none, closed)
	                                                              : list_make3(none, bound, closed),
	                                                InvalidOid, InvalidOid, COERCE_EXPLICIT_CALL));
}
