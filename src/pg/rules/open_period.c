#include "postgres.h"

#include "access/transam.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "pg/rules/conditions.h"
#include "pg/rules/expressions.h"
#include "pg/rules/open_period.h"
#include "pg/rules/relax.h"
#include "pg/scan/common_operators.h"

static Expr *
with_left_operand(OpExpr *comparison, Node *operand)
{
	OpExpr *copy = copyObject(comparison);

	linitial(copy->args) = operand;
	set_opfuncid(copy);
	return (Expr *) copy;
}

/*
 * The nulls are left out if what stands for them fails the comparison.  We ask that only of a
 * constant and a B-tree's operator, as anything else might raise an error.
 */
List *
bvt_coalesced_column(PlannerInfo *root, RelOptInfo *relation, OpExpr *comparison)
{
	CoalesceExpr *choice =
		castNode(CoalesceExpr, bvt_without_relabeling(linitial(comparison->args)));
	Node *otherwise = llast(choice->args);
	Expr *or_null = (Expr *) makeBoolConst(true, false);
	Expr *condition;

	if (bvt_families_of(relation, linitial(choice->args)) == NIL)
		return NIL;
	if (list_length(choice->args) == 2 && IsA(otherwise, Const) &&
	    bvt_btree_strategy(comparison) != InvalidStrategy)
		or_null = with_left_operand(comparison, otherwise);
	condition = bvt_relax(root, relation, with_left_operand(comparison, linitial(choice->args)),
	                      NULL, or_null);
	return condition != NULL ? list_make1(condition) : NIL;
}

/* CREATE TYPE binds a range type's constructors to these two of the server's functions. */
static bool
is_range_constructor(Oid function)
{
	char *module;
	char *symbol;

	fmgr_symbol(function, &module, &symbol);
	return module == NULL && symbol != NULL &&
	       (strcmp(symbol, "range_constructor2") == 0 || strcmp(symbol, "range_constructor3") == 0);
}

/* A canonical function of the user's own might move a bound anywhere. */
static TypeCacheEntry *
range_made_by(FuncExpr *call)
{
	TypeCacheEntry *range;

	if (!is_range_constructor(call->funcid))
		return NULL;
	range = lookup_type_cache(call->funcresulttype, TYPECACHE_RANGE_INFO);
	return range->type_id < FirstNormalObjectId || !OidIsValid(range->rng_canonical_finfo.fn_oid)
	           ? range
	           : NULL;
}

/* "end <= limit" or "end >= limit", unless the end is null. */
static Expr *
confine_end(PlannerInfo *root, RelOptInfo *relation, TypeCacheEntry *range, Expr *end,
            int16 strategy, Expr *limit, Expr *waiver)
{
	TypeCacheEntry *element =
		lookup_type_cache(range->rngelemtype->type_id, TYPECACHE_BTREE_OPFAMILY);
	Oid comparison = get_opfamily_member(element->btree_opf, element->btree_opintype,
	                                     element->btree_opintype, strategy);

	if (!OidIsValid(comparison) ||
	    !bvt_range_has_order(range, element->type_id, range->rng_collation))
		return NULL;
	return bvt_relax(
		root, relation,
		make_opclause(comparison, BOOLOID, false, end, limit, InvalidOid, range->rng_collation),
		waiver, (Expr *) makeBoolConst(true, false));
}

/*
 * Each of these operators says that the two sides share a value, unless the argument is empty.  So
 * the period starts no later than the argument ends, and ends no sooner than that starts.  An
 * argument that is empty or has no bound on a side gives a null there, which waives the condition.
 */
List *
bvt_range_of_columns(PlannerInfo *root, RelOptInfo *relation, OpExpr *comparison)
{
	FuncExpr *period = linitial(comparison->args);
	Oid bounds[2] = {InvalidOid, InvalidOid};
	List *conditions = NIL;
	TypeCacheEntry *range;

	switch (get_opcode(comparison->opno))
	{
		case F_RANGE_CONTAINS_ELEM:
			break;
		case F_RANGE_OVERLAPS:
		case F_RANGE_CONTAINS:
			bounds[0] = F_UPPER_ANYRANGE;
			bounds[1] = F_LOWER_ANYRANGE;
			break;
		case F_RANGE_OVERLAPS_MULTIRANGE:
		case F_RANGE_CONTAINS_MULTIRANGE:
			bounds[0] = F_UPPER_ANYMULTIRANGE;
			bounds[1] = F_LOWER_ANYMULTIRANGE;
			break;
		default:
			return NIL;
	}
	range = range_made_by(period);
	for (int i = 0; i < 2 && range != NULL; i++)
	{
		Expr *limit = lsecond(comparison->args);
		Expr *waiver = NULL;
		Expr *condition;

		if (OidIsValid(bounds[i]))
		{
			limit = bvt_fold_constants(
				root,
				(Expr *) makeFuncExpr(bounds[i], range->rngelemtype->type_id, list_make1(limit),
			                          range->rng_collation, InvalidOid, COERCE_EXPLICIT_CALL));
			waiver = bvt_make_null_test((Node *) limit);
		}
		condition = confine_end(root, relation, range, list_nth(period->args, i),
		                        i == 0 ? BTLessEqualStrategyNumber : BTGreaterEqualStrategyNumber,
		                        limit, waiver);
		if (condition != NULL)
			conditions = lappend(conditions, condition);
	}
	return conditions;
}
