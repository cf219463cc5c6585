/* Writes and estimates the relaxed conditions that src/pg/scan/relaxed.c reads. */
#include "postgres.h"

#include <math.h>

#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/pathnode.h"
#include "utils/lsyscache.h"
#include "utils/selfuncs.h"

#include "pg/rules/conditions.h"
#include "pg/rules/expressions.h"
#include "pg/rules/relax.h"
#include "pg/scan/common_operators.h"
#include "types/strings/string.h"

/*
 * The selectivity of all of a relation's waivable conditions together.  It stands for the times
 * that none is given.  At about this, a bitmap scan just beats a sequential one, and is not much
 * slower if it must read every row.  A lower figure would make a generic plan look as cheap as the
 * custom ones, which know what is given, and the server would stop making those.
 */
#define WAIVABLE_SELECTIVITY 0.05

/* "column OPERATOR argument", or "OPERATOR ANY (argument)". */
typedef struct Search
{
	Oid operator_id;
	Oid collation;
	List *operands;
	bool is_array;
	StrategyNumber strategy;
} Search;

static bool
read_search(PlannerInfo *root, RelOptInfo *relation, Expr *condition, Search *search)
{
	OpExpr *call = bvt_with_argument_last(root, relation, (Node *) condition);
	ScalarArrayOpExpr *any = (ScalarArrayOpExpr *) condition;
	ListCell *cell;

	if (call != NULL)
		*search = (Search){call->opno, call->inputcollid, call->args, false};
	else if (IsA(any, ScalarArrayOpExpr) && any->useOr &&
	         bvt_is_argument(root, relation, lsecond(any->args)))
		*search = (Search){any->opno, any->inputcollid, any->args, true};
	else
		return false;
	foreach (cell, bvt_families_of(relation, linitial(search->operands)))
		if (search->strategy == InvalidStrategy)
			search->strategy = get_op_opfamily_strategy(search->operator_id, lfirst_oid(cell));
	return search->strategy != InvalidStrategy;
}

Node *
bvt_searched_column(PlannerInfo *root, RelOptInfo *relation, Expr *condition)
{
	Search search;

	return read_search(root, relation, condition, &search)
	           ? bvt_without_relabeling(linitial(search.operands))
	           : NULL;
}

/* The costs cannot see what a relaxed condition holds, and take it to prune. */
static bool
prunes(const Search *search)
{
	return !OidIsValid(search->collation) ||
	       bvt_text_type.prunes(&(BvtColumn){.collation = search->collation}, search->strategy);
}

static bool
is_constant(Expr *expression, bool value)
{
	Const *constant = (Const *) expression;

	return IsA(expression, Const) &&
	       (!constant->constisnull && DatumGetBool(constant->constvalue)) == value;
}

/* The argument is not evaluated if the waiver holds, just as in the OR that it came from. */
static Expr *
unless_waived(Expr *waiver, Expr *fields)
{
	return bvt_make_case(waiver, (Expr *) makeNullConst(RECORDOID, -1, InvalidOid), fields);
}

Expr *
bvt_relax(PlannerInfo *root, RelOptInfo *relation, Expr *condition, Expr *waiver, Expr *or_null)
{
	Expr *no = (Expr *) makeBoolConst(false, false);
	OpExpr *relaxed;
	Search search;
	Expr *operand;

	waiver = waiver != NULL ? bvt_fold_constants(root, waiver) : no;
	or_null = or_null != NULL ? bvt_fold_constants(root, or_null) : no;
	if (is_constant(waiver, true) || !read_search(root, relation, condition, &search) ||
	    !prunes(&search))
		return NULL;
	if (is_constant(waiver, false) && is_constant(or_null, false))
		return condition;

	if (search.strategy != BVT_RELAXED_STRATEGY)
		operand = bvt_make_row(
			search.operator_id,
			list_make3(lsecond(search.operands), makeBoolConst(search.is_array, false), or_null));
	else if (is_constant(or_null, false) && !search.is_array)
		operand = lsecond(search.operands);
	else
		return NULL;
	if (!is_constant(waiver, false))
		operand = unless_waived(waiver, operand);

	relaxed =
		(OpExpr *) bvt_make_condition(relation, linitial(search.operands), BVT_RELAXED_STRATEGY,
	                                  ANYELEMENTOID, RECORDOID, operand);
	if (relaxed != NULL)
		relaxed->inputcollid = search.collation;
	return (Expr *) relaxed;
}

static int
count_waivable(List *clauses, Oid operator_id)
{
	int count = 0;
	ListCell *cell;

	foreach (cell, clauses)
	{
		Expr *clause = lfirst_node(RestrictInfo, cell)->clause;

		count += is_opclause(clause) && ((OpExpr *) clause)->opno == operator_id &&
		         IsA(get_rightop(clause), CaseExpr);
	}
	return count;
}

/* While the index paths are made, the relation's lists have the derived conditions too. */
static Selectivity
waivable_selectivity(PlannerInfo *root, Oid operator_id, int relid)
{
	RelOptInfo *relation = relid != 0 ? find_base_rel(root, relid) : NULL;
	int count = relation == NULL ? 1
	                             : count_waivable(relation->baserestrictinfo, operator_id) +
	                                   count_waivable(relation->joininfo, operator_id);

	return pow(WAIVABLE_SELECTIVITY, 1.0 / Max(1, count));
}

PG_FUNCTION_INFO_V1(bvtree_relaxed_selectivity);

/*
 * The operator's restriction estimator, for when the tree cannot count, as the argument is not
 * known.  A condition that admits nulls is mostly a bound on one end of a period.
 */
Datum
bvtree_relaxed_selectivity(PG_FUNCTION_ARGS)
{
	PlannerInfo *root = (PlannerInfo *) PG_GETARG_POINTER(0);
	List *operands = (List *) PG_GETARG_POINTER(2);
	int relid = PG_GETARG_INT32(3);

	if (IsA(lsecond(operands), CaseExpr))
		PG_RETURN_FLOAT8(waivable_selectivity(root, PG_GETARG_OID(1), relid));
	PG_RETURN_FLOAT8(Min(1.0, DEFAULT_INEQ_SEL + nulltestsel(root, IS_NULL, linitial(operands),
	                                                         relid, JOIN_INNER, NULL)));
}
