/*
 * The tree speaks for the conditions whose arguments are known.  The statistics give the
 * selectivity of the others, and a model of the keys their leaves.
 */
#include "postgres.h"

#include <math.h>

#include "nodes/nodeFuncs.h"
#include "utils/selfuncs.h"

#include "pg/cost/estimate_cache.h"
#include "pg/cost/generic_plan.h"
#include "pg/cost/leaf_model.h"
#include "pg/cost/partitions.h"
#include "pg/cost/repeated_count.h"
#include "pg/cost/scan_estimate.h"
#include "pg/cost/tree_count.h"
#include "pg/cost/unique_key.h"
#include "pg/index/compat.h"
#include "pg/scan/common_operators.h"

/* Of a directory page, where the tree is not read. */
#define TYPICAL_FAN_OUT 150

/* Each arm of an OR is a path.  Beyond so many for one relation, we count and remember no more. */
#define MAX_ESTIMATES 100

/* For so few rows only another index could be preferred to ours. */
#define FEW_ROWS 100

/* One path's estimate in the making. */
typedef struct Work
{
	PlannerInfo *root;
	IndexOptInfo *info;
	BvtPlannerIndex open;
	List *terms;    /* those that prune */
	List *measured; /* those of them that the sample is of */
	BvtEstimate sample;
} Work;

static BvtLayout
layout_of(const Work *work)
{
	if (work->open.has_tree)
		return bvt_layout(work->open.index->tree);
	return work->info->nkeycolumns == 1 ? BVT_LAYOUT_LEADING : BVT_LAYOUT_BOTH;
}

static int
axes_of(const Work *work, int column)
{
	const BvtColumn *key = work->open.index != NULL ? &work->open.index->columns[column] : NULL;

	return key != NULL ? Max(1, Max(key->axes, key->type->axes)) : 1;
}

static BvtEstimate
whole_index(IndexOptInfo *info, BvtLayout layout)
{
	double leaves = Max(1.0, ((double) info->pages - 1) / (layout == BVT_LAYOUT_BOTH ? 2 : 1));
	BvtEstimate whole = {
		.height = 1,
		.all_leaves = leaves,
		.leaves = leaves,
		.count = {info->tuples, info->tuples, info->tuples, true},
	};

	for (int64 below = 1; (double) below < leaves; below *= TYPICAL_FAN_OUT)
		whole.height++;
	return whole;
}

static bool
can_prune(const Work *work, const BvtPathTerm *term)
{
	const BvtColumn *column;
	StrategyNumber strategy = term->key.sk_strategy;

	if (work->open.index == NULL || term->argument == NULL)
		return true;
	column = &work->open.index->columns[term->column];
	if (column->type->prunes == NULL || strategy == BVT_DISTANCE_BOUND_STRATEGY)
		return true;
	if (strategy == BVT_IN_RANGE_STRATEGY || strategy == BVT_IN_MULTIRANGE_STRATEGY)
		strategy = BTLessStrategyNumber;
	return column->type->prunes(column, strategy);
}

/* Sets the sample, and which terms it is of. */
static void
measure(Work *work, int ordered_column, bool is_sampled_elsewhere)
{
	ScanKey keys = palloc(list_length(work->terms) * sizeof(ScanKeyData));
	List *known = NIL;
	ListCell *cell;

	foreach (cell, work->terms)
	{
		BvtPathTerm *term = lfirst(cell);

		if (!term->is_known ||
		    ((term->key.sk_flags & SK_SEARCHNOTNULL) && bvt_may_be_min_or_max(work->root)))
			continue;
		keys[list_length(known)] = term->key;
		known = lappend(known, term);
	}
	if (known == NIL)
		return;
	if (is_sampled_elsewhere)
	{
		if (bvt_count_like_siblings(work->root, work->info, known, &work->sample.count))
			work->measured = known;
	}
	else if (ordered_column < 0 && bvt_recall_count(work->root, work->info, known, &work->sample))
		work->measured = known;
	else if (work->open.has_tree && bvt_count_in_tree(&work->open, keys, list_length(known),
	                                                  ordered_column, &work->sample))
	{
		work->measured = known;
		bvt_remember_count(work->root, work->info, known, &work->sample);
		bvt_note_partition(work->root, work->info, known, work->sample.count);
	}
}

static bool
all_have_statistics(List *terms)
{
	ListCell *cell;

	foreach (cell, terms)
		if (!((BvtPathTerm *) lfirst(cell))->has_statistics)
			return false;
	return true;
}

/*
 * A count that is not firm only keeps the server's estimate within bounds.  Nor does a sample
 * make a scan seem cheaper than the statistics say, if it may have missed that many rows.
 */
static double
measured_rows(const Work *work)
{
	BvtRowCount count = work->sample.count;
	double rows;

	if (count.rows == count.high || isinf(count.high) ||
	    (count.is_firm && !all_have_statistics(work->measured)))
		return count.rows;
	rows = work->info->tuples * bvt_terms_selectivity(work->root, work->info, work->measured);
	return Max(count.is_firm ? count.rows : count.low, Min(rows, count.high));
}

/* The tree's count is shared alike between the columns for which there is nothing better. */
static BvtColumnBounds
column_bounds(const Work *work, int column, double measured_share)
{
	BvtColumnBounds bounds = {axes_of(work, column), 1, 1, false};
	List *estimated = NIL;
	ListCell *cell;

	foreach (cell, bvt_column_terms(work->terms, column))
	{
		BvtPathTerm *term = lfirst(cell);

		if (term->has_statistics || !list_member_ptr(work->measured, term))
			estimated = lappend(estimated, term);
		else
			bounds.share = measured_share;
		if (term->key.sk_flags & SK_SEARCHARRAY)
			bounds.probes = Max(1, bvt_array_length(work->root, term->argument));
		bounds.is_pinned |= term->is_equality;
	}
	bounds.share *= bvt_terms_selectivity(work->root, work->info, estimated) / bounds.probes;
	return bounds;
}

static double
model_leaves(const Work *work, double rows)
{
	double measured_share = pow(Min(1.0, rows / Max(1.0, work->info->tuples)),
	                            1.0 / Max(1, list_length(work->measured)));
	BvtColumnBounds columns[INDEX_MAX_KEYS];

	for (int i = 0; i < work->info->nkeycolumns; i++)
		columns[i] = column_bounds(work, i, measured_share);
	return bvt_model_leaves(layout_of(work), work->sample.all_leaves, columns,
	                        work->info->nkeycolumns);
}

static bool
is_flag(Node *operand)
{
	return exprType(operand) == BOOLOID;
}

/*
 * The clauses that the sample may correct.  The statistics are good for comparisons of
 * one column.
 */
static List *
clauses_to_correct(const Work *work)
{
	List *clauses = NIL;
	bool knows_more = false;
	ListCell *cell;

	foreach (cell, work->measured)
	{
		BvtPathTerm *term = lfirst(cell);

		knows_more |= !term->has_statistics || (term->is_derived && !is_flag(term->operand)) ||
		              term->column != ((BvtPathTerm *) linitial(work->measured))->column;
		clauses = list_append_unique_ptr(clauses, term->source);
	}
	return knows_more && !bvt_has_hidden_rows(work->root, work->info->rel) ? clauses : NIL;
}

/*
 * Long strings and numerics can share their coordinates, so the tree may count too many.  No
 * column can leave more rows than its own statistics say.
 */
static void
cap_by_statistics(const Work *work, BvtRowCount *count)
{
	for (int i = 0; i < work->info->nkeycolumns; i++)
	{
		List *comparisons = NIL;
		ListCell *cell;
		double most;

		if (!work->open.index->columns[i].type->may_be_lossy)
			continue;
		foreach (cell, bvt_column_terms(work->measured, i))
			if (((BvtPathTerm *) lfirst(cell))->has_statistics)
				comparisons = lappend(comparisons, lfirst(cell));
		most = work->info->rel->tuples * bvt_terms_selectivity(work->root, work->info, comparisons);
		count->rows = Min(count->rows, most);
		count->low = Min(count->low, most);
	}
}

/* Of so many rows, those that the server would expect of GiST. */
static double
rows_expected(const Work *work, double rows)
{
	Selectivity share;

	if (all_have_statistics(work->measured) ||
	    (rows <= FEW_ROWS && list_length(work->info->rel->indexlist) == 1))
		return rows;
	share = bvt_terms_selectivity(work->root, work->info, work->terms);
	return Min(rows, share * work->info->tuples);
}

/* A window on the first column alone is read in the leading tree, where only ties go by the others.
 */
static int
count_ordering_columns(const Work *work)
{
	ListCell *cell;

	foreach (cell, work->measured)
	{
		BvtPathTerm *term = lfirst(cell);

		if (term->column > 0 || term->is_equality || layout_of(work) == BVT_LAYOUT_BALANCED)
			return work->info->nkeycolumns;
	}
	return 1;
}

static void
cost_as_generic(Work *work, double rows, BvtScanEstimate *estimate)
{
	if (rows <= estimate->rows)
		return;
	estimate->rows = estimate->expected_rows = rows;
	estimate->leaves = Max(estimate->leaves, model_leaves(work, rows));
}

static void
add_margin(BvtEstimate *sample, double share, double all_rows)
{
	sample->leaves += share * sample->all_leaves;
	sample->count.rows += share * all_rows;
	sample->count.low += share * all_rows;
	sample->count.high += share * all_rows;
}

static void
work_out(PlannerInfo *root, IndexPath *path, bool may_count, BvtScanEstimate *estimate)
{
	IndexOptInfo *info = path->indexinfo;
	int ordered_column = path->indexorderbys != NIL ? linitial_int(path->indexorderbycols) : -1;
	bool is_sampled_elsewhere = bvt_partitions_are_sampled(root, info->rel);
	Work work = {root, info, bvt_planner_open(root, info, may_count && !is_sampled_elsewhere)};
	Selectivity margin;
	List *rest;
	ListCell *cell;

	foreach (cell, bvt_path_terms(root, path))
		if (can_prune(&work, lfirst(cell)))
			work.terms = lappend(work.terms, lfirst(cell));
		else
			estimate->slow_tests++;
	margin = work.open.has_tree ? bvt_suppose_interval(root, work.terms) : 0;
	work.sample = whole_index(info, layout_of(&work));
	if (work.open.index != NULL)
		measure(&work, ordered_column, is_sampled_elsewhere);
	if (work.measured != NIL)
		add_margin(&work.sample, margin, info->tuples);

	rest = list_difference_ptr(work.terms, work.measured);
	estimate->height = work.sample.height;
	estimate->leaves = work.sample.leaves;
	estimate->rows = measured_rows(&work);
	if (rest != NIL || is_sampled_elsewhere)
		estimate->leaves = Min(estimate->leaves, model_leaves(&work, estimate->rows));
	estimate->rows *= bvt_terms_selectivity(root, info, rest);
	estimate->expected_rows = rows_expected(&work, estimate->rows);

	if (!all_have_statistics(work.measured))
		cost_as_generic(&work, bvt_generic_rows(root, path, work.terms), estimate);

	estimate->values = info->ncolumns - info->nkeycolumns;
	for (int i = 0; i < info->nkeycolumns; i++)
		estimate->values += axes_of(&work, i);
	if (ordered_column >= 0)
		estimate->ordered_axes = axes_of(&work, ordered_column);

	estimate->counted = clauses_to_correct(&work);
	estimate->sample = work.sample;
	estimate->ordering_columns = count_ordering_columns(&work);
	if (estimate->counted != NIL)
		cap_by_statistics(&work, &estimate->sample.count);
	bvt_planner_close(&work.open);
}

static bool
is_for(const BvtScanEstimate *estimate, IndexPath *path)
{
	ListCell *noted;
	ListCell *cell;

	if (estimate->index != path->indexinfo ||
	    list_length(estimate->clauses) != list_length(path->indexclauses) ||
	    !equal(estimate->order_columns, path->indexorderbycols))
		return false;
	forboth(noted, estimate->clauses, cell, path->indexclauses)
	{
		if (lfirst(noted) != lfirst_node(IndexClause, cell)->rinfo)
			return false;
	}
	return true;
}

/* Where a unique B-tree leads to the only row, ours is not even opened, and seems to prune nothing.
 */
static void
give_way(IndexOptInfo *info, BvtScanEstimate *estimate)
{
	BvtEstimate whole = whole_index(info, BVT_LAYOUT_LEADING);

	estimate->height = whole.height;
	estimate->leaves = whole.leaves;
	estimate->rows = estimate->expected_rows = whole.count.rows;
}

const BvtScanEstimate *
bvt_estimate_scan(PlannerInfo *root, IndexPath *path)
{
	BvtEstimateCache *cache = bvt_estimate_cache(path->indexinfo->rel);
	bool has_room = list_length(cache->estimates) < MAX_ESTIMATES;
	BvtScanEstimate *estimate;
	MemoryContext caller;
	ListCell *cell;

	foreach (cell, cache->estimates)
		if (is_for(lfirst(cell), path))
			return lfirst(cell);

	caller = MemoryContextSwitchTo(cache->context);
	estimate = palloc(sizeof(BvtScanEstimate));
	*estimate = (BvtScanEstimate){.index = path->indexinfo,
	                              .order_columns = list_copy(path->indexorderbycols)};
	foreach (cell, path->indexclauses)
		estimate->clauses = lappend(estimate->clauses, lfirst_node(IndexClause, cell)->rinfo);
	if (bvt_has_unique_key(path->indexinfo->rel))
		give_way(path->indexinfo, estimate);
	else
		work_out(root, path, has_room, estimate);
	if (has_room)
		cache->estimates = lappend(cache->estimates, estimate);
	MemoryContextSwitchTo(caller);
	return estimate;
}
