/*
 * Before its first row, a sorted scan reads every leaf that lies at the start of its order.  That
 * is one for each run of a leading tree, and a slice through the window of a balanced one.  The
 * other leaves are read evenly as it goes on, which is what the server assumes under a LIMIT.
 * The constants are in operators, as in cost.c.
 */
#include "postgres.h"

#include <math.h>

#include "miscadmin.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "utils/selfuncs.h"
#include "utils/spccache.h"

#include "pg/cost/scan_estimate.h"
#include "pg/cost/sort_ties.h"
#include "pg/cost/sorted_cost.h"
#include "pg/cost/tree_count.h"
#include "pg/index/compat.h"

/* To take a batch of rows from a leaf. */
#define BATCH_COST 200

/* For each row: its rank on each key, and each level of the queue of open leaves. */
#define RANK_COST 10
#define QUEUE_LEVEL_COST 8

/* For each row of a rough tie: to pass through the server's sort. */
#define ROUGH_ROW_COST 60

/* A row that waits takes about so many bytes, and a batch has from so few to so many. */
#define WAITING_ROW_SIZE 400
#define LEAST_BATCH 4
#define USUAL_BATCH 100

/* A scan moves to the other tree before it has read so many times that tree's leaves. */
#define WORST_DETOUR 3

typedef struct Leaves
{
	double first; /* before the first row */
	double all;
} Leaves;

typedef struct Model
{
	PlannerInfo *root;
	IndexOptInfo *info;
	const BvtScanEstimate *plain;
	const BvtSortColumn *keys;
	int nkeys;
	List *terms;
	BvtColumnSet bounded; /* by more than IS NOT NULL, which min() and max() add */
	BvtLayout layout;
	int axes[INDEX_MAX_KEYS]; /* by column */
	BvtColumn first_key;
} Model;

static void
describe_index(Model *model)
{
	BvtPlannerIndex open = bvt_planner_open(model->root, model->info, true);

	model->layout = open.has_tree                   ? bvt_layout(open.index->tree)
	                : model->info->nkeycolumns == 1 ? BVT_LAYOUT_LEADING
	                                                : BVT_LAYOUT_BOTH;
	for (int i = 0; i < model->info->nkeycolumns; i++)
		model->axes[i] =
			open.index != NULL
				? Max(1, Max(open.index->columns[i].axes, open.index->columns[i].type->axes))
				: 1;
	if (open.index != NULL)
		model->first_key = open.index->columns[model->keys[0].column];
	bvt_planner_close(&open);
}

/* To how many values the conditions pin the column, or 0. */
static double
pinned_values(const Model *model, int column)
{
	ListCell *cell;

	foreach (cell, model->terms)
	{
		BvtPathTerm *term = lfirst(cell);

		if (term->column == column && term->is_equality)
			return term->key.sk_flags & SK_SEARCHARRAY
			           ? Max(1, bvt_array_length(model->root, term->argument))
			           : 1;
	}
	return 0;
}

/* The stretches of the leading tree that are each in the first key's order, or 0 if it has none. */
static double
count_runs(const Model *model)
{
	double runs = 1;

	for (int column = 0; column < model->keys[0].column; column++)
		runs *= pinned_values(model, column);
	return runs;
}

/* Are a run's ties in the order of the later keys? */
static bool
later_keys_follow(const Model *model)
{
	int column = model->keys[0].column;

	for (int i = 1; i < model->nkeys; i++)
		while (++column != model->keys[i].column)
			if (column >= model->info->nkeycolumns || pinned_values(model, column) != 1)
				return false;
	return true;
}

/* As if the tree's cells were cubes, and the window were equally narrow on each bounded axis. */
static Leaves
balanced_leaves(const Model *model)
{
	const BvtScanEstimate *plain = model->plain;
	int axes = 0;
	int bounded_axes = 0;
	double cells;
	double width = 1;
	double all = plain->leaves;

	for (int i = 0; i < model->info->nkeycolumns; i++)
	{
		axes += model->axes[i];
		bounded_axes += model->bounded & BVT_COLUMN(i) ? model->axes[i] : 0;
	}
	cells = pow(Max(1.0, plain->sample.all_leaves), 1.0 / axes);
	if (bounded_axes > 0)
		width = pow(Min(1.0, plain->rows / Max(1.0, model->info->tuples)), 1.0 / bounded_axes);

	/* A plain scan that bounds the first column may have been costed in the leading tree. */
	if (model->layout == BVT_LAYOUT_BOTH && (model->bounded & BVT_COLUMN(0)))
		all = Max(all, plain->sample.all_leaves * pow(Min(1.0, width + 1 / cells), bounded_axes));
	if ((model->bounded & BVT_COLUMN(model->keys[0].column)) == 0)
		width = 1;
	return (Leaves){all / Min(cells, 1 + cells * width), all};
}

static double
leaves_for(Leaves leaves, double wanted)
{
	return leaves.first + wanted * (leaves.all - leaves.first);
}

static Leaves
model_leaves(const Model *model, double tie_share, double wanted)
{
	double plain = Max(1.0, model->plain->leaves);
	double runs = count_runs(model);
	bool bounds_later = (model->bounded >> model->keys[0].column) > 1;
	Leaves leading = {plain, plain};
	Leaves balanced;

	/* With conditions on later columns, the plain scan's leaves may be the balanced tree's. */
	if (runs > 0 && !(bounds_later && model->layout == BVT_LAYOUT_BOTH))
		leading.first = Min(plain, runs + (later_keys_follow(model) ? 0 : tie_share * plain));
	if (model->layout == BVT_LAYOUT_LEADING ||
	    (model->layout == BVT_LAYOUT_BOTH && leading.first <= 1))
		return leading;
	balanced = balanced_leaves(model);
	if (model->layout == BVT_LAYOUT_BOTH &&
	    leaves_for(leading, wanted) < leaves_for(balanced, wanted))
		return leading;
	balanced.all = Min(balanced.all, WORST_DETOUR * plain);
	return balanced;
}

/* A condition on the key itself may keep all of a tie, and little else. */
static BvtTieShares
ties_in_window(const Model *model)
{
	bool is_bounded = (model->bounded & BVT_COLUMN(model->keys[0].column)) != 0;
	bool is_tested = bvt_column_terms(model->terms, model->keys[0].column) != NIL;
	BvtTieShares shares =
		bvt_estimate_ties(model->root, model->info, &model->keys[0], &model->first_key, is_tested);
	double kept = 1;

	if (is_bounded && (shares.first > 0 || shares.rough > 0))
		kept =
			Max(1e-9, bvt_terms_selectivity(model->root, model->info,
		                                    bvt_column_terms(model->terms, model->keys[0].column)));
	return (BvtTieShares){Min(1.0, shares.first / kept), Min(1.0, shares.rough / kept)};
}

void
bvt_cost_sorted_scan(PlannerInfo *root, IndexPath *path, const BvtSortColumn *keys, int nkeys,
                     bool is_prefix, double wanted)
{
	Model model = {root, path->indexinfo, bvt_estimate_scan(root, path),
	               keys, nkeys,           bvt_path_terms(root, path)};
	double plain_leaves = Max(1.0, model.plain->leaves);
	double rows = clamp_row_est(model.plain->rows);
	BvtTieShares ties = {0};
	Leaves leaves;
	double batch;
	double row_operators;
	Cost leaf_cost;
	Cost start;
	Cost run;
	ListCell *cell;

	foreach (cell, model.terms)
		if ((((BvtPathTerm *) lfirst(cell))->key.sk_flags & SK_SEARCHNOTNULL) == 0)
			model.bounded |= BVT_COLUMN(((BvtPathTerm *) lfirst(cell))->column);
	describe_index(&model);
	if (model.first_key.type != NULL && model.first_key.type->sorting != NULL &&
	    (is_prefix || nkeys > 1 || bvt_may_be_rough(&model.first_key)))
		ties = ties_in_window(&model);
	leaves = model_leaves(&model, ties.first, wanted);

	get_tablespace_page_costs(model.info->reltablespace, &leaf_cost, NULL);
	leaf_cost += BATCH_COST * cpu_operator_cost;
	batch = Max(LEAST_BATCH, Min(USUAL_BATCH, work_mem * 1024.0 / WAITING_ROW_SIZE / leaves.first));
	row_operators =
		RANK_COST * nkeys + QUEUE_LEVEL_COST * log2(Max(1.0, leaves.first)) + BATCH_COST / batch;
	start = (Max(1.0, leaves.first) - 1) * leaf_cost;
	run = path->path.total_cost - path->path.startup_cost +
	      (leaves.all - plain_leaves) * leaf_cost - start;
	run = Max(run, 0) + rows * row_operators * cpu_operator_cost;

	/* The server's incremental sort knows the mean size of a tie, but not that the first is large.
	 */
	run += ties.rough * rows * ROUGH_ROW_COST * cpu_operator_cost;
	path->path.total_cost = path->path.startup_cost + start + run;
	path->path.startup_cost +=
		start + run * Max(ties.rough, is_prefix && nkeys == 1 ? ties.first : 0);
}
