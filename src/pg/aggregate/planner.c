/* Which queries the node can serve, and the plan around it. */
#include "postgres.h"

#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/planner.h"
#include "optimizer/prep.h"
#include "optimizer/tlist.h"
#include "utils/selfuncs.h"

#include "pg/aggregate/cost.h"
#include "pg/aggregate/path.h"
#include "pg/aggregate/planner.h"
#include "pg/plan/tables.h"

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
	Path *path;

	if (input->reloptkind != RELOPT_BASEREL || !(extra->flags & GROUPING_CAN_PARTIAL_AGG) ||
	    !enable_indexscan || !enable_indexonlyscan || !bvt_can_aggregate_pay(input->rows) ||
	    !bvt_all_tables_have_our_index(root, input))
		return;
	target = make_partial_target(root, grouped->reltarget, extra->havingQual);
	path =
		target != NULL ? bvt_path_over_tables(root, input, target, bvt_make_aggregate_path) : NULL;
	if (path != NULL)
		add_finalizing_paths(root, input, grouped, path, extra);
}
