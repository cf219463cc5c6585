#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/pg_am.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "pg/rules/expressions.h"

Expr *
bvt_make_case(Expr *test, Expr *result, Expr *otherwise)
{
	CaseExpr *choice = makeNode(CaseExpr);
	CaseWhen *when = makeNode(CaseWhen);

	when->expr = test;
	when->result = result;
	when->location = choice->location = -1;
	choice->casetype = exprType((Node *) result);
	choice->args = list_make1(when);
	choice->defresult = otherwise;
	return (Expr *) choice;
}

Expr *
bvt_make_null_test(Node *operand)
{
	NullTest *test = makeNode(NullTest);

	test->arg = copyObject((Expr *) operand);
	test->nulltesttype = IS_NULL;
	test->location = -1;
	return (Expr *) test;
}

Expr *
bvt_make_row(Oid operator_id, List *fields)
{
	RowExpr *row = makeNode(RowExpr);

	row->args = lcons(makeConst(REGOPERATOROID, -1, InvalidOid, sizeof(Oid),
	                            ObjectIdGetDatum(operator_id), false, true),
	                  fields);
	for (int i = 1; i <= list_length(row->args); i++)
		row->colnames = lappend(row->colnames, makeString(psprintf("f%d", i)));
	row->row_typeid = RECORDOID;
	row->row_format = COERCE_EXPLICIT_CALL;
	row->location = -1;
	return (Expr *) row;
}

Expr *
bvt_make_string(Oid type, const char *string)
{
	return (Expr *) makeConst(type, -1, InvalidOid, -1, CStringGetTextDatum(string), false, false);
}

/* The extension's schema is that of the access method's handler. */
static Oid
own_schema(void)
{
	return get_func_namespace(
		GetSysCacheOid1(AMNAME, Anum_pg_am_amhandler, CStringGetDatum("bvtree")));
}

/* Anyone may have put a namesake in that schema, but only a superuser can bind it to our symbol. */
Expr *
bvt_make_own_call(const char *name, const Oid *types, List *arguments)
{
	Oid function = GetSysCacheOid3(PROCNAMEARGSNSP, Anum_pg_proc_oid, CStringGetDatum(name),
	                               PointerGetDatum(buildoidvector(types, list_length(arguments))),
	                               ObjectIdGetDatum(own_schema()));
	char *module = NULL;
	char *symbol = NULL;

	if (OidIsValid(function))
		fmgr_symbol(function, &module, &symbol);
	if (module == NULL || strcmp(symbol, name) != 0)
		return NULL;
	return (Expr *) makeFuncExpr(function, get_func_rettype(function), arguments, InvalidOid,
	                             InvalidOid, COERCE_EXPLICIT_CALL);
}

Node *
bvt_without_relabeling(Node *expression)
{
	while (IsA(expression, RelabelType))
		expression = (Node *) ((RelabelType *) expression)->arg;
	return expression;
}
