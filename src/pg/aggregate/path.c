/* Finding an index that can feed the node, and making the node's path and plan. */
#include "postgres.h"

#include "access/sysattr.h"
#include "catalog/pg_operator.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/paths.h"
#include "optimizer/tlist.h"
#include "utils/lsyscache.h"
#include "utils/selfuncs.h"

#include "pg/aggregate/cost.h"
#include "pg/aggregate/executor.h"
#include "pg/aggregate/path.h"
#include "pg/cost/cost.h"
#include "pg/cost/tree_count.h"
#include "pg/plan/paths.h"
#include "pg/plan/tables.h"

#define NO_SUCH_COLUMN (-2)

static Expr *
without_relabeling(Expr *expression)
{
	while (IsA(expression, RelabelType))
		expression = ((RelabelType *) expression)->arg;
	return expression;
}

/* A varchar is as good as its cast to text.  But an int4 is not ordered as its cast to oid is. */
static bool
are_same_value(Expr *a, Expr *b)
{
	Oid type = exprType((Node *) a);

	return equal(without_relabeling(a), without_relabeling(b)) &&
	       (type == exprType((Node *) b) || !get_typbyval(type) ||
	        getBaseType(type) == getBaseType(exprType((Node *) b)));
}

/* The index's column that an expression of the target needs, or BVT_NO_COLUMN. */
static int
column_for(IndexOptInfo *info, Expr *expression)
{
	ListCell *cell;

	if (IsA(expression, Aggref))
	{
		Aggref *call = (Aggref *) expression;

		if (call->args == NIL)
			return BVT_NO_COLUMN;
		expression = linitial_node(TargetEntry, call->args)->expr;
		if (IsA(expression, Const) && !((Const *) expression)->constisnull &&
		    bvt_aggregate_kind(call) == BVT_COUNT)
			return BVT_NO_COLUMN;
	}
	foreach (cell, info->indextlist)
		if (are_same_value(lfirst_node(TargetEntry, cell)->expr, expression))
			return foreach_current_index(cell);
	return NO_SUCH_COLUMN;
}

static bool
find_columns(IndexOptInfo *info, PathTarget *target, List **columns)
{
	ListCell *cell;

	foreach (cell, target->exprs)
	{
		*columns = lappend_int(*columns, column_for(info, lfirst(cell)));
		if (llast_int(*columns) == NO_SUCH_COLUMN)
			return false;
	}
	return true;
}

/* Conditions that mention no column are left to a gating Result node. */
static List *
conditions_on_rows(IndexOptInfo *info)
{
	List *conditions = NIL;
	ListCell *cell;

	foreach (cell, info->indrestrictinfo)
		if (!lfirst_node(RestrictInfo, cell)->pseudoconstant)
			conditions = lappend(conditions, lfirst(cell));
	return conditions;
}

/* A quick test, which saves making paths in vain. */
static bool
mention_only_keys(IndexOptInfo *info, List *conditions)
{
	Bitmapset *keys = NULL;
	Bitmapset *mentioned = NULL;
	ListCell *cell;

	for (int i = 0; i < info->nkeycolumns; i++)
		pull_varattnos(list_nth(info->indextlist, i), info->rel->relid, &keys);
	foreach (cell, conditions)
		pull_varattnos((Node *) lfirst_node(RestrictInfo, cell)->clause, info->rel->relid,
		               &mentioned);
	return bms_is_subset(mentioned, keys);
}

/* A scan of the index that one of these paths makes, with no parameters and in no order. */
static IndexPath *
scan_among(List *paths, IndexOptInfo *info)
{
	ListCell *cell;

	foreach (cell, paths)
	{
		Path *path = lfirst(cell);

		if (IsA(path, ProjectionPath))
			path = ((ProjectionPath *) path)->subpath;
		if (IsA(path, BitmapHeapPath))
			path = ((BitmapHeapPath *) path)->bitmapqual;
		if (IsA(path, IndexPath) && ((IndexPath *) path)->indexinfo == info &&
		    ((IndexPath *) path)->indexorderbys == NIL && path->param_info == NULL)
			return (IndexPath *) path;
	}
	return NULL;
}

/* Before 16, "flag" stays a filter beside the "flag = true" that a rule has derived from it. */
static bool
is_restated(RestrictInfo *condition, IndexPath *scan)
{
	bool is_negated = is_notclause(condition->clause);
	Expr *flag = is_negated ? get_notclausearg(condition->clause) : condition->clause;
	ListCell *cell;

	foreach (cell, scan->indexclauses)
	{
		OpExpr *test = (OpExpr *) lfirst_node(IndexClause, cell)->rinfo->clause;

		if (is_opclause(test) && test->opno == BooleanEqualOperator &&
		    equal(test->args, list_make2(flag, makeBoolConst(!is_negated, false))))
			return true;
	}
	return false;
}

static bool
searches_by_all(IndexPath *scan, List *conditions)
{
	ListCell *cell;

	foreach (cell, conditions)
		if (!is_redundant_with_indexclauses(lfirst(cell), scan->indexclauses) &&
		    !is_restated(lfirst(cell), scan))
			return false;
	return true;
}

/*
 * A scan that has all the conditions as its own.  The server matches them to an index only as it
 * makes paths, and has dropped those that lost to another.  Then it must make them again.
 */
static IndexPath *
find_scan(PlannerInfo *root, IndexOptInfo *info, List *conditions)
{
	RelOptInfo *table = info->rel;
	IndexPath *scan = scan_among(table->pathlist, info);
	List *implications;
	RelOptInfo scratch;

	if (scan != NULL && searches_by_all(scan, conditions))
		return scan;
	if (conditions == NIL)
		return create_index_path(root, info, NIL, NIL, NIL, NIL, ForwardScanDirection, true, NULL,
		                         1, false);
	implications = bvt_derive_conditions(root, table);
	if (scan != NULL && implications == NIL)
		return NULL;

	scratch = *table;
	scratch.pathlist = scratch.partial_pathlist = NIL;
	scratch.consider_parallel = false;
	bvt_make_index_paths(root, &scratch, list_make1(info), implications);
	scan = scan_among(scratch.pathlist, info);
	return scan != NULL && searches_by_all(scan, conditions) ? scan : NULL;
}

/* A recheck needs the value.  If the index keeps none, each would be a visit to the table. */
static bool
settles_conditions(const BvtIndex *index, IndexPath *scan)
{
	ListCell *cell;

	foreach (cell, scan->indexclauses)
	{
		IndexClause *clause = lfirst(cell);
		const BvtType *type = index->columns[clause->indexcol].type;

		if (type->decode == NULL && !type->has_exact_conditions &&
		    !IsA(clause->rinfo->clause, NullTest))
			return false;
	}
	return true;
}

/* Only count() can do without the values. */
static bool
keeps_values(const BvtIndex *index, PathTarget *target, List *columns)
{
	ListCell *expression;
	ListCell *column;

	forboth(expression, target->exprs, column, columns)
	{
		bool is_count =
			IsA(lfirst(expression), Aggref) && bvt_aggregate_kind(lfirst(expression)) == BVT_COUNT;

		if (!is_count && !(index->decodable & BVT_COLUMN(lfirst_int(column))))
			return false;
	}
	return true;
}

/* The same scan as an index-only one, which gives just these columns. */
static IndexPath *
as_index_only(IndexPath *scan, List *columns)
{
	IndexPath *only = memcpy(palloc(sizeof(IndexPath)), scan, sizeof(IndexPath));
	ListCell *cell;

	only->path.pathtype = T_IndexOnlyScan;
	only->path.pathtarget = create_empty_pathtarget();
	only->path.pathkeys = NIL;
	only->path.rows = scan->indexinfo->rel->rows;
	only->indexscandir = ForwardScanDirection;
	foreach (cell, columns)
		if (lfirst_int(cell) != BVT_NO_COLUMN)
			add_new_column_to_pathtarget(
				only->path.pathtarget,
				list_nth_node(TargetEntry, scan->indexinfo->indextlist, lfirst_int(cell))->expr);
	return only;
}

static double
count_groups(PlannerInfo *root, RelOptInfo *table, PathTarget *target)
{
	List *keys = NIL;
	ListCell *cell;

	foreach (cell, target->exprs)
		if (!IsA(lfirst(cell), Aggref))
			keys = lappend(keys, lfirst(cell));
	return estimate_num_groups(root, keys, table->rows, NULL, NULL);
}

static Plan *
make_plan(PlannerInfo *root, RelOptInfo *table, CustomPath *path, List *target, List *clauses,
          List *children)
{
	CustomScan *plan = makeNode(CustomScan);
	IndexOnlyScan *scan = castNode(IndexOnlyScan, bvt_without_gate(linitial(children)));
	ListCell *cell;

	/* A filter can only be one that is_restated(). */
	scan->scan.plan.qual = NIL;

	/* The node can recheck any column, as it reads from the table those that the index lacks. */
	scan->indextlist = copyObjectImpl(scan->indextlist);
	foreach (cell, scan->indextlist)
	{
		TargetEntry *entry = lfirst(cell);

		entry->resjunk = false;
		entry->expr = without_relabeling(entry->expr); /* as the conditions have it */
	}

	plan->methods = &bvt_aggregate_methods;
	plan->scan.plan.targetlist = target;
	plan->custom_scan_tlist = make_tlist_from_pathtarget(path->path.pathtarget);
	plan->custom_plans = list_make1(scan);
	plan->custom_private = path->custom_private;
	return &plan->scan.plan;
}

static const CustomPathMethods path_methods = {.CustomName = BVT_AGGREGATE_NAME,
                                               .PlanCustomPath = make_plan};

static Path *
path_with(PlannerInfo *root, IndexOptInfo *info, PathTarget *target)
{
	List *conditions = conditions_on_rows(info);
	List *columns = NIL;
	CustomPath *path = NULL;
	BvtPlannerIndex open;
	IndexPath *scan;

	if (!find_columns(info, target, &columns) || !mention_only_keys(info, conditions))
		return NULL;
	scan = find_scan(root, info, conditions);
	if (scan == NULL)
		return NULL;

	open = bvt_planner_open(root, info, false);
	if (settles_conditions(open.index, scan) && keeps_values(open.index, target, columns))
	{
		path = makeNode(CustomPath);
		path->path.pathtype = T_CustomScan;
		path->path.parent = info->rel;
		path->path.pathtarget = target;
		path->path.parallel_safe = info->rel->consider_parallel;
		path->path.rows = count_groups(root, info->rel, target);
		path->methods = &path_methods;
		path->custom_paths = list_make1(as_index_only(scan, columns));
		path->custom_private = columns;
		bvt_cost_aggregate(root, open.index, path);
	}
	bvt_planner_close(&open);
	return (Path *) path;
}

Path *
bvt_make_aggregate_path(PlannerInfo *root, RelOptInfo *table, PathTarget *target)
{
	Path *best = NULL;
	ListCell *cell;

	foreach (cell, table->indexlist)
	{
		IndexOptInfo *info = lfirst(cell);
		Path *path;

		if (!bvt_is_ours(info) || info->hypothetical || (info->indpred != NIL && !info->predOK))
			continue;
		path = path_with(root, info, target);
		if (path != NULL && (best == NULL || path->total_cost < best->total_cost))
			best = path;
	}
	return best;
}
