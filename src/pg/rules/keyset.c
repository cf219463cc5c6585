#include "postgres.h"

#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/paths.h"
#include "utils/lsyscache.h"

#include "pg/cost/cost.h"
#include "pg/index/support.h"
#include "pg/rules/conditions.h"
#include "pg/rules/keyset.h"

/* "left OPERATOR right": a clause by itself, or one column of a row comparison. */
typedef struct Pair
{
	Oid operator_id;
	Oid collation;
	Expr *left;
	Expr *right;
} Pair;

/* The same with the index's column on the left. */
typedef struct Comparison
{
	int strategy; /* InvalidStrategy if it is none */
	Expr *value;
	Oid left_type;
	Oid right_type;
} Comparison;

static Pair
pair_of_call(OpExpr *call)
{
	return (Pair){call->opno, call->inputcollid, linitial(call->args), llast(call->args)};
}

static Pair
pair_of_row(RowCompareExpr *row, int which)
{
	return (Pair){list_nth_oid(row->opnos, which), list_nth_oid(row->inputcollids, which),
	              list_nth(row->largs, which), list_nth(row->rargs, which)};
}

static bool
has_comparisons(IndexOptInfo *index, int column)
{
	Oid input = index->opcintype[column];
	const BvtType *type = bvt_type_of_function(
		get_opfamily_proc(index->opfamily[column], input, input, BVT_TYPE_PROC), input);

	return type != NULL && type->has_comparisons;
}

static Comparison
read_comparison(const BvtKeyset *keyset, int column, Pair pair)
{
	IndexOptInfo *index = keyset->index;
	Comparison found = {InvalidStrategy};

	if (match_index_to_operand((Node *) pair.right, column, index))
		pair = (Pair){get_commutator(pair.operator_id), pair.collation, pair.right, pair.left};
	if (!match_index_to_operand((Node *) pair.left, column, index) ||
	    pair.collation != index->indexcollations[column] ||
	    !op_in_opfamily(pair.operator_id, index->opfamily[column]) ||
	    !bvt_is_argument(keyset->root, index->rel, (Node *) pair.right))
		return found;
	get_op_opfamily_properties(pair.operator_id, index->opfamily[column], false, &found.strategy,
	                           &found.left_type, &found.right_type);
	if (found.strategy > BTMaxStrategyNumber)
		found.strategy = InvalidStrategy;
	found.value = pair.right;
	return found;
}

/* The pair's strategy, if it compares the column of one of the keyset's bounds with its value. */
static int
strategy_at_bound(const BvtKeyset *keyset, Pair pair)
{
	for (int i = 0; i < keyset->count; i++)
	{
		Comparison comparison = read_comparison(keyset, keyset->bounds[i].column, pair);

		if (comparison.strategy != InvalidStrategy &&
		    equal(comparison.value, keyset->bounds[i].value))
			return comparison.strategy;
	}
	return InvalidStrategy;
}

/* Is the clause false for a row that equals the values of all the bounds so far? */
static bool
is_ruled_out(const BvtKeyset *keyset, Node *clause)
{
	ListCell *cell;

	if (is_opclause(clause))
	{
		int strategy = strategy_at_bound(keyset, pair_of_call((OpExpr *) clause));

		return strategy == BTLessStrategyNumber || strategy == BTGreaterStrategyNumber;
	}
	if (is_andclause(clause))
		foreach (cell, ((BoolExpr *) clause)->args)
			if (is_ruled_out(keyset, lfirst(cell)))
				return true;
	return false;
}

static bool
bound_by_pair(const BvtKeyset *keyset, Pair pair, BvtKeysetBound *bound)
{
	Comparison comparison = read_comparison(keyset, bound->column, pair);

	if (comparison.strategy == InvalidStrategy ||
	    (bound->is_descending ? comparison.strategy > BTEqualStrategyNumber
	                          : comparison.strategy < BTEqualStrategyNumber))
		return false;
	if (bound->value != NULL)
		return equal(bound->value, comparison.value);
	bound->value = comparison.value;
	bound->operator_id = get_opfamily_member(
		keyset->index->opfamily[bound->column], comparison.left_type, comparison.right_type,
		bound->is_descending ? BTLessEqualStrategyNumber : BTGreaterEqualStrategyNumber);
	return true;
}

/* Does the clause imply the bound?  If that has no value yet, it gets the first that is met. */
static bool
implies_bound(const BvtKeyset *keyset, Node *clause, BvtKeysetBound *bound)
{
	ListCell *cell;

	check_stack_depth();
	if (is_opclause(clause))
		return bound_by_pair(keyset, pair_of_call((OpExpr *) clause), bound);
	if (IsA(clause, RowCompareExpr))
	{
		/* Its first unequal pair decides. */
		for (int i = 0; i < list_length(((RowCompareExpr *) clause)->opnos); i++)
			if (strategy_at_bound(keyset, pair_of_row((RowCompareExpr *) clause, i)) ==
			    InvalidStrategy)
				return bound_by_pair(keyset, pair_of_row((RowCompareExpr *) clause, i), bound);
	}
	else if (is_andclause(clause))
	{
		foreach (cell, ((BoolExpr *) clause)->args)
			if (implies_bound(keyset, lfirst(cell), bound))
				return true;
	}
	else if (is_orclause(clause))
	{
		foreach (cell, ((BoolExpr *) clause)->args)
			if (!is_ruled_out(keyset, lfirst(cell)) && !implies_bound(keyset, lfirst(cell), bound))
				return false;
		return true;
	}
	return false;
}

bool
bvt_extend_keyset(BvtKeyset *keyset, int column, bool is_descending)
{
	BvtKeysetBound bound = {.column = column, .is_descending = is_descending};

	if (keyset->count == INDEX_MAX_KEYS ||
	    !implies_bound(keyset, (Node *) keyset->clause, &bound) || !OidIsValid(bound.operator_id) ||
	    !has_comparisons(keyset->index, column))
		return false;
	keyset->bounds[keyset->count++] = bound;
	return true;
}

static Expr *
make_condition(IndexOptInfo *index, const BvtKeysetBound *bound)
{
	Expr *key = list_nth_node(TargetEntry, index->indextlist, bound->column)->expr;
	Expr *condition =
		make_opclause(bound->operator_id, BOOLOID, false, copyObject(key), copyObject(bound->value),
	                  InvalidOid, index->indexcollations[bound->column]);

	set_opfuncid((OpExpr *) condition);
	return condition;
}

List *
bvt_first_keyset_bounds(PlannerInfo *root, RelOptInfo *relation, Expr *clause)
{
	List *conditions = NIL;
	ListCell *cell;

	foreach (cell, relation->indexlist)
	{
		IndexOptInfo *index = lfirst(cell);

		for (int i = 0; i < 2 * index->nkeycolumns && bvt_is_ours(index); i++)
		{
			BvtKeyset keyset = {root, index, clause};

			if (bvt_extend_keyset(&keyset, i / 2, i % 2 != 0))
				conditions =
					list_append_unique(conditions, make_condition(index, &keyset.bounds[0]));
		}
	}
	return conditions;
}
