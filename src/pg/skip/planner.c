/* Which queries can skip, what that costs, and the plan. */
#include "postgres.h"

#include "access/nbtree.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/clauses.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/paths.h"
#include "optimizer/tlist.h"
#include "utils/lsyscache.h"
#include "utils/selfuncs.h"

#include "pg/index/compat.h"
#include "pg/plan/paths.h"
#include "pg/plan/sorted_paths.h"
#include "pg/plan/tables.h"
#include "pg/skip/executor.h"
#include "pg/skip/planner.h"

/* In operators: to start the search again, and to rank the rows of its first leaf. */
#define SKIP_COST 1000

/* With fewer rows to a value than this, there is nothing to skip. */
#define MIN_ROWS_PER_VALUE 16

/* The order in which the first row of each value is the one that the query wants. */
static List *
wanted_order(PlannerInfo *root)
{
	return root->parse->hasDistinctOn && root->sort_pathkeys != NIL ? root->sort_pathkeys
	                                                                : root->distinct_pathkeys;
}

/* Where the target has the sort key, or -1.  Equal keys may differ in type, so one can be demanded.
 */
static int
position_of(PathKey *key, Oid type, PathTarget *target, RelOptInfo *table)
{
	ListCell *cell;

	foreach (cell, target->exprs)
	{
		EquivalenceMember *member =
			find_ec_member_matching_expr(key->pk_eclass, lfirst(cell), table->relids);

		if (member != NULL && (!OidIsValid(type) || member->em_datatype == type))
			return foreach_current_index(cell);
	}
	return -1;
}

static double
count_values(PlannerInfo *root, RelOptInfo *table, PathTarget *target)
{
	int position = position_of(linitial(root->distinct_pathkeys), InvalidOid, target, table);

	return position < 0 ? table->rows
	                    : estimate_num_groups(root, list_make1(list_nth(target->exprs, position)),
	                                          table->rows, NULL, NULL);
}

/*
 * The condition as the executor wants it, with no argument yet.  Null if the index has none
 * such.
 */
static Expr *
make_condition(IndexPath *scan)
{
	IndexOptInfo *index = scan->indexinfo;
	PathKey *key = linitial(scan->path.pathkeys);
	int column = linitial_int(scan->indexorderbycols);
	Oid type = index->opcintype[column];
	Oid collation = index->indexcollations[column];
	Oid later = get_opfamily_member(index->opfamily[column], type, type,
	                                bvt_pathkey_descends(key) ? BTLessStrategyNumber
	                                                          : BTGreaterStrategyNumber);
	Expr *condition;

	if (!OidIsValid(later) || collation != key->pk_eclass->ec_collation)
		return NULL;
	condition = make_opclause(
		later, BOOLOID, false,
		(Expr *) makeVar(INDEX_VAR, (AttrNumber) (column + 1), type, -1, collation, 0),
		(Expr *) makeNullConst(type, -1, collation), InvalidOid, collation);
	set_opfuncid((OpExpr *) condition);
	return condition;
}

/* The plan's custom_private, or NIL. */
static List *
describe_skip(IndexPath *scan, PathTarget *target, bool keeps_ties)
{
	Expr *condition = make_condition(scan);
	List *positions = NIL;
	List *comparators = NIL;
	List *collations = NIL;

	for (int i = 0; i < (keeps_ties ? list_length(scan->path.pathkeys) : 1); i++)
	{
		PathKey *key = list_nth(scan->path.pathkeys, i);
		Oid type = scan->indexinfo->opcintype[list_nth_int(scan->indexorderbycols, i)];

		positions = lappend_int(positions, position_of(key, type, target, scan->path.parent));
		comparators =
			lappend_oid(comparators, get_opfamily_proc(key->pk_opfamily, type, type, BTORDER_PROC));
		collations = lappend_oid(collations, key->pk_eclass->ec_collation);
	}
	if (condition == NULL || list_member_int(positions, -1))
		return NIL;
	return lappend(
		list_make5(condition,
	               makeBoolean(linitial_node(PathKey, scan->path.pathkeys)->pk_nulls_first),
	               makeBoolean(keeps_ties), positions, comparators),
		collations);
}

static Plan *
make_plan(PlannerInfo *root, RelOptInfo *table, CustomPath *path, List *target, List *clauses,
          List *children)
{
	CustomScan *plan = makeNode(CustomScan);

	plan->methods = &bvt_skip_methods;
	plan->scan.plan.targetlist = target;
	plan->custom_scan_tlist = make_tlist_from_pathtarget(path->path.pathtarget);
	plan->custom_plans = list_make1(bvt_without_gate(linitial(children)));
	plan->custom_private = path->custom_private;
	return &plan->scan.plan;
}

static const CustomPathMethods path_methods = {.CustomName = BVT_SKIP_NAME,
                                               .PlanCustomPath = make_plan};

/*
 * Each value costs the start of a sorted scan, and a row or two, read at random.  Nothing says
 * where the rows that a filter rejects lie, so all of them are taken to be in the way.
 */
static void
cost_skips(CustomPath *path, IndexPath *scan, double values, bool keeps_ties)
{
	double entries = clamp_row_est(scan->indexselectivity * scan->path.parent->tuples);
	double rejected = Max(0.0, 1 - scan->path.rows / entries);
	Cost run = scan->path.total_cost - scan->path.startup_cost;
	Cost row = run / entries + random_page_cost * (scan->path.pathtype == T_IndexScan ? 1 : 0);
	Cost skip = scan->path.startup_cost + random_page_cost + SKIP_COST * cpu_operator_cost +
	            row * (keeps_ties ? 2 : 1);

	path->path.rows = values;
	path->path.startup_cost = skip;
	path->path.total_cost = (values + 1) * skip + rejected * run;
}

static Path *
path_with(PlannerInfo *root, IndexOptInfo *index, PathTarget *target, List *implications)
{
	List *order = wanted_order(root);
	IndexPath *scan = bvt_make_sorted_path(root, index, order, implications);
	CustomPath *path;
	bool keeps_ties;

	/* If the index sorts by the distinct key alone, all the rows of a value tie. */
	if (scan == NULL || list_length(scan->path.pathkeys) < Min(2, list_length(order)))
		return NULL;
	keeps_ties = list_length(scan->path.pathkeys) < list_length(order);
	scan->path.pathtarget = target;

	path = makeNode(CustomPath);
	path->path.pathtype = T_CustomScan;
	path->path.parent = index->rel;
	path->path.pathtarget = target;
	path->path.pathkeys = scan->path.pathkeys;
	path->path.parallel_safe =
		scan->path.parallel_safe && is_parallel_safe(root, (Node *) target->exprs);
	path->methods = &path_methods;
	path->custom_paths = list_make1(scan);
	path->custom_private = describe_skip(scan, target, keeps_ties);
	cost_skips(path, scan, count_values(root, index->rel, target), keeps_ties);
	return path->custom_private != NIL ? &path->path : NULL;
}

static Path *
make_skip_path(PlannerInfo *root, RelOptInfo *table, PathTarget *target)
{
	List *implications = bvt_derive_conditions(root, table);
	Path *best = NULL;
	ListCell *cell;

	foreach (cell, bvt_own_indexes(table))
	{
		Path *path = path_with(root, lfirst(cell), target, implications);

		if (path != NULL && (best == NULL || path->total_cost < best->total_cost))
			best = path;
	}
	return best;
}

/*
 * The node leaves out rows that the server would compute the target for, so that must have no
 * effects.
 */
static bool
query_can_skip(PlannerInfo *root, RelOptInfo *input)
{
	return input->reloptkind == RELOPT_BASEREL && enable_indexscan &&
	       list_length(root->distinct_pathkeys) == 1 && !root->parse->hasTargetSRFs &&
	       linitial(wanted_order(root)) == linitial(root->distinct_pathkeys) &&
	       bvt_all_tables_have_our_index(root, input) &&
	       !contain_volatile_functions((Node *) input->reltarget->exprs);
}

void
bvt_add_skip_path(PlannerInfo *root, RelOptInfo *input, RelOptInfo *distinct)
{
	PathTarget *target = input->cheapest_total_path->pathtarget;
	double values;
	Path *path;

	if (!query_can_skip(root, input))
		return;
	values = count_values(root, input, target);
	if (input->rows < values * MIN_ROWS_PER_VALUE)
		return;
	path = bvt_path_over_tables(root, input, target, make_skip_path);
	if (path == NULL)
		return;
	if (!pathkeys_contained_in(wanted_order(root), path->pathkeys))
		path = (Path *) create_sort_path(root, distinct, path, wanted_order(root), -1);
	add_path(distinct, (Path *) bvt_create_unique_path(root, distinct, path, 1, values));
}
