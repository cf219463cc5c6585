/*
 * PostGIS turns ST_Intersects() and its kin into index conditions only for an
 * operator family of GiST, SP-GiST or BRIN.  So each of our families for its types
 * has an alias: a GiST family in the same schema, with the same operators under the
 * same strategies, and no class.  The planner is shown the alias.  The executor
 * reads the family from the index, and never sees it.
 *
 * The planner loads this library when it opens the index, before it calls the hook.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/transam.h"
#include "catalog/pg_am.h"
#include "catalog/pg_opfamily.h"
#include "optimizer/pathnode.h"
#include "optimizer/plancat.h"
#include "utils/syscache.h"

#include "pg/cost/cost.h"
#include "pg/plan/gist_family_alias.h"
#include "pg/plan/hook.h"

#define ALIAS_PREFIX "bvtree_twin_"

/* The family itself, if it has none. */
static Oid
alias_of(Oid family)
{
	HeapTuple tuple = SearchSysCache1(OPFAMILYOID, ObjectIdGetDatum(family));
	char name[sizeof(ALIAS_PREFIX) + NAMEDATALEN] = ALIAS_PREFIX;
	Form_pg_opfamily form;
	Oid alias;

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for operator family %u", family);
	form = (Form_pg_opfamily) GETSTRUCT(tuple);
	strlcpy(name + strlen(ALIAS_PREFIX), NameStr(form->opfname),
	        NAMEDATALEN - strlen(ALIAS_PREFIX));
	alias = GetSysCacheOid3(OPFAMILYAMNAMENSP, Anum_pg_opfamily_oid, ObjectIdGetDatum(GIST_AM_OID),
	                        CStringGetDatum(name), ObjectIdGetDatum(form->opfnamespace));
	ReleaseSysCache(tuple);
	return OidIsValid(alias) ? alias : family;
}

static void
substitute_aliases(RelOptInfo *relation)
{
	ListCell *cell;

	if (!bvt_enable_planner_hooks)
		return;
	foreach (cell, relation->indexlist)
	{
		IndexOptInfo *index = lfirst_node(IndexOptInfo, cell);

		if (!bvt_is_ours(index))
			continue;
		for (int i = 0; i < index->nkeycolumns; i++)
			if (index->opcintype[i] >= FirstNormalObjectId)
				index->opfamily[i] = alias_of(index->opfamily[i]);
	}
}

#if PG_VERSION_NUM >= 190000

static build_simple_rel_hook_type earlier_hook;

static void
hook(PlannerInfo *root, RelOptInfo *relation, RangeTblEntry *entry)
{
	if (earlier_hook != NULL)
		earlier_hook(root, relation, entry);
	substitute_aliases(relation);
}

void
bvt_install_alias_hook(void)
{
	earlier_hook = build_simple_rel_hook;
	build_simple_rel_hook = hook;
}

#else

static get_relation_info_hook_type earlier_hook;

static void
hook(PlannerInfo *root, Oid table, bool is_parent, RelOptInfo *relation)
{
	if (earlier_hook != NULL)
		earlier_hook(root, table, is_parent, relation);
	substitute_aliases(relation);
}

void
bvt_install_alias_hook(void)
{
	earlier_hook = get_relation_info_hook;
	get_relation_info_hook = hook;
}

#endif
