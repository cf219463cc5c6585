/*
 * An index can order only by an operator, and PostGIS has none for most of ST_Distance().  These
 * are the functions of the operators that the planner puts in its place.
 *
 * Each returns what ST_Distance() does, but a null where that refuses two different SRIDs.  A scan
 * measures rows that the query's other conditions may yet reject, and those must raise no error.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "utils/lsyscache.h"

#include "types/postgis/layout.h"
#include "types/postgis/library.h"

/* What a cast to geography gives a geometry that has no SRID. */
#define WGS_84 4326

/* PostGIS keeps its own caches in these. */
typedef struct Callees
{
	FmgrInfo distance;
	FmgrInfo cast; /* if the left operand is a geometry, and the origin a geography */
} Callees;

static void
find_callee(FmgrInfo *callee, MemoryContext context, const char *name, int nargs, const Oid *types)
{
	Oid function = bvt_gis_function(types[0], name, nargs, types);

	if (!OidIsValid(function))
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_FUNCTION),
		        errmsg("bvtree cannot find PostGIS's function %s", name));
	fmgr_info_cxt(function, callee, context);
}

static Callees *
callees_of(FmgrInfo *caller, int nargs)
{
	Callees *callees = caller->fn_extra;
	Oid *types;
	int count;

	if (callees != NULL)
		return callees;
	callees = MemoryContextAllocZero(caller->fn_mcxt, sizeof(Callees));
	get_func_signature(caller->fn_oid, &types, &count);
	find_callee(&callees->distance, caller->fn_mcxt, "st_distance", nargs,
	            (Oid[]){types[1], types[1], BOOLOID});
	if (types[0] != types[1])
		find_callee(&callees->cast, caller->fn_mcxt, "geography", 1, types);
	return caller->fn_extra = callees;
}

static uint32
header_of(const struct varlena *value)
{
	const uint8 *at = (const uint8 *) VARDATA_ANY(value);

	return VARSIZE_ANY_EXHDR(value) < HEADER_SIZE
	           ? 0
	           : (uint32) at[0] << 24 | at[1] << 16 | at[2] << 8 | at[3];
}

/* ST_Distance() has a third argument only for geographies. */
static Datum
measure(FunctionCallInfo fcinfo, int nargs, bool uses_spheroid)
{
	Callees *callees = callees_of(fcinfo->flinfo, nargs);
	struct varlena *value = PG_GETARG_VARLENA_PP(0);
	struct varlena *origin = PG_GETARG_VARLENA_PP(1);
	uint32 srid = bvt_gis_srid(header_of(value));
	bool needs_cast = OidIsValid(callees->cast.fn_oid) && !(header_of(value) & IS_GEODETIC);
	LOCAL_FCINFO(call, 3);
	Datum result;

	if ((needs_cast && srid == 0 ? WGS_84 : srid) != bvt_gis_srid(header_of(origin)))
		PG_RETURN_NULL();
	InitFunctionCallInfoData(*call, &callees->distance, nargs, InvalidOid, NULL, NULL);
	call->args[0] = (NullableDatum){PointerGetDatum(value), false};
	call->args[1] = (NullableDatum){PointerGetDatum(origin), false};
	call->args[2] = (NullableDatum){BoolGetDatum(uses_spheroid), false};
	if (needs_cast)
		call->args[0].value = FunctionCall1(&callees->cast, call->args[0].value);
	result = FunctionCallInvoke(call);
	fcinfo->isnull = call->isnull;
	return result;
}

PG_FUNCTION_INFO_V1(bvtree_plane_distance);

Datum
bvtree_plane_distance(PG_FUNCTION_ARGS)
{
	return measure(fcinfo, 2, false);
}

PG_FUNCTION_INFO_V1(bvtree_sphere_distance);

Datum
bvtree_sphere_distance(PG_FUNCTION_ARGS)
{
	return measure(fcinfo, 3, false);
}

PG_FUNCTION_INFO_V1(bvtree_spheroid_distance);

Datum
bvtree_spheroid_distance(PG_FUNCTION_ARGS)
{
	return measure(fcinfo, 3, true);
}
