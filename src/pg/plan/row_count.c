/*
 * The server takes any window to hold a thousandth of the rows, any bound on a
 * distance a third, and all columns to be independent.  The tree knows better.
 */
#include "postgres.h"

#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/restrictinfo.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"

#include "pg/cost/scan_estimate.h"
#include "pg/plan/paths.h"
#include "pg/plan/row_count.h"

/* A bound on a distance counts as the circle that it is, in joins too. */
static bool
estimate_as_implied(PlannerInfo *root, List *implications)
{
	bool has_changed = false;
	ListCell *cell;

	foreach (cell, implications)
	{
		BvtImplication *implication = lfirst(cell);
		Expr *implied = implication->implied->clause;

		if (!is_opclause(implied) || get_oprrest(((OpExpr *) implied)->opno) != F_CONTSEL)
			continue;
		implication->source->norm_selec = implication->source->outer_selec = clause_selectivity(
			root, (Node *) implied, bms_next_member(implication->implied->left_relids, -1),
			JOIN_INNER, NULL);
		has_changed = true;
	}
	return has_changed;
}

/* So many rows meet these clauses, which may be implied ones. */
typedef struct Count
{
	IndexOptInfo *index;
	List *clauses;
	double rows;
} Count;

static List *
add_count(List *counts, Count count)
{
	return lappend(counts, memcpy(palloc(sizeof(count)), &count, sizeof(count)));
}

/* The count that is of just these clauses, or null. */
static const Count *
find_count(List *counts, List *clauses)
{
	ListCell *cell;

	foreach (cell, counts)
	{
		const Count *count = lfirst(cell);

		if (list_length(count->clauses) == list_length(clauses) &&
		    list_difference_ptr(count->clauses, clauses) == NIL)
			return count;
	}
	return NULL;
}

static List *
clauses_of_arm(Node *arm)
{
	return is_andclause(arm) ? ((BoolExpr *) arm)->args : list_make1(arm);
}

/* Each arm of an OR has been costed along with the same other clauses, if with any. */
static List *
add_union(List *counts, RestrictInfo *clause)
{
	List *arms = ((BoolExpr *) clause->orclause)->args;
	List *first = clauses_of_arm(linitial(arms));
	ListCell *cell;
	ListCell *arm;

	foreach (cell, counts)
	{
		const Count *count = lfirst(cell);
		List *others = list_difference_ptr(count->clauses, first);
		double rows = 0;

		if (count->index->indpred != NIL || list_difference_ptr(first, count->clauses) != NIL)
			continue;
		foreach (arm, arms)
		{
			const Count *part =
				find_count(counts, list_concat_copy(others, clauses_of_arm(lfirst(arm))));

			if (part == NULL || part->index->indpred != NIL)
				return counts;
			rows += part->rows;
		}
		return add_count(counts, (Count){count->index, lappend(others, clause), rows});
	}
	return counts;
}

static List *
collect_counts(RelOptInfo *relation, List *implications)
{
	List *counts = NIL;
	ListCell *cell;

	foreach (cell, bvt_reaches(relation))
	{
		const BvtReach *reach = lfirst(cell);

		if (reach->counted != NIL && (reach->index->indpred == NIL || reach->index->predOK))
			counts = add_count(counts, (Count){reach->index, reach->counted, reach->counted_rows});
	}
	foreach (cell, relation->baserestrictinfo)
		if (restriction_is_or_clause(lfirst(cell)))
			counts = add_union(counts, lfirst(cell));
	foreach (cell, implications)
		if (restriction_is_or_clause(((BvtImplication *) lfirst(cell))->implied))
			counts = add_union(counts, ((BvtImplication *) lfirst(cell))->implied);
	return counts;
}

/* The query's own clauses that a count is of, or NIL unless all are among those given. */
static List *
clauses_counted(const Count *count, List *implications, List *among)
{
	List *clauses = NIL;
	ListCell *cell;
	ListCell *other;

	foreach (cell, count->clauses)
	{
		RestrictInfo *clause = lfirst(cell);

		foreach (other, implications)
			if (((BvtImplication *) lfirst(other))->implied == clause)
				clause = ((BvtImplication *) lfirst(other))->source;
		if (!list_member_ptr(among, clause))
			return NIL;
		clauses = list_append_unique_ptr(clauses, clause);
	}

	/* A partial index has applied its predicate. */
	if (count->index->indpred != NIL)
		foreach (cell, among)
			if (predicate_implied_by(list_make1(lfirst_node(RestrictInfo, cell)->clause),
			                         count->index->indpred, false))
				clauses = list_append_unique_ptr(clauses, lfirst(cell));
	return clauses;
}

/* Takes out of the list the most clauses that one count is of, and returns that count. */
static const Count *
take_counted(List *counts, List *implications, List **clauses)
{
	const Count *best = NULL;
	List *most = NIL;
	ListCell *cell;

	foreach (cell, counts)
	{
		const Count *count = lfirst(cell);
		List *counted = clauses_counted(count, implications, *clauses);

		if (list_length(counted) > list_length(most) ||
		    (best != NULL && list_length(counted) == list_length(most) && count->rows < best->rows))
		{
			best = count;
			most = counted;
		}
	}
	if (best != NULL)
		*clauses = list_difference_ptr(*clauses, most);
	return best;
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

void
bvt_correct_rows(PlannerInfo *root, RelOptInfo *relation, List *implications)
{
	bool has_news = estimate_as_implied(root, implications);
	List *counts = collect_counts(relation, implications);
	List *rest = relation->baserestrictinfo;
	double rows = relation->tuples;
	const Count *count;

	while ((count = take_counted(counts, implications, &rest)) != NULL)
	{
		rows *= Min(1.0, count->rows / Max(1.0, relation->tuples));
		has_news = true;
	}
	if (has_news)
		set_rows(root, relation,
		         clamp_row_est(rows * clauselist_selectivity(root, rest, 0, JOIN_INNER, NULL)));
}
