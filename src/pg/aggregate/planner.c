/* Which queries the node can serve, and the plan around it. */
#include "postgres.h"

#include "optimizer/appendinfo.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/planner.h"
#include "optimizer/prep.h"
#include "optimizer/tlist.h"
#include "parser/parsetree.h"
#include "utils/selfuncs.h"

#include "pg/aggregate/cost.h"
#include "pg/aggregate/path.h"
#include "pg/aggregate/planner.h"
#include "pg/cost/cost.h"

/* From 16 on, the planner leaves out of this the keys that are known to be constant. */
static List *
group_clause_of(PlannerInfo *root)
{
#if PG_VERSION_NUM >= 160000
	return root->processed_groupClause;
#else
	return root->parse->groupClause;
#endif
}

/*
 * Calls `visit` for each table that holds the relation's rows, with the target in that table's
 * terms.  Stops at the first for which it returns false.
 */
typedef bool (*TableVisitor)(PlannerInfo *root, RelOptInfo *table, PathTarget *target, void *state);

static bool
visit_tables(PlannerInfo *root, RelOptInfo *relation, PathTarget *target, TableVisitor visit,
             void *state)
{
	RangeTblEntry *entry = planner_rt_fetch(relation->relid, root);
	ListCell *cell;

	if (IS_DUMMY_REL(relation))
		return true;
	if (entry->rtekind != RTE_RELATION || entry->tablesample != NULL)
		return false;
	if (!entry->inh)
		return visit(root, relation, target, state);
	foreach (cell, root->append_rel_list)
	{
		AppendRelInfo *link = lfirst(cell);
		PathTarget *translated = NULL;

		if (link->parent_relid != relation->relid)
			continue;
		if (target != NULL)
		{
			translated = copy_pathtarget(target);
			translated->exprs =
				(List *) adjust_appendrel_attrs(root, (Node *) target->exprs, 1, &link);
		}
		if (!visit_tables(root, root->simple_rel_array[link->child_relid], translated, visit,
		                  state))
			return false;
	}
	return true;
}

static bool
has_our_index(PlannerInfo *root, RelOptInfo *table, PathTarget *target, void *state)
{
	ListCell *cell;

	foreach (cell, table->indexlist)
		if (bvt_is_ours(lfirst(cell)))
			return true;
	return false;
}

static bool
collect_path(PlannerInfo *root, RelOptInfo *table, PathTarget *target, void *state)
{
	List **paths = state;
	Path *path = bvt_make_aggregate_path(root, table, target);

	*paths = lappend(*paths, path);
	return path != NULL;
}

/*
 * What the finalizing Agg needs of its input: the grouping keys, any other columns that the
 * query uses outside its aggregates, and the aggregates as partial ones.  Null if the node does
 * not know one of those.
 */
static PathTarget *
make_partial_target(PlannerInfo *root, PathTarget *final, Node *having)
{
	PathTarget *partial = create_empty_pathtarget();
	List *others = list_make1(having);
	ListCell *cell;

	foreach (cell, final->exprs)
	{
		Index label = get_pathtarget_sortgroupref(final, foreach_current_index(cell));

		if (label != 0 && get_sortgroupref_clause_noerr(label, group_clause_of(root)) != NULL)
			add_column_to_pathtarget(partial, lfirst(cell), label);
		else
			others = lappend(others, lfirst(cell));
	}
	add_new_columns_to_pathtarget(
		partial, pull_var_clause((Node *) others, PVC_INCLUDE_AGGREGATES | PVC_RECURSE_WINDOWFUNCS |
	                                                  PVC_INCLUDE_PLACEHOLDERS));
	foreach (cell, partial->exprs)
		if (IsA(lfirst(cell), Aggref))
		{
			if (bvt_aggregate_kind(lfirst(cell)) == BVT_NO_AGGREGATE)
				return NULL;
			lfirst(cell) = copyObjectImpl(lfirst(cell));
			mark_partial_aggref(lfirst(cell), AGGSPLIT_INITIAL_SERIAL);
		}
	return set_pathtarget_cost_width(root, partial);
}

/* It belongs to the parent table, so that the executor can still prune partitions. */
static Path *
append_paths(RelOptInfo *parent, PathTarget *target, List *paths)
{
	AppendPath *append = makeNode(AppendPath);
	ListCell *cell;

	append->path.pathtype = T_Append;
	append->path.parent = parent;
	append->path.pathtarget = target;
	append->path.parallel_safe = parent->consider_parallel;
	append->subpaths = paths;
	append->first_partial_path = list_length(paths);
	append->limit_tuples = -1;
	foreach (cell, paths)
	{
		Path *path = lfirst(cell);

		append->path.parallel_safe &= path->parallel_safe;
		append->path.rows += path->rows;
		append->path.total_cost += path->total_cost;
	}
	append->path.startup_cost = ((Path *) linitial(paths))->startup_cost;
	return &append->path;
}

static void
add_finalizing_paths(PlannerInfo *root, RelOptInfo *input, RelOptInfo *grouped, Path *partial,
                     GroupPathExtraData *extra)
{
	List *keys = group_clause_of(root);
	List *having = (List *) extra->havingQual;
	AggClauseCosts costs = {0};
	double groups = estimate_num_groups(root, get_sortgrouplist_exprs(keys, extra->targetList),
	                                    input->rows, NULL, NULL);

	get_agg_clause_costs(root, AGGSPLIT_FINAL_DESERIAL, &costs);
	if (keys != NIL && (extra->flags & GROUPING_CAN_USE_HASH))
		add_path(grouped,
		         (Path *) create_agg_path(root, grouped, partial, grouped->reltarget, AGG_HASHED,
		                                  AGGSPLIT_FINAL_DESERIAL, keys, having, &costs, groups));
	if (!(extra->flags & GROUPING_CAN_USE_SORT))
		return;
	if (root->group_pathkeys != NIL)
		partial = (Path *) create_sort_path(root, grouped, partial, root->group_pathkeys, -1);
	add_path(grouped,
	         (Path *) create_agg_path(root, grouped, partial, grouped->reltarget,
	                                  root->parse->groupClause != NIL ? AGG_SORTED : AGG_PLAIN,
	                                  AGGSPLIT_FINAL_DESERIAL, keys, having, &costs, groups));
}

void
bvt_add_aggregate_paths(PlannerInfo *root, RelOptInfo *input, RelOptInfo *grouped,
                        GroupPathExtraData *extra)
{
	PathTarget *target;
	List *paths = NIL;

	if (input->reloptkind != RELOPT_BASEREL || !(extra->flags & GROUPING_CAN_PARTIAL_AGG) ||
	    !enable_indexscan || !enable_indexonlyscan || !bvt_can_aggregate_pay(input->rows) ||
	    !visit_tables(root, input, NULL, has_our_index, NULL))
		return;
	target = make_partial_target(root, grouped->reltarget, extra->havingQual);
	if (target == NULL || !visit_tables(root, input, target, collect_path, &paths) || paths == NIL)
		return;
	add_finalizing_paths(root, input, grouped,
	                     planner_rt_fetch(input->relid, root)->inh
	                         ? append_paths(input, target, paths)
	                         : linitial(paths),
	                     extra);
}
