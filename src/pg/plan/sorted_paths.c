#include "postgres.h"

#include <math.h>

#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/restrictinfo.h"

#include "pg/cost/correlation.h"
#include "pg/cost/sorted_cost.h"
#include "pg/plan/early_exit.h"
#include "pg/plan/paths.h"
#include "pg/plan/sorted_keys.h"
#include "pg/plan/sorted_paths.h"

/* By how much a scan that a filter may delay must beat fetching all the matches. */
#define FILTER_MARGIN 30

/* Two columns that both follow the table's order so well follow each other. */
#define PHYSICAL_ORDER 0.5

/* The index's scan with all its restrictions, if add_path() has kept that. */
static IndexPath *
find_plain_scan(IndexOptInfo *index)
{
	ListCell *cell;

	foreach (cell, index->rel->pathlist)
	{
		Path *path = lfirst(cell);

		if (IsA(path, BitmapHeapPath))
			path = ((BitmapHeapPath *) path)->bitmapqual;
		if (IsA(path, IndexPath) && ((IndexPath *) path)->indexinfo == index &&
		    path->param_info == NULL)
			return (IndexPath *) path;
	}
	return NULL;
}

/* Has the server make that path and no other, in a list of its own.  Null if it sees no use in one.
 */
static IndexPath *
make_plain_scan(PlannerInfo *root, IndexOptInfo *index, List *implications)
{
	RelOptInfo *relation = index->rel;
	RelOptInfo saved = *relation;
	List *sort_keys = root->query_pathkeys;
	List *restrictions = NIL;
	IndexPath *path;
	ListCell *cell;

	foreach (cell, implications)
		if (!((BvtImplication *) lfirst(cell))->is_join)
			restrictions = lappend(restrictions, lfirst(cell));
	relation->pathlist = relation->joininfo = root->query_pathkeys = NIL;
	relation->has_eclass_joins = relation->consider_parallel = index->amhasgetbitmap = false;

	bvt_make_index_paths(root, relation, list_make1(index), restrictions);
	path = find_plain_scan(index);

	relation->pathlist = saved.pathlist;
	relation->joininfo = saved.joininfo;
	relation->has_eclass_joins = saved.has_eclass_joins;
	relation->consider_parallel = saved.consider_parallel;
	index->amhasgetbitmap = true;
	root->query_pathkeys = sort_keys;
	return path;
}

/* A new path with all the conditions that the index can use, derived ones too. */
static IndexPath *
make_unsorted_path(PlannerInfo *root, IndexOptInfo *index, List *implications)
{
	IndexPath *plain = implications == NIL ? find_plain_scan(index) : NULL;

	if (plain == NULL)
		plain = make_plain_scan(root, index, implications);
	return create_index_path(
		root, index, plain != NULL ? plain->indexclauses : NIL, NIL, NIL, NIL, ForwardScanDirection,
		plain != NULL && plain->path.pathtype == T_IndexOnlyScan, NULL, 1, false);
}

static bool
is_searched_by(IndexPath *path, RestrictInfo *clause)
{
	ListCell *cell;

	foreach (cell, path->indexclauses)
		if (lfirst_node(IndexClause, cell)->rinfo == clause)
			return true;
	return false;
}

/* The restrictions that narrow the scan neither themselves, nor by a derived condition. */
static List *
unsearched_clauses(IndexPath *path, List *implications)
{
	List *clauses = NIL;
	ListCell *cell;

	foreach (cell, path->indexinfo->indrestrictinfo)
		if (!is_searched_by(path, lfirst(cell)) && !lfirst_node(RestrictInfo, cell)->pseudoconstant)
			clauses = lappend(clauses, lfirst(cell));
	foreach (cell, implications)
		if (is_searched_by(path, ((BvtImplication *) lfirst(cell))->implied))
			clauses = list_delete_ptr(clauses, ((BvtImplication *) lfirst(cell))->source);
	return clauses;
}

/* As in "WHERE id < 1000 ORDER BY created DESC", whose matches all lie at the scan's far end. */
static bool
filter_follows_key(PlannerInfo *root, IndexPath *path, List *filter)
{
	ListCell *cell;

	if (filter == NIL ||
	    fabs(bvt_column_correlation(root, path->indexinfo, linitial_int(path->indexorderbycols))) <
	        PHYSICAL_ORDER)
		return false;
	foreach (cell, pull_var_clause((Node *) extract_actual_clauses(filter, false),
	                               PVC_RECURSE_PLACEHOLDERS))
		if (fabs(bvt_correlation_of(root, lfirst(cell))) >= PHYSICAL_ORDER)
			return true;
	return false;
}

/* See early_exit.c.  The index's own conditions cannot delay the scan, as it passes over their
 * misses. */
static void
weigh_filter(PlannerInfo *root, IndexPath *path, List *filter)
{
	bool is_joined = path->path.parent->joininfo != NIL || path->path.parent->has_eclass_joins;

	if (root->tuple_fraction > 0 && (filter != NIL || is_joined) &&
	    (bvt_filter_may_delay(root, path, FILTER_MARGIN) || filter_follows_key(root, path, filter)))
		path->path.startup_cost = path->path.total_cost;
}

/* The rows that tie with the start on its first key but come before it are not read. */
static void
credit_start(IndexPath *path)
{
	double share =
		path->path.rows / clamp_row_est(path->indexselectivity * path->path.parent->tuples);

	path->path.total_cost = path->path.startup_cost +
	                        Min(1.0, share) * (path->path.total_cost - path->path.startup_cost);
}

IndexPath *
bvt_make_sorted_path(PlannerInfo *root, IndexOptInfo *index, List *pathkeys, List *implications)
{
	RelOptInfo *relation = index->rel;
	BvtSortMatch match;
	IndexPath *path;
	List *filter;
	double wanted = 1;

	/* A path that takes parameters from a join is never used for its order. */
	if ((index->indpred != NIL && !index->predOK) || !bms_is_empty(relation->lateral_relids) ||
	    !bvt_match_sort_keys(root, index, pathkeys, &match))
		return NULL;
	if (root->tuple_fraction > 0)
		wanted = Min(1.0, bvt_rows_wanted(root, relation) / Max(1.0, relation->rows));
	path = make_unsorted_path(root, index, implications);
	bvt_cost_sorted_scan(root, path, match.keys, match.count, match.count < list_length(pathkeys),
	                     wanted);
	if (!bvt_set_orderbys(root, &match, path))
		return NULL;
	path->path.pathkeys = list_truncate(list_copy(pathkeys), match.count);

	filter = list_delete_ptr(unsearched_clauses(path, implications), match.keyset);
	if (match.keyset != NULL && filter == NIL)
		credit_start(path);
	weigh_filter(root, path, filter);
	return path;
}

void
bvt_add_sorted_paths(PlannerInfo *root, RelOptInfo *relation, List *implications)
{
	ListCell *cell;

	if (root->query_pathkeys == NIL)
		return;
	foreach (cell, bvt_own_indexes(relation))
	{
		IndexPath *path =
			bvt_make_sorted_path(root, lfirst(cell), root->query_pathkeys, implications);

		if (path != NULL)
			add_path(relation, &path->path);
	}
}
