/*
 * The server takes such a join to keep a third of all pairs.  Where the radius is a constant, we
 * suppose that the origins lie where the indexed rows do, and count around a few of those.
 * Any other join is left to the server.
 */
#include "postgres.h"

#include <math.h>

#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/paths.h"
#include "utils/lsyscache.h"

#include "core/api/estimate.h"
#include "pg/cost/tree_count.h"
#include "pg/index/rows.h"
#include "pg/plan/paths.h"
#include "pg/plan/radius_join.h"
#include "pg/scan/common_operators.h"

#define ORIGINS 4

/* Steps of this length through the tree fall into no pattern with its pages. */
#define GOLDEN_RATIO 0.6180339887

/* The fields of the row that a bound on a distance has for its argument. */
enum
{
	ORIGIN_FIELD = 1,
	RADIUS_FIELD
};

/* The bound with one of the column's own values for its origin, or null if there is none. */
static Const *
bound_around_row(BvtPlannerIndex *open, int column, RowExpr *bound, double position)
{
	Form_pg_attribute attribute = TupleDescAttr(open->index->desc, column);
	RowExpr *known = copyObject(bound);
	Datum values[INDEX_MAX_KEYS];
	bool isnull[INDEX_MAX_KEYS];
	BvtRow row;
	Node *folded;

	/* An odd value may be one that the distance refuses, and a payload may be damaged. */
	if (!bvt_sample_row(open->index->tree, position, &row) || row.flags != 0 ||
	    row.payload_size > 0 ||
	    !bvt_deform_row(open->index, &row, BVT_COLUMN(column), values, isnull) || isnull[column])
		return NULL;
	lfirst(list_nth_cell(known->args, ORIGIN_FIELD)) =
		makeConst(attribute->atttypid, -1, InvalidOid, attribute->attlen, values[column], false,
	              attribute->attbyval);
	folded = eval_const_expressions(open->root, (Node *) known);
	return IsA(folded, Const) ? (Const *) folded : NULL;
}

/* Negative if no origin could be tried. */
static Selectivity
share_within_radius(PlannerInfo *root, IndexOptInfo *info, int column, RowExpr *bound)
{
	BvtPlannerIndex open = bvt_planner_open(root, info, true);
	double rows = 0;
	int tried = 0;

	for (int i = 1; i <= ORIGINS && open.has_tree; i++)
	{
		Const *argument = bound_around_row(&open, column, bound, fmod(i * GOLDEN_RATIO, 1));
		ScanKeyData key = {.sk_attno = (AttrNumber) (column + 1),
		                   .sk_strategy = BVT_DISTANCE_BOUND_STRATEGY,
		                   .sk_subtype = RECORDOID};
		BvtEstimate sample;

		if (argument == NULL)
			continue;
		key.sk_argument = argument->constvalue;
		if (!bvt_count_in_tree(&open, &key, 1, -1, &sample))
			break;
		rows += sample.count.rows;
		tried++;
	}
	bvt_planner_close(&open);
	return tried > 0 ? Min(1.0, Max(1.0, rows / tried) / Max(1.0, info->tuples)) : -1;
}

/* The argument of an implied bound with a constant radius and an origin of the column's type. */
static RowExpr *
as_countable_bound(const BvtImplication *implication)
{
	Expr *clause = implication->implied->clause;
	RowExpr *bound;

	if (!implication->is_join || !is_opclause(clause) ||
	    !is_opclause(implication->source->clause) || !IsA(get_rightop(clause), RowExpr))
		return NULL;
	bound = (RowExpr *) get_rightop(clause);
	if (!IsA(list_nth(bound->args, RADIUS_FIELD), Const) ||
	    exprType(list_nth(bound->args, ORIGIN_FIELD)) != exprType(get_leftop(clause)))
		return NULL;
	return bound;
}

static Selectivity
selectivity_of(PlannerInfo *root, RelOptInfo *relation, const BvtImplication *implication)
{
	RowExpr *bound = as_countable_bound(implication);
	ListCell *cell;

	if (bound == NULL || IS_OTHER_REL(relation) || bvt_has_hidden_rows(root, relation))
		return -1;
	foreach (cell, bvt_own_indexes(relation))
	{
		IndexOptInfo *index = lfirst(cell);

		for (int i = 0; i < index->nkeycolumns && index->indpred == NIL; i++)
			if (match_index_to_operand(get_leftop(implication->implied->clause), i, index) &&
			    get_op_opfamily_strategy(((OpExpr *) implication->implied->clause)->opno,
			                             index->opfamily[i]) == BVT_DISTANCE_BOUND_STRATEGY)
				return share_within_radius(root, index, i, bound);
	}
	return -1;
}

void
bvt_estimate_radius_joins(PlannerInfo *root, RelOptInfo *relation, List *implications)
{
	ListCell *cell;

	foreach (cell, implications)
	{
		BvtImplication *implication = lfirst(cell);
		Selectivity share = selectivity_of(root, relation, implication);

		if (share < 0)
			continue;
		implication->implied->norm_selec = share;
		implication->source->norm_selec = implication->source->outer_selec = share;
	}
}

static void
set_parameterized_rows(RelOptInfo *relation, ParamPathInfo *parameters, double rows)
{
	ListCell *cell;

	parameters->ppi_rows = clamp_row_est(rows);
	foreach (cell, relation->pathlist)
		if (((Path *) lfirst(cell))->param_info == parameters)
			((Path *) lfirst(cell))->rows = parameters->ppi_rows;
}

void
bvt_correct_radius_joins(PlannerInfo *root, RelOptInfo *relation, List *implications)
{
	ListCell *cell;
	ListCell *other;

	foreach (cell, implications != NIL ? relation->ppilist : NIL)
	{
		ParamPathInfo *parameters = lfirst(cell);
		List *rest = parameters->ppi_clauses;
		Selectivity share = 1;

		foreach (other, implications)
		{
			BvtImplication *implication = lfirst(other);

			if (as_countable_bound(implication) == NULL || implication->implied->norm_selec < 0 ||
			    !list_member_ptr(rest, implication->source))
				continue;
			share *= implication->implied->norm_selec;
			rest = list_delete_ptr(list_copy(rest), implication->source);
		}
		if (rest != parameters->ppi_clauses)
			set_parameterized_rows(relation, parameters,
			                       share * get_parameterized_baserel_size(root, relation, rest));
	}
}
