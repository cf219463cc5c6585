/* Who may look inside an index. */
#include "postgres.h"

#include "access/amapi.h"
#include "access/relation.h"
#include "access/xlog.h"
#include "catalog/index.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/rls.h"

#include "pg/build/build.h"
#include "pg/index/compat.h"
#include "pg/inspect/inspect.h"

static void
refuse_relation(Oid relid)
{
	const char *name = get_rel_name(relid);

	if (name == NULL)
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_TABLE),
		        errmsg("relation with OID %u does not exist", relid));
	ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE), errmsg("\"%s\" is not a bvtree index", name),
	        get_rel_relkind(relid) == RELKIND_PARTITIONED_INDEX
	            ? errhint("A partitioned index has no pages. Name one of its partitions.")
	            : 0);
}

/* An index shows something of every row, so the user must be allowed to read all of the table. */
static void
require_whole_table(Oid table)
{
	Oid schema = get_rel_namespace(table);
	AclResult result = bvt_schema_aclcheck(schema, GetUserId(), ACL_USAGE);

	if (result != ACLCHECK_OK)
		aclcheck_error(result, OBJECT_SCHEMA, get_namespace_name(schema));
	result = pg_class_aclcheck(table, GetUserId(), ACL_SELECT);
	if (result != ACLCHECK_OK)
		aclcheck_error(result, OBJECT_TABLE, get_rel_name(table));
	if (check_enable_rls(table, InvalidOid, true) == RLS_ENABLED)
		ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
		        errmsg("permission denied for table %s", get_rel_name(table)),
		        errdetail("Row-level security may hide some of its rows from you."));
}

static void
require_readable(Relation relation)
{
	const char *reason = NULL;

	if (RELATION_IS_OTHER_TEMP(relation))
		reason = "It is a temporary index of another session.";
	else if (!RelationIsPermanent(relation) && RecoveryInProgress())
		reason = "It is unlogged, and recovery is in progress.";
	else if (!relation->rd_index->indisvalid)
		reason = "It is not valid.";
	if (reason != NULL)
		ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
		        errmsg("cannot inspect index \"%s\"", RelationGetRelationName(relation)),
		        errdetail_internal("%s", reason));
}

BvtInspection
bvt_begin_inspection(Oid relid)
{
	Oid table = IndexGetRelation(relid, true);
	Relation heap;
	Relation relation;

	if (!OidIsValid(table))
		refuse_relation(relid);
	require_whole_table(table);

	/* Locks the table before the index, as all other code does, so as not to deadlock. */
	heap = relation_open(table, AccessShareLock);
	relation = relation_open(relid, AccessShareLock);
	if (relation->rd_rel->relkind != RELKIND_INDEX || relation->rd_indam->ambuild != bvtbuild ||
	    relation->rd_index->indrelid != table)
		refuse_relation(relid);
	require_readable(relation);
	return (BvtInspection){heap, bvt_open_index(relation)};
}

void
bvt_end_inspection(BvtInspection *inspection)
{
	relation_close(inspection->index->store.index, AccessShareLock);
	relation_close(inspection->heap, AccessShareLock);
}

BvtKeyOrder
bvt_named_tree(const BvtIndex *index, const text *name)
{
	BvtLayout layout = bvt_layout(index->tree);
	const char *wanted = text_to_cstring(name);

	if (strcmp(wanted, "leading") == 0 && layout != BVT_LAYOUT_BALANCED)
		return BVT_LEADING;
	if (strcmp(wanted, "balanced") != 0 || layout == BVT_LAYOUT_LEADING)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
		        errmsg("index \"%s\" has no tree \"%s\"",
		               RelationGetRelationName(index->store.index), wanted),
		        layout == BVT_LAYOUT_BOTH
		            ? errdetail("Its trees are \"leading\" and \"balanced\".")
		            : errdetail("Its only tree is \"%s\".", bvt_layouts[layout].string_val));
	return BVT_BALANCED;
}
