/* Small expressions that the rules put together. */
#ifndef BVTREE_PG_RULES_EXPRESSIONS_H
#define BVTREE_PG_RULES_EXPRESSIONS_H

#include "nodes/primnodes.h"

/* CASE WHEN test THEN result ELSE otherwise END */
extern Expr *bvt_make_case(Expr *test, Expr *result, Expr *otherwise);

/* operand IS NULL, of the value itself even if that is a row. */
extern Expr *bvt_make_null_test(Node *operand);

/* ROW(operator::regoperator, fields...) */
extern Expr *bvt_make_row(Oid operator_id, List *fields);

/* A constant of text, or of a type that is stored as text is. */
extern Expr *bvt_make_string(Oid type, const char *string);

/*
 * A call of the extension's function with this name and these declared types.  Null if it has none,
 * as before ALTER EXTENSION UPDATE.
 */
extern Expr *bvt_make_own_call(const char *name, const Oid *types, List *arguments);

/* What lies beneath any casts that change no bits, as that from varchar to text. */
extern Node *bvt_without_relabeling(Node *expression);

#endif /* BVTREE_PG_RULES_EXPRESSIONS_H */
