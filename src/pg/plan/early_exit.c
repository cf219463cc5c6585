/*
 * Under a LIMIT, the server costs a filtered scan as if the matches were spread evenly along it.
 * Places and times are clustered, so the scan may have to go a hundred times as far.  We can
 * tempt the server into that bet in two ways: by a higher row estimate than its own, and by a
 * path that orders by a distance and leaves the ties to a sort.  Such a path is left its low
 * startup cost only if it beats fetching all the matches by a margin.
 *
 * The paths are compared by the heap rows that they visit.  Their costs would not do: a share of
 * a long scan's cost assumes that its first rows find as many pages cached as its last.
 */
#include "postgres.h"

#include <math.h>

#include "access/htup_details.h"
#include "optimizer/cost.h"
#include "optimizer/pathnode.h"
#include "optimizer/paths.h"

#include "pg/cost/correlation.h"
#include "pg/cost/cost.h"
#include "pg/cost/scan_estimate.h"
#include "pg/plan/counts.h"
#include "pg/plan/early_exit.h"
#include "pg/plan/paths.h"

/* The work for a row, where one on a random page is 1. */
#define SEQUENTIAL_WORK 0.1
#define PHYSICAL_ORDER_WORK 0.2
#define SORT_WORK 0.25

/* An index whose first column is so well correlated walks the table from one end to the other. */
#define PHYSICAL_ORDER 0.8

/* The margin where the number of matches rests on the independence of clauses. */
#define SUPPOSED_MARGIN 100

/* Before 17 the tie-breaker's path is our own idea.  From then on GiST gets it too. */
#define TIE_BREAKER_MARGIN (PG_VERSION_NUM < 170000 ? 100 : 10)

/* A filter that passes more than this cannot delay a scan much. */
#define MOST_ROWS 0.9

/* A key column that is so well correlated gives each leaf rows from one part of the table. */
#define SOME_ORDER 0.3

/* A sample shows that matches are clustered if an even spread would give it less often than this.
 */
#define UNLIKELY 0.01

double
bvt_rows_wanted(PlannerInfo *root, RelOptInfo *relation)
{
	if (root->limit_tuples > 0)
		return root->limit_tuples;
	return root->tuple_fraction >= 1 ? root->tuple_fraction : root->tuple_fraction * relation->rows;
}

/* The heap rows that a whole scan visits.  A path of any other kind is taken to visit only matches.
 */
static double
rows_visited(PlannerInfo *root, Path *path)
{
	Selectivity share;
	Cost cost;

	if (path->pathtype == T_SeqScan)
		return path->parent->tuples;
	if (IsA(path, BitmapHeapPath) && IsA(((BitmapHeapPath *) path)->bitmapqual, IndexPath))
		path = ((BitmapHeapPath *) path)->bitmapqual;
	if (IsA(path, IndexPath) && bvt_scans_ours(path))
		return Max(1.0, bvt_estimate_scan(root, (IndexPath *) path)->rows);
	if (!IsA(path, IndexPath) && !IsA(path, BitmapHeapPath))
		return path->rows;
	cost_bitmap_tree_node(IsA(path, IndexPath) ? path : ((BitmapHeapPath *) path)->bitmapqual,
	                      &cost, &share);
	return Max(path->rows, share * path->parent->tuples);
}

/* The least work in which any path gives all the matches, and a sort picks the first. */
static double
work_for_all(PlannerInfo *root, RelOptInfo *relation)
{
	double least = relation->tuples * SEQUENTIAL_WORK;
	ListCell *cell;

	foreach (cell, relation->pathlist)
		if (((Path *) lfirst(cell))->param_info == NULL)
		{
			double rows = rows_visited(root, lfirst(cell));

			least = Min(least, rows);
		}
	return least + relation->rows * SORT_WORK;
}

/* 1 if the path walks the table from its start, -1 if from its end, and otherwise 0. */
static int
physical_direction(PlannerInfo *root, Path *path)
{
	IndexPath *scan = (IndexPath *) path;
	double correlation;

	if (!IsA(path, IndexPath))
		return 1;
	correlation = bvt_column_correlation(root, scan->indexinfo, 0);
	if (fabs(correlation) < PHYSICAL_ORDER || scan->indexinfo->reverse_sort == NULL)
		return 0;
	if (scan->indexinfo->reverse_sort[0] != (scan->indexscandir == BackwardScanDirection))
		correlation = -correlation;
	return correlation > 0 ? 1 : -1;
}

/* How many independent places in the table the sample has drawn. */
static double
count_draws(PlannerInfo *root, const BvtCount *count)
{
	for (int i = 0; i < count->ordering_columns && !count->sample.read_all_leaves; i++)
		if (fabs(bvt_column_correlation(root, count->index, i)) > SOME_ORDER)
			return count->sample.leaves_with_matches;
	return count->sample.matches_seen;
}

static double
place_in_table(RelOptInfo *relation, uint64 tid)
{
	return Min(1.0, (double) (tid >> 16) / Max(1, relation->pages));
}

/* The share of the table at that end in which the samples show that there is no match. */
static double
empty_stretch(PlannerInfo *root, RelOptInfo *relation, List *counts, int direction)
{
	double longest = 0;
	ListCell *cell;

	foreach (cell, counts)
	{
		const BvtCount *count = lfirst(cell);
		double draws = count_draws(root, count);
		double first = place_in_table(relation, count->sample.first_tid);
		double last = place_in_table(relation, count->sample.last_tid);
		double gap = direction > 0 ? first : 1 - last;

		if (draws > 1 && Min(pow(1 - gap, draws), draws * pow(last - first, draws - 1)) < UNLIKELY)
			longest = Max(longest, gap);
	}
	return longest;
}

/* Would the server have preferred the path to all that are not ours, by its own estimate? */
static bool
wins_without_us(PlannerInfo *root, Path *path, double server_rows)
{
	RelOptInfo *relation = path->parent;
	double share = Min(1.0, bvt_rows_wanted(root, relation) / server_rows);
	Cost cost = path->startup_cost + share * (path->total_cost - path->startup_cost);
	ListCell *cell;

	foreach (cell, relation->pathlist)
		if (((Path *) lfirst(cell))->param_info == NULL &&
		    ((Path *) lfirst(cell))->total_cost < cost && !bvt_scans_ours(lfirst(cell)))
			return false;
	return cost < create_seqscan_path(root, relation, NULL, 0)->total_cost;
}

/* A sequential scan or another index's, which filters by the clauses whose estimate we raised. */
static bool
raised_count_misleads(PlannerInfo *root, Path *path, const BvtCorrection *correction)
{
	RelOptInfo *relation = path->parent;
	int direction = physical_direction(root, path);
	double share = bvt_rows_wanted(root, relation) / relation->rows;
	double work = path->pathtype == T_SeqScan ? SEQUENTIAL_WORK
	              : direction != 0            ? PHYSICAL_ORDER_WORK
	                                          : 1;
	bool is_known = correction->counts_all || wins_without_us(root, path, correction->server_rows);

	if (!is_known)
		share *= SUPPOSED_MARGIN;
	if (direction != 0)
		share += empty_stretch(root, relation, correction->counts, direction);
	return Min(1.0, share) * rows_visited(root, path) * work > work_for_all(root, relation);
}

/* The share of the relation's rows that the restrictions of the tables joined to it let through. */
static double
share_after_joins(PlannerInfo *root, RelOptInfo *relation)
{
	double share = 1;

	/* It is a partition's topmost parent that takes part in joins. */
	if (IS_OTHER_REL(relation))
		relation = find_base_rel(root, bms_singleton_member(relation->top_parent_relids));
	for (int i = 1; i < root->simple_rel_array_size; i++)
	{
		RelOptInfo *other = root->simple_rel_array[i];

		if (other != NULL && other != relation && other->reloptkind == RELOPT_BASEREL &&
		    other->baserestrictinfo != NIL && other->tuples > 0 &&
		    bvt_is_joined_to(root, relation, other))
			share *= Min(1.0, other->rows / other->tuples);
	}
	return share;
}

static bool
has_parameterized_path(RelOptInfo *relation)
{
	ListCell *cell;

	foreach (cell, relation->pathlist)
		if (((Path *) lfirst(cell))->param_info != NULL)
			return true;
	return false;
}

bool
bvt_filter_may_delay(PlannerInfo *root, IndexPath *path, double margin)
{
	RelOptInfo *relation = path->path.parent;
	double visited = rows_visited(root, &path->path);
	double joined;
	double passing;
	double otherwise;

	joined = share_after_joins(root, relation);
	passing = relation->rows * joined / visited;
	otherwise = work_for_all(root, relation);
	if (joined < 1 && has_parameterized_path(relation))
		otherwise = Min(otherwise, relation->rows * joined);
	return passing < MOST_ROWS && visited > otherwise &&
	       bvt_rows_wanted(root, relation) / passing * margin > otherwise;
}

static bool
tie_breaker_misleads(PlannerInfo *root, IndexPath *path)
{
	return path->indexorderbys != NIL && path->path.pathkeys != NIL &&
	       list_length(path->path.pathkeys) < list_length(root->query_pathkeys) &&
	       bvt_orders_by_distance(root, path->path.parent) &&
	       bvt_filter_may_delay(root, path, TIE_BREAKER_MARGIN);
}

static bool
misleads(PlannerInfo *root, Path *path, const BvtCorrection *correction)
{
	if (path->param_info != NULL || (!IsA(path, IndexPath) && path->pathtype != T_SeqScan))
		return false;
	if (bvt_scans_ours(path))
		return tie_breaker_misleads(root, (IndexPath *) path);
	return path->parent->rows > correction->server_rows &&
	       raised_count_misleads(root, path, correction);
}

/* The list is in the order of total costs, which stay as they are. */
void
bvt_weigh_early_exits(PlannerInfo *root, RelOptInfo *relation, const BvtCorrection *correction)
{
	ListCell *cell;

	if (root->tuple_fraction <= 0 || list_length(relation->pathlist) < 2)
		return;
	foreach (cell, relation->pathlist)
	{
		Path *path = lfirst(cell);

		if (misleads(root, path, correction))
			path->startup_cost = path->total_cost;
	}
}
