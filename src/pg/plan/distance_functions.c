#include "postgres.h"

#include "nodes/nodeFuncs.h"
#include "optimizer/paths.h"
#include "utils/lsyscache.h"

#include "pg/plan/distance_functions.h"
#include "pg/plan/paths.h"
#include "pg/rules/distance.h"
#include "pg/rules/postgis_distance.h"

typedef struct Swap
{
	EquivalenceMember *member;
	Expr *original;
} Swap;

/* From 18 on, the members of partitions are kept apart from the others. */
static EquivalenceMember *
member_of(EquivalenceClass *class, RelOptInfo *relation)
{
	List *members = class->ec_members;
	ListCell *cell;

#if PG_VERSION_NUM >= 180000
	if (IS_OTHER_REL(relation))
		members = (int) relation->relid < class->ec_childmembers_size
		              ? class->ec_childmembers[relation->relid]
		              : NIL;
#endif
	foreach (cell, members)
		if (bms_equal(((EquivalenceMember *) lfirst(cell))->em_relids, relation->relids))
			return lfirst(cell);
	return NULL;
}

static bool
is_distance(PlannerInfo *root, RelOptInfo *relation, PathKey *key)
{
	EquivalenceMember *member = member_of(key->pk_eclass, relation);

	return member != NULL &&
	       (bvt_as_distance(root, relation, (Node *) member->em_expr) != NULL ||
	        bvt_as_distance_operator(root, relation, (Node *) member->em_expr) != NULL);
}

/*
 * The operator may break the function's ties in its own way, so the index must not order by a later
 * key too.  And a cast to geography can give a notice, which would tell of a row that a policy
 * hides.
 */
static bool
may_stand_in(PlannerInfo *root, RelOptInfo *relation, OpExpr *distance, ListCell *key)
{
	ListCell *next = lnext(root->query_pathkeys, key);
	bool has_cast = getBaseType(exprType(linitial(distance->args))) !=
	                getBaseType(exprType(lsecond(distance->args)));

	return !(has_cast && root->qual_security_level > 0) &&
	       (next == NULL || !is_distance(root, relation, lfirst(next)));
}

List *
bvt_order_by_functions(PlannerInfo *root, RelOptInfo *relation, List *implications)
{
	List *swaps = NIL;
	ListCell *cell;

	foreach (cell, root->query_pathkeys)
	{
		EquivalenceClass *class = lfirst_node(PathKey, cell)->pk_eclass;
		EquivalenceMember *member = member_of(class, relation);
		OpExpr *distance;
		Swap *swap;

		/* The server would make join clauses from the members of a class that has sources. */
		if (member == NULL || class->ec_sources != NIL)
			break;
		distance = bvt_as_distance_operator(root, relation, (Node *) member->em_expr);
		if (distance == NULL)
			continue;
		if (!may_stand_in(root, relation, distance, cell))
			break;
		swap = palloc(sizeof(Swap));
		*swap = (Swap){member, member->em_expr};
		swaps = lappend(swaps, swap);
		member->em_expr = (Expr *) distance;
	}

	/* If there are implications, bvt_add_paths() makes all the paths again anyway. */
	if (swaps != NIL && implications == NIL)
		bvt_make_index_paths(root, relation, bvt_own_indexes(relation), NIL);
	return swaps;
}

void
bvt_restore_sort_keys(List *swaps)
{
	ListCell *cell;

	foreach (cell, swaps)
	{
		Swap *swap = lfirst(cell);

		swap->member->em_expr = swap->original;
	}
}
