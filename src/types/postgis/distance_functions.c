/*
 * An index can order only by an operator, and PostGIS has none for most of ST_Distance().  These
 * are the functions of the operators that the planner puts in its place.
 *
 * Each orders as ST_Distance() does, but gives a null for two different SRIDs, and for a geometry
 * that cannot be cast to geography.  A scan measures rows that the query's other conditions may yet
 * reject, and those must raise no error.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "utils/lsyscache.h"

#include "types/postgis/column.h"
#include "types/postgis/layout.h"
#include "types/postgis/library.h"
#include "types/postgis/paths.h"

/* What a cast to geography gives a geometry that has no SRID. */
#define WGS_84 4326

/* In bytes.  Nothing larger than a point is so small. */
#define SMALL_VALUE 40

/* PostGIS takes two places on the unit sphere that are so near for one. */
#define TOLERANCE 5e-14

/* PostGIS keeps its own caches in these. */
typedef struct Callees
{
	FmgrInfo distance;
	FmgrInfo cast;      /* if the left operand is a geometry, and the origin a geography */
	FmgrInfo unrounded; /* the function of <->, if the origin is a geography */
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
	if (nargs == 3)
		find_callee(&callees->unrounded, caller->fn_mcxt, "geography_distance_knn", 2,
		            (Oid[]){types[1], types[1]});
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

/*
 * Rows that tie in the rounded distance may come in any order.  We choose that of <->, where it is
 * cheap, so that a query gets the same nearest rows whichever way it is written.
 */
static Datum
break_ties(Callees *callees, Datum value, Datum origin, Datum rounded)
{
	Datum unrounded;

	if (VARSIZE_ANY(DatumGetPointer(value)) > SMALL_VALUE ||
	    VARSIZE_ANY(DatumGetPointer(origin)) > SMALL_VALUE)
		return rounded;
	unrounded = FunctionCall2(&callees->unrounded, value, origin);
	return fabs(DatumGetFloat8(unrounded) - DatumGetFloat8(rounded)) < BVT_GIS_ROUNDED_TO / 2
	           ? unrounded
	           : rounded;
}

typedef struct Survey
{
	uint64 vertices;
	bool has_antipodal_edge;
} Survey;

/* The cast folds a latitude back at the pole, and leaves the longitude as it is. */
static bool
survey_path(const BvtGisPath *path, void *argument)
{
	Survey *survey = argument;
	double last[BVT_GLOBE_DIMENSIONS] = {0};

	for (uint32 i = 0; i < path->count; i++)
	{
		BvtGisVertex vertex = bvt_gis_vertex(path, i);
		double x = vertex.x * (M_PI / 180);
		double y = vertex.y * (M_PI / 180);
		double at[] = {fabs(cos(y)) * cos(x), fabs(cos(y)) * sin(x), sin(y)};

		survey->has_antipodal_edge |= fabs(at[0] + last[0]) <= TOLERANCE &&
		                              fabs(at[1] + last[1]) <= TOLERANCE &&
		                              fabs(at[2] + last[2]) <= TOLERANCE;
		memcpy(last, at, sizeof(at));
	}
	survey->vertices += path->count;
	return true;
}

/* The cast refuses curves.  It meets an antipodal edge as it makes a box, which a lone edge lacks.
 */
static bool
can_cast(const bytea *geometry)
{
	Survey survey = {0};

	return bvt_gis_visit_paths(geometry, survey_path, &survey) &&
	       !(survey.has_antipodal_edge && survey.vertices > 2);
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

	if ((needs_cast && srid == 0 ? WGS_84 : srid) != bvt_gis_srid(header_of(origin)) ||
	    (needs_cast && !can_cast(value)))
		PG_RETURN_NULL();
	InitFunctionCallInfoData(*call, &callees->distance, nargs, InvalidOid, NULL, NULL);
	call->args[0] = (NullableDatum){PointerGetDatum(value), false};
	call->args[1] = (NullableDatum){PointerGetDatum(origin), false};
	call->args[2] = (NullableDatum){BoolGetDatum(uses_spheroid), false};
	if (needs_cast)
		call->args[0].value = FunctionCall1(&callees->cast, call->args[0].value);
	result = FunctionCallInvoke(call);
	fcinfo->isnull = call->isnull;
	if (nargs == 3 && !uses_spheroid && !call->isnull)
		return break_ties(callees, call->args[0].value, call->args[1].value, result);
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
