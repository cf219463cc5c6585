/*
 * No role's code may run with the rights of a role that it could not become.
 *
 * A function in an index is the owner's choice, so it must not run as the caller.
 * But the names in its body are looked up in the caller's session, where even a
 * restricted search_path finds temporary types.  So it may run as the owner only
 * for a caller who could become the owner anyway.  Any other caller stays who they
 * are, and may run only code that a superuser has installed: see safe_expression.c.
 */
#include "postgres.h"

#include "catalog/index.h"
#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/syscache.h"

#include "pg/index/compat.h"
#include "pg/inspect/check_rights.h"
#include "pg/inspect/safe_expression.h"

/*
 * As the catalog has it, or NULL.  Into the relcache's copy, functions were
 * inlined under the search_path of whichever query came first.
 */
static Node *
stored_expression(Relation index, AttrNumber attribute)
{
	bool isnull;
	Datum stored = SysCacheGetAttr(INDEXRELID, index->rd_indextuple, attribute, &isnull);

	return isnull ? NULL : stringToNode(TextDatumGetCString(stored));
}

IndexInfo *
bvt_assume_rights(Relation heap, Relation index, BvtRights *saved)
{
	Node *expressions = stored_expression(index, Anum_pg_index_indexprs);
	Node *predicate = stored_expression(index, Anum_pg_index_indpred);
	Oid user = heap->rd_rel->relowner;
	IndexInfo *info;

	GetUserIdAndSecContext(&saved->user, &saved->security);
	if (!bvt_can_set_role(saved->user, user))
	{
		if (!bvt_is_safe_expression(expressions) || !bvt_is_safe_expression(predicate))
			return NULL;
		user = saved->user;
	}
	SetUserIdAndSecContext(user, saved->security | SECURITY_RESTRICTED_OPERATION);
	saved->settings_level = NewGUCNestLevel();
#if PG_VERSION_NUM >= 170000
	/* As when the index was built. */
	RestrictSearchPath();
#endif

	info = BuildIndexInfo(index);
	info->ii_Expressions = (List *) expressions;
	info->ii_Predicate = make_ands_implicit((Expr *) predicate);
	return info;
}

void
bvt_restore_rights(const BvtRights *saved)
{
	AtEOXact_GUC(false, saved->settings_level);
	SetUserIdAndSecContext(saved->user, saved->security);
}
