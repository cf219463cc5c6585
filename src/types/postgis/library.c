/*
 * bvtree is not linked with PostGIS, so it finds PostGIS's functions in the catalog
 * and calls them through the function manager.
 */
#include "postgres.h"

#include "access/gist.h"
#include "access/htup_details.h"
#include "catalog/pg_language.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/syscache.h"

#include "types/postgis/library.h"

#define LIBRARY_PREFIX "postgis-"

typedef enum Function
{
	ADD_BOX,
	GEOGRAPHY_KEY,
	SAME,
	CONTAINS,
	WITHIN,
	FUNCTIONS
} Function;

static const struct
{
	const char *name;
	int nargs;
	bool is_internal; /* in its argument and result; otherwise the arguments are of the type */
} signatures[FUNCTIONS] = {
	[ADD_BOX] = {"postgis_addbbox", 1, false},
	[GEOGRAPHY_KEY] = {"geography_gist_compress", 1, true},
	[SAME] = {"geometry_same", 2, false},
	[CONTAINS] = {"geometry_contains", 2, false},
	[WITHIN] = {"geometry_within", 2, false},
};

/* Cached until pg_proc changes, as it does when PostGIS is updated. */
static FmgrInfo functions[FUNCTIONS];
static Oid found_for[FUNCTIONS];

static void
forget_functions(Datum argument, int cache, uint32 hash)
{
	memset(found_for, 0, sizeof(found_for));
}

static Oid
schema_of(Oid type)
{
	HeapTuple tuple = SearchSysCache1(TYPEOID, ObjectIdGetDatum(type));
	Oid schema;

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for type %u", type);
	schema = ((Form_pg_type) GETSTRUCT(tuple))->typnamespace;
	ReleaseSysCache(tuple);
	return schema;
}

/* Is it "postgis-3" or the like, in any directory? */
static bool
is_postgis_library(const char *path)
{
	const char *separator = last_dir_separator(path);

	return strncmp(separator != NULL ? separator + 1 : path, LIBRARY_PREFIX,
	               strlen(LIBRARY_PREFIX)) == 0;
}

static const char *
text_attribute(HeapTuple function, AttrNumber attribute)
{
	bool isnull;
	Datum value = SysCacheGetAttr(PROCOID, function, attribute, &isnull);

	return isnull ? "" : TextDatumGetCString(value);
}

const char *
bvt_gis_symbol(Oid function)
{
	HeapTuple tuple = SearchSysCache1(PROCOID, ObjectIdGetDatum(function));
	const char *symbol = "";

	if (!HeapTupleIsValid(tuple))
		return symbol;
	if (((Form_pg_proc) GETSTRUCT(tuple))->prolang == ClanguageId &&
	    is_postgis_library(text_attribute(tuple, Anum_pg_proc_probin)))
		symbol = text_attribute(tuple, Anum_pg_proc_prosrc);
	ReleaseSysCache(tuple);
	return symbol;
}

Oid
bvt_gis_function(Oid type, const char *name, int nargs, const Oid *arguments)
{
	Oid function = GetSysCacheOid3(PROCNAMEARGSNSP, Anum_pg_proc_oid, CStringGetDatum(name),
	                               PointerGetDatum(buildoidvector(arguments, nargs)),
	                               ObjectIdGetDatum(schema_of(type)));

	return bvt_gis_symbol(function)[0] != '\0' ? function : InvalidOid;
}

static Oid
look_up(Function which, Oid type)
{
	Oid argument = signatures[which].is_internal ? INTERNALOID : type;
	Oid function = bvt_gis_function(type, signatures[which].name, signatures[which].nargs,
	                                (const Oid[]){argument, argument});

	if (!OidIsValid(function))
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_FUNCTION),
		        errmsg("bvtree cannot find PostGIS's function %s", signatures[which].name),
		        errhint("Install a newer release of bvtree, or use a GiST index."));
	return function;
}

static FmgrInfo *
find(Function which, Oid type)
{
	static bool is_listening;

	if (found_for[which] == type)
		return &functions[which];
	if (!is_listening)
		CacheRegisterSyscacheCallback(PROCOID, forget_functions, (Datum) 0);
	is_listening = true;
	fmgr_info_cxt(look_up(which, type), &functions[which], TopMemoryContext);
	found_for[which] = type;
	return &functions[which];
}

Oid
bvt_gis_argument_type(FunctionCallInfo fcinfo)
{
	FmgrInfo *function = fcinfo->flinfo;

	if (function->fn_extra == NULL)
	{
		MemoryContext caller = MemoryContextSwitchTo(function->fn_mcxt);
		Oid *types;
		int count;

		get_func_signature(function->fn_oid, &types, &count);
		function->fn_extra = types;
		MemoryContextSwitchTo(caller);
	}
	return *(const Oid *) function->fn_extra;
}

Datum
bvt_gis_add_box(Oid type, Datum geometry)
{
	return FunctionCall1(find(ADD_BOX, type), geometry);
}

const bytea *
bvt_gis_geography_key(Oid type, Datum geography)
{
	GISTENTRY entry = {.key = geography, .leafkey = true};
	Datum result = FunctionCall1(find(GEOGRAPHY_KEY, type), PointerGetDatum(&entry));

	return DatumGetByteaP(((GISTENTRY *) DatumGetPointer(result))->key);
}

bool
bvt_gis_compare(Oid type, StrategyNumber strategy, Datum left, Datum right)
{
	Function which = strategy == RTSameStrategyNumber       ? SAME
	                 : strategy == RTContainsStrategyNumber ? CONTAINS
	                                                        : WITHIN;

	return DatumGetBool(FunctionCall2(find(which, type), left, right));
}
