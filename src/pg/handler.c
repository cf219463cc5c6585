/* The module, and what the access method can do. */
#include "postgres.h"

#include "access/amapi.h"
#include "access/reloptions.h"
#include "utils/lsyscache.h"

#include "pg/build/build.h"
#include "pg/cost/cost.h"
#include "pg/index/columns.h"
#include "pg/index/handle_cache.h"
#include "pg/index/support.h"
#include "pg/nodes.h"
#include "pg/plan/gist_family_alias.h"
#include "pg/plan/hook.h"
#include "pg/scan/scan.h"
#include "pg/validate.h"
#include "pg/write/write.h"

PG_MODULE_MAGIC;

PGDLLEXPORT void _PG_init(void);

static relopt_kind options_kind;

void
_PG_init(void)
{
	options_kind = add_reloption_kind();
	add_int_reloption(options_kind, "fillfactor", "Packs bvtree leaves only to this percentage",
	                  BVT_DEFAULT_FILLFACTOR, BVT_MIN_FILLFACTOR, 100, ShareUpdateExclusiveLock);
	add_enum_reloption(options_kind, "layout", "Keys under which several columns are kept",
	                   bvt_layouts, BVT_LAYOUT_BOTH,
	                   "Valid values are \"both\", \"leading\", and \"balanced\".",
	                   ShareUpdateExclusiveLock);
	bvt_install_nodes();
	bvt_install_paths_hook();
	bvt_install_alias_hook();
}

static bytea *
bvtoptions(Datum options, bool validate)
{
	static const relopt_parse_elt table[] = {
		{"fillfactor", RELOPT_TYPE_INT, offsetof(BvtOptions, fillfactor)},
		{"layout", RELOPT_TYPE_ENUM, offsetof(BvtOptions, layout)},
	};

	return build_reloptions(options, validate, options_kind, sizeof(BvtOptions), table,
	                        lengthof(table));
}

static bool
bvtcanreturn(Relation relation, int attno)
{
	const BvtIndex *index = bvt_peek_at_index(relation);

	return index != NULL ? (index->returnable & BVT_COLUMN(attno - 1)) != 0
	                     : bvt_can_return(relation, attno - 1);
}

/* The server cannot tell by itself which columns have a distance. */
static bool
bvtproperty(Oid relation, int attno, IndexAMProperty property, const char *name, bool *result,
            bool *isnull)
{
	Oid opclass;
	Oid family;
	Oid input;
	const BvtType *type = NULL;

	if (property != AMPROP_DISTANCE_ORDERABLE || attno == 0)
		return false;
	opclass = get_index_column_opclass(relation, attno);
	if (OidIsValid(opclass) && get_opclass_opfamily_and_input_type(opclass, &family, &input))
		type = bvt_type_of_function(get_opfamily_proc(family, input, input, BVT_TYPE_PROC), input);
	*result = type != NULL && type->orderings != 0;

	/* A scalar's operator is there only with bvtree_btree_gist. */
	if (*result && OidIsValid(type->distance_type))
		*result = OidIsValid(get_opfamily_member(family, input, input, RTKNNSearchStrategyNumber));
	return true;
}

static const IndexAmRoutine routine = {
	.type = T_IndexAmRoutine,
	.amsupport = BVT_OPTIONS_PROC,
	.amoptsprocnum = BVT_OPTIONS_PROC,
	.amcanorderbyop = true,
	.amcanmulticol = true,
	.amoptionalkey = true,
	.amsearcharray = true,
	.amsearchnulls = true,
	.amclusterable = true,
	.ampredlocks = true,
	.amcanparallel = true,
#if PG_VERSION_NUM >= 170000
	.amcanbuildparallel = true,
#endif
	.amcaninclude = true,
	.amparallelvacuumoptions = VACUUM_OPTION_PARALLEL_BULKDEL | VACUUM_OPTION_PARALLEL_COND_CLEANUP,

	.ambuild = bvtbuild,
	.ambuildempty = bvtbuildempty,
	.ambuildphasename = bvtbuildphasename,
	.aminsert = bvtinsert,
	.ambulkdelete = bvtbulkdelete,
	.amvacuumcleanup = bvtvacuumcleanup,
	.amcanreturn = bvtcanreturn,
	.amcostestimate = bvtcostestimate,
	.amoptions = bvtoptions,
	.amproperty = bvtproperty,
	.amvalidate = bvtvalidate,
	.ambeginscan = bvtbeginscan,
	.amrescan = bvtrescan,
	.amgettuple = bvtgettuple,
	.amgetbitmap = bvtgetbitmap,
	.amendscan = bvtendscan,
	.amestimateparallelscan = bvtestimateparallelscan,
	.aminitparallelscan = bvtinitparallelscan,
	.amparallelrescan = bvtparallelrescan,
};

PG_FUNCTION_INFO_V1(bvtree_handler);

/* Before 19, the server frees what it is given. */
Datum
bvtree_handler(PG_FUNCTION_ARGS)
{
#if PG_VERSION_NUM >= 190000
	PG_RETURN_POINTER(&routine);
#else
	PG_RETURN_POINTER(memcpy(palloc(sizeof(routine)), &routine, sizeof(routine)));
#endif
}

PG_FUNCTION_INFO_V1(bvtree_handler_1_1);

/* The update script names this, which a session with an older library cannot find. */
Datum
bvtree_handler_1_1(PG_FUNCTION_ARGS)
{
	return bvtree_handler(fcinfo);
}
