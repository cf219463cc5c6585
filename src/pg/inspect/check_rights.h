/* Whose rights an index's expressions run with, when a check computes them. */
#ifndef BVTREE_PG_CHECK_RIGHTS_H
#define BVTREE_PG_CHECK_RIGHTS_H

#include "nodes/execnodes.h"

/* The user and settings to go back to.  After an error, the abort restores them. */
typedef struct BvtRights
{
	Oid user;
	int security;
	int settings_level;
} BvtRights;

/*
 * Takes on rights under which the index's expressions and predicate may run, and
 * returns those.  If there are no such rights, changes nothing and returns NULL.
 */
extern IndexInfo *bvt_assume_rights(Relation heap, Relation index, BvtRights *saved);
extern void bvt_restore_rights(const BvtRights *saved);

#endif /* BVTREE_PG_CHECK_RIGHTS_H */
