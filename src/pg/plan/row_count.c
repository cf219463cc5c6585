/*
 * The server takes the selectivity of any window to be a thousandth, that of any bound on a
 * distance a third, and all columns to be independent.  The tree often knows better.  But its
 * count is a sample's, and includes dead rows, so it overrules the server only where the server's
 * estimate lies outside what the count allows.
 */
#include "postgres.h"

#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "parser/parsetree.h"

#include "pg/plan/counts.h"
#include "pg/plan/dead_tuples.h"
#include "pg/plan/paths.h"
#include "pg/plan/row_count.h"

/* An estimate that is off by less than this is not worth a change of plan. */
#define TOLERANCE 1.25

/* The same, for raising one that rests in part on the independence of clauses. */
#define SUPPOSED_TOLERANCE 3

/* A lookup in another table's index is charged so many pages, and takes as long as hashing so many
 * rows. */
#define PAGES_PER_LOOKUP 2
#define ROWS_PER_LOOKUP 20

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
		count.low = count.high = count.rows;
	if (count.low / TOLERANCE <= server_rows && server_rows <= count.high * TOLERANCE)
		return server_rows;
	return count.is_firm ? count.rows : Max(count.low, Min(server_rows, count.high));
}

/*
 * A higher estimate can turn a nested loop into a hash join of the whole other table.  Costed for
 * a disk, that seems to pay many times sooner than it does on cached data.  So until it pays by a
 * wide margin, the estimate is raised no further than where the server would make the change.
 */
static double
limit_for_joins(PlannerInfo *root, RelOptInfo *relation, double rows)
{
	double limit = rows;

	for (int i = 1; i < root->simple_rel_array_size; i++)
	{
		RelOptInfo *other = root->simple_rel_array[i];
		Cost whole;

		if (other == NULL || other == relation || other->reloptkind != RELOPT_BASEREL ||
		    other->indexlist == NIL || rows * ROWS_PER_LOOKUP > other->tuples ||
		    !bvt_is_joined_to(root, relation, other))
			continue;
		whole = other->pages * seq_page_cost + other->tuples * cpu_tuple_cost;
		limit = Min(limit, whole / (PAGES_PER_LOOKUP * random_page_cost + seq_page_cost));
	}
	return Max(limit, relation->rows);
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
	double least = all;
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
		least = Min(least, ours);
		rest = list_difference_ptr(rest, count->clauses);
		correction.counts = lappend(correction.counts, count);
	}
	correction.counts_all = rest == NIL;
	if (correction.counts == NIL)
		return correction;

	/* That the other clauses are independent of ours is no reason to go below the server. */
	rows = Max(rows * clauselist_selectivity(root, rest, 0, JOIN_INNER, NULL),
	           Min(least, relation->rows));
	if (rest != NIL && rows > relation->rows && rows < relation->rows * SUPPOSED_TOLERANCE)
		return correction;
	if (rows > relation->rows && relation->reloptkind == RELOPT_BASEREL)
		rows = limit_for_joins(root, relation, rows);
	set_rows(root, relation, clamp_row_est(rows));
	return correction;
}
