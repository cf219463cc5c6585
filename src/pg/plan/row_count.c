/*
 * The server takes the selectivity of any window to be a thousandth, that of any bound on a
 * distance a third, and all columns to be independent.  The tree often knows better.  But its
 * count is a sample's, and includes dead rows, so it overrules the server only where the server's
 * estimate lies outside what the count allows.
 */
#include "postgres.h"

#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "parser/parsetree.h"

#include "pg/plan/counts.h"
#include "pg/plan/dead_tuples.h"
#include "pg/plan/row_count.h"

/* An estimate that is off by less than this is not worth a change of plan. */
#define TOLERANCE 1.25

/* Any of the table's dead rows may have an entry in the window. */
static BvtRowCount
without_dead_rows(PlannerInfo *root, RelOptInfo *relation, BvtRowCount count, bool needs_number)
{
	double dead = bvt_dead_tuples(planner_rt_fetch(relation->relid, root)->relid);

	if (dead <= 0)
		return count;
	count.is_firm &= needs_number || dead < count.rows / 2;
	count.rows *= Max(1.0, relation->tuples) / (Max(1.0, relation->tuples) + dead);
	count.low = Max(0, count.low - dead);
	return count;
}

/* The rows to expect, given what the server does.  An unsure count moves that as little as it can.
 */
static double
reconcile(PlannerInfo *root, RelOptInfo *relation, const BvtCount *counted, double server_rows)
{
	BvtRowCount count = counted->sample.count;

	if (counted->is_upper_bound)
		return Min(server_rows, count.high);
	if (count.rows > server_rows * TOLERANCE)
		count = without_dead_rows(root, relation, count, counted->replaces_guess);
	if (counted->replaces_guess && count.is_firm)
		return count.rows;
	if (count.low / TOLERANCE <= server_rows && server_rows <= count.high * TOLERANCE)
		return server_rows;
	return count.is_firm ? count.rows : Max(count.low, Min(server_rows, count.high));
}

static void
scale_paths(List *paths, double factor)
{
	ListCell *cell;

	foreach (cell, paths)
	{
		Path *path = lfirst(cell);

		path->rows = path->param_info != NULL ? path->param_info->ppi_rows
		                                      : clamp_row_est(path->rows * factor);
	}
}

static void
set_rows(PlannerInfo *root, RelOptInfo *relation, double rows)
{
	double factor = rows / relation->rows;
	double gain = rows - relation->rows;
	ListCell *cell;

	foreach (cell, relation->ppilist)
	{
		ParamPathInfo *parameters = lfirst(cell);

		parameters->ppi_rows = Min(rows, clamp_row_est(parameters->ppi_rows * factor));
	}
	scale_paths(relation->pathlist, factor);
	scale_paths(relation->partial_pathlist, factor);

	/* A partitioned table has summed its partitions' rows already. */
	relation->rows = rows;
	while (relation->reloptkind == RELOPT_OTHER_MEMBER_REL)
	{
		relation = find_base_rel(root, (int) root->append_rel_array[relation->relid]->parent_relid);
		relation->rows = clamp_row_est(relation->rows + gain);
		relation->tuples = Max(relation->tuples, relation->rows);
	}
}

BvtCorrection
bvt_correct_rows(PlannerInfo *root, RelOptInfo *relation, List *implications)
{
	BvtCorrection correction = {.server_rows = relation->rows};
	double all = Max(1.0, relation->tuples);
	List *rest = relation->baserestrictinfo;
	double rows = all;
	ListCell *cell;

	foreach (cell, bvt_collect_counts(relation, implications))
	{
		BvtCount *count = lfirst(cell);
		double theirs =
			list_length(count->clauses) == list_length(relation->baserestrictinfo)
				? relation->rows
				: all * clauselist_selectivity(root, count->clauses, 0, JOIN_INNER, NULL);
		double ours = reconcile(root, relation, count, theirs);

		if (ours == theirs)
			continue;
		rows *= Min(1.0, ours / all);
		rest = list_difference_ptr(rest, count->clauses);
		correction.counts = lappend(correction.counts, count);
	}
	correction.counts_all = rest == NIL;
	if (correction.counts != NIL)
		set_rows(root, relation,
		         clamp_row_est(rows * clauselist_selectivity(root, rest, 0, JOIN_INNER, NULL)));
	return correction;
}
