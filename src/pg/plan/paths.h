/* Index paths that the server does not find by itself. */
#ifndef BVTREE_PG_PLAN_PATHS_H
#define BVTREE_PG_PLAN_PATHS_H

#include "nodes/pathnodes.h"

/* A condition that a rule has derived, and the query's own clause that implies it. */
typedef struct BvtImplication
{
	RestrictInfo *source;
	RestrictInfo *implied;
	bool is_join; /* is the source a join clause? */
} BvtImplication;

/* The BvtImplications of the relation's restriction and join clauses. */
extern List *bvt_derive_conditions(PlannerInfo *root, RelOptInfo *relation);

/* The IndexOptInfos of the relation's bvtree indexes. */
extern List *bvt_own_indexes(RelOptInfo *relation);

/* Does the path of a single table read a bvtree index? */
extern bool bvt_scans_ours(Path *path);

/* Is the query's first sort key a distance that one of the relation's bvtree indexes has? */
extern bool bvt_orders_by_distance(PlannerInfo *root, RelOptInfo *relation);

/*
 * Has the server add the paths of these indexes to the relation, while it is shown the implied
 * conditions beside the query's own.  The orderings are by root->query_pathkeys, as ever.
 */
extern void bvt_make_index_paths(PlannerInfo *root, RelOptInfo *relation, List *indexes,
                                 List *implications);

/* Adds the paths that search by implied conditions, and those that order by a first distance. */
extern void bvt_add_paths(PlannerInfo *root, RelOptInfo *relation, List *implications);

/* Has the relation, or the table that it is a part of, a join clause with the other base relation?
 */
extern bool bvt_is_joined_to(PlannerInfo *root, RelOptInfo *relation, RelOptInfo *other);

#endif /* BVTREE_PG_PLAN_PATHS_H */
