/*
 * The server makes its index paths a second time, while it is shown the implied
 * conditions beside the query's own.  They stay in a plan only as an index's
 * conditions, and the clauses that they came from stay as filters.
 */
#include "postgres.h"

#include "nodes/nodeFuncs.h"
#include "optimizer/joininfo.h"
#include "optimizer/paths.h"
#include "optimizer/restrictinfo.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/selfuncs.h"

#include "pg/cost/arguments.h"
#include "pg/cost/cost.h"
#include "pg/cost/estimate_cache.h"
#include "pg/cost/scan_estimate.h"
#include "pg/plan/paths.h"
#include "pg/rules/conditions.h"
#include "pg/rules/distance.h"
#include "pg/rules/rules.h"

/* Up to so many rows, a plain scan and a bitmap scan cost about the same. */
#define LARGE_SCAN 500

/* It has its source's place among outer joins and security barriers. */
static RestrictInfo *
make_like(PlannerInfo *root, Expr *clause, const RestrictInfo *source)
{
#if PG_VERSION_NUM >= 160000
	return make_restrictinfo(root, clause, source->is_pushed_down, source->has_clone,
	                         source->is_clone, false, source->security_level,
	                         source->required_relids, source->incompatible_relids,
	                         source->outer_relids);
#else
	return make_restrictinfo(root, clause, source->is_pushed_down, source->outerjoin_delayed, false,
	                         source->security_level, source->required_relids, source->outer_relids,
	                         source->nullable_relids);
#endif
}

/*
 * Notes of each part of a derived condition whether its argument may be evaluated.  If not, the
 * part is given a selectivity, as most estimators evaluate their argument unless they find one
 * cached.  Fails for a join's condition, for which they do not look.
 */
static bool
prepare_for_estimators(RelOptInfo *relation, Node *node, bool may_evaluate)
{
	RestrictInfo *qual = (RestrictInfo *) node;
	ListCell *cell;

	if (IsA(node, BoolExpr))
	{
		foreach (cell, ((BoolExpr *) node)->args)
			if (!prepare_for_estimators(relation, lfirst(cell), may_evaluate))
				return false;
		return true;
	}
	bvt_note_derived(relation, qual, may_evaluate);
	if (qual->orclause != NULL)
		return prepare_for_estimators(relation, (Node *) qual->orclause, may_evaluate);
	if (may_evaluate || !is_opclause(qual->clause) ||
	    get_oprrest(((OpExpr *) qual->clause)->opno) == F_CONTSEL)
		return true;
	qual->norm_selec = DEFAULT_INEQ_SEL;
	return bms_membership(qual->clause_relids) != BMS_MULTIPLE;
}

static List *
derive(PlannerInfo *root, RelOptInfo *relation, List *clauses, bool are_joins)
{
	List *implications = NIL;
	ListCell *cell;
	ListCell *condition;

	foreach (cell, clauses)
	{
		RestrictInfo *source = lfirst(cell);
		List *conditions =
			source->pseudoconstant ? NIL : bvt_implied_by(root, relation, source->clause);

		foreach (condition, conditions)
		{
			BvtImplication *implication = palloc(sizeof(BvtImplication));

			*implication =
				(BvtImplication){source, make_like(root, lfirst(condition), source), are_joins};
			if (prepare_for_estimators(relation, (Node *) implication->implied,
			                           bvt_may_evaluate_arguments(root, source->clause)))
				implications = lappend(implications, implication);
		}
	}
	return implications;
}

List *
bvt_derive_conditions(PlannerInfo *root, RelOptInfo *relation)
{
	return list_concat(derive(root, relation, relation->baserestrictinfo, false),
	                   derive(root, relation, relation->joininfo, true));
}

bool
bvt_orders_by_distance(PlannerInfo *root, RelOptInfo *relation)
{
	ListCell *cell;

	if (root->query_pathkeys == NIL)
		return false;
	foreach (cell, linitial_node(PathKey, root->query_pathkeys)->pk_eclass->ec_members)
	{
		EquivalenceMember *member = lfirst(cell);

		if (bms_equal(member->em_relids, relation->relids) &&
		    bvt_as_distance(root, relation, (Node *) member->em_expr) != NULL)
			return true;
	}
	return false;
}

/* Memoize counts these, to know whether a path enforces all of a join's clauses. */
static void
forget_clauses(ParamPathInfo *parameters, List *clauses)
{
#if PG_VERSION_NUM >= 160000
	ListCell *cell;

	foreach (cell, clauses)
		parameters->ppi_serials =
			bms_del_member(parameters->ppi_serials, lfirst_node(RestrictInfo, cell)->rinfo_serial);
#endif
	parameters->ppi_clauses = list_difference_ptr(parameters->ppi_clauses, clauses);
}

static List *
implied_conditions(List *implications, bool of_joins)
{
	List *conditions = NIL;
	ListCell *cell;

	foreach (cell, implications)
	{
		BvtImplication *implication = lfirst(cell);

		if (implication->is_join == of_joins)
			conditions = lappend(conditions, implication->implied);
	}
	return conditions;
}

/* The relation's lists are swapped for the length of one call.  An error discards them all. */
void
bvt_make_index_paths(PlannerInfo *root, RelOptInfo *relation, List *indexes, List *implications)
{
	List *restrictions = implied_conditions(implications, false);
	List *joins = implied_conditions(implications, true);
	List *own_indexes = relation->indexlist;
	List *own_restrictions = relation->baserestrictinfo;
	List *own_joins = relation->joininfo;
	List *own_for_indexes = NIL;
	ListCell *cell;

	relation->indexlist = indexes;
	relation->baserestrictinfo = list_concat_copy(own_restrictions, restrictions);
	relation->joininfo = list_concat_copy(own_joins, joins);
	foreach (cell, indexes)
	{
		IndexOptInfo *index = lfirst(cell);

		own_for_indexes = lappend(own_for_indexes, index->indrestrictinfo);
		index->indrestrictinfo = list_concat_copy(index->indrestrictinfo, restrictions);
	}

	create_index_paths(root, relation);

	relation->indexlist = own_indexes;
	relation->baserestrictinfo = own_restrictions;
	relation->joininfo = own_joins;
	foreach (cell, indexes)
		lfirst_node(IndexOptInfo, cell)->indrestrictinfo =
			list_nth(own_for_indexes, foreach_current_index(cell));
	foreach (cell, relation->ppilist)
		forget_clauses(lfirst(cell), joins);
}

bool
bvt_is_joined_to(PlannerInfo *root, RelOptInfo *relation, RelOptInfo *other)
{
	if (IS_OTHER_REL(relation))
		relation = root->simple_rel_array[bms_singleton_member(relation->top_parent_relids)];
	return relation != other && have_relevant_joinclause(root, relation, other);
}

List *
bvt_own_indexes(RelOptInfo *relation)
{
	List *indexes = NIL;
	ListCell *cell;

	foreach (cell, relation->indexlist)
		if (bvt_is_ours(lfirst(cell)))
			indexes = lappend(indexes, lfirst(cell));
	return indexes;
}

bool
bvt_scans_ours(Path *path)
{
	List *parts = NIL;
	ListCell *cell;

	if (IsA(path, IndexPath))
		return bvt_is_ours(((IndexPath *) path)->indexinfo);
	if (IsA(path, BitmapHeapPath))
		return bvt_scans_ours(((BitmapHeapPath *) path)->bitmapqual);
	if (IsA(path, BitmapAndPath))
		parts = ((BitmapAndPath *) path)->bitmapquals;
	else if (IsA(path, BitmapOrPath))
		parts = ((BitmapOrPath *) path)->bitmapquals;
	foreach (cell, parts)
		if (bvt_scans_ours(lfirst(cell)))
			return true;
	return false;
}

static bool
shares_key_with_ours(IndexOptInfo *other)
{
	for (int i = 0; i < other->nkeycolumns; i++)
		if (bvt_families_of(other->rel,
		                    (Node *) list_nth_node(TargetEntry, other->indextlist, i)->expr) != NIL)
			return true;
	return false;
}

/*
 * An implied condition is true by our index's reading of it.  A B-tree can lose rows by one that
 * compares a timestamp with a timestamptz, so no index sees them that could search by them.
 * The rest stay, as one of them may be needed for another arm of an OR.
 */
static List *
indexes_for_implied(RelOptInfo *relation)
{
	List *indexes = NIL;
	ListCell *cell;

	foreach (cell, relation->indexlist)
		if (bvt_is_ours(lfirst(cell)) || !shares_key_with_ours(lfirst(cell)))
			indexes = lappend(indexes, lfirst(cell));
	return indexes;
}

static bool
has_large_scan(RelOptInfo *relation)
{
	ListCell *cell;

	foreach (cell, bvt_estimate_cache(relation)->estimates)
	{
		const BvtScanEstimate *estimate = lfirst(cell);

		if (estimate->clauses != NIL && estimate->rows > LARGE_SCAN &&
		    estimate->rows < relation->tuples)
			return true;
	}
	return false;
}

/* A bitmap scan visits each heap page once, and is not to be charged for a plain scan's jumps. */
static void
add_bitmap_paths(PlannerInfo *root, RelOptInfo *relation, List *implications)
{
	List *ours = bvt_own_indexes(relation);
	List *sort_keys = root->query_pathkeys;
	ListCell *cell;

	foreach (cell, ours)
		lfirst_node(IndexOptInfo, cell)->amhasgettuple = false;
	root->query_pathkeys = NIL;
	bvt_make_index_paths(root, relation, indexes_for_implied(relation), implications);
	root->query_pathkeys = sort_keys;
	foreach (cell, ours)
		lfirst_node(IndexOptInfo, cell)->amhasgettuple = true;
}

void
bvt_add_paths(PlannerInfo *root, RelOptInfo *relation, List *implications)
{
	List *sort_keys = root->query_pathkeys;

	if (implications != NIL)
		bvt_make_index_paths(root, relation, indexes_for_implied(relation), implications);
	if (has_large_scan(relation))
		add_bitmap_paths(root, relation, implications);

	/* From 17 on, the server itself orders by the first keys alone, and sorts the ties. */
	if (PG_VERSION_NUM < 170000 && list_length(sort_keys) > 1 &&
	    bvt_orders_by_distance(root, relation))
	{
		root->query_pathkeys = list_make1(linitial(sort_keys));
		bvt_make_index_paths(root, relation, bvt_own_indexes(relation), implications);
		root->query_pathkeys = sort_keys;
	}
}
