#include "postgres.h"

#include "optimizer/appendinfo.h"
#include "optimizer/tlist.h"
#include "parser/parsetree.h"

#include "pg/plan/paths.h"
#include "pg/plan/tables.h"

typedef struct Collection
{
	BvtPathMaker make_path;
	List *paths;
} Collection;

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
	return bvt_own_indexes(table) != NIL;
}

bool
bvt_all_tables_have_our_index(PlannerInfo *root, RelOptInfo *relation)
{
	return visit_tables(root, relation, NULL, has_our_index, NULL);
}

static bool
collect_path(PlannerInfo *root, RelOptInfo *table, PathTarget *target, void *state)
{
	Collection *collection = state;
	Path *path = collection->make_path(root, table, target);

	collection->paths = lappend(collection->paths, path);
	return path != NULL;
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

Path *
bvt_path_over_tables(PlannerInfo *root, RelOptInfo *relation, PathTarget *target,
                     BvtPathMaker make_path)
{
	Collection collection = {make_path, NIL};

	if (!visit_tables(root, relation, target, collect_path, &collection) || collection.paths == NIL)
		return NULL;
	return planner_rt_fetch(relation->relid, root)->inh
	           ? append_paths(relation, target, collection.paths)
	           : linitial(collection.paths);
}
