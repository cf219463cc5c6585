/*
 * An expression can reach a role's code without naming it: through a domain's constraint, a cast
 * that a polymorphic function looks up, or an operator's negator.  Each release of the server adds
 * more ways.  So this file lists what is safe, and takes all else to be unsafe.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/transam.h"
#include "catalog/pg_language.h"
#include "catalog/pg_operator.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "pg/index/compat.h"
#include "pg/inspect/safe_expression.h"

/* Only a superuser can create a base type.  A domain has constraints, and a row may hold one. */
static bool
is_safe_type(Oid type)
{
	check_stack_depth();
	switch (get_typtype(type))
	{
		case TYPTYPE_BASE:
			return !type_is_array(type) || is_safe_type(get_element_type(type));
		case TYPTYPE_ENUM:
			return true;
		case TYPTYPE_RANGE:
			return is_safe_type(get_range_subtype(type));
		case TYPTYPE_MULTIRANGE:
			return is_safe_type(get_multirange_range(type));
		default:
			return false;
	}
}

/* We cannot know what an extension's function looks up for a polymorphic argument. */
static bool
is_safe_extension_function(Form_pg_proc function)
{
	for (int i = 0; i < function->pronargs; i++)
		if (!is_safe_type(function->proargtypes.values[i]))
			return false;
	return superuser_arg(function->proowner) &&
	       (function->prolang == ClanguageId || function->prolang == INTERNALlanguageId);
}

/* The functions that run a query or look up a cast, as textanycat() does, are not immutable. */
static bool
is_unsafe_function(Oid oid, void *context)
{
	HeapTuple tuple = SearchSysCache1(PROCOID, ObjectIdGetDatum(oid));
	Form_pg_proc function;
	bool is_safe;

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for function %u", oid);
	function = (Form_pg_proc) GETSTRUCT(tuple);
	if (function->provolatile != PROVOLATILE_IMMUTABLE)
		is_safe = false;
	else if (oid >= FirstNormalObjectId)
		is_safe = is_safe_extension_function(function);
	else /* A body that is kept as text finds its names by the search_path. */
		is_safe = function->prolang != SQLlanguageId ||
		          !heap_attisnull(tuple, Anum_pg_proc_prosqlbody, NULL);
	ReleaseSysCache(tuple);
	return !is_safe || bvt_function_aclcheck(oid, GetUserId(), ACL_EXECUTE) != ACLCHECK_OK;
}

/* Its owner chooses its negator, which the planner puts in the place of NOT. */
static bool
is_safe_operator(Oid oid)
{
	HeapTuple tuple = SearchSysCache1(OPEROID, ObjectIdGetDatum(oid));
	Oid owner;

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for operator %u", oid);
	owner = ((Form_pg_operator) GETSTRUCT(tuple))->oprowner;
	ReleaseSysCache(tuple);
	return superuser_arg(owner);
}

static bool
is_safe_kind(Node *node)
{
	switch (nodeTag(node))
	{
		case T_DistinctExpr:
		case T_NullIfExpr:
		case T_OpExpr:
			return is_safe_operator(((OpExpr *) node)->opno);
		case T_ScalarArrayOpExpr:
			return is_safe_operator(((ScalarArrayOpExpr *) node)->opno);
		case T_ArrayCoerceExpr:
		case T_ArrayExpr:
		case T_BooleanTest:
		case T_BoolExpr:
		case T_CaseExpr:
		case T_CaseTestExpr:
		case T_CoalesceExpr:
		case T_CoerceViaIO:
		case T_CollateExpr:
		case T_Const:
		case T_FieldSelect:
		case T_FuncExpr:
		case T_MinMaxExpr:
		case T_NamedArgExpr:
		case T_NullTest:
		case T_RelabelType:
		case T_SubscriptingRef:
		case T_Var:
			return true;
		default:
			return false;
	}
}

/* These hand a column's value to no function, so its type does not matter. */
static bool
only_reads_column(Node *node)
{
	switch (nodeTag(node))
	{
		case T_FieldSelect:
			return IsA(((FieldSelect *) node)->arg, Var);
		case T_NullTest:
			return IsA(((NullTest *) node)->arg, Var);
		case T_RelabelType:
			return IsA(((RelabelType *) node)->arg, Var);
		default:
			return false;
	}
}

static bool
is_unsafe(Node *node, void *context)
{
	if (node == NULL)
		return false;
	if (!IsA(node, List) && (!is_safe_kind(node) || !is_safe_type(exprType(node)) ||
	                         check_functions_in_node(node, is_unsafe_function, context)))
		return true;
	return !only_reads_column(node) && expression_tree_walker(node, is_unsafe, context);
}

bool
bvt_is_safe_expression(Node *expression)
{
	return !is_unsafe(expression, NULL);
}
