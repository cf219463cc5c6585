/* Recognising a lookup that a unique B-tree answers at once. */
#ifndef BVTREE_PG_COST_UNIQUE_KEY_H
#define BVTREE_PG_COST_UNIQUE_KEY_H

#include "nodes/pathnodes.h"

/* Do the relation's restrictions fix the whole key of a unique B-tree? */
extern bool bvt_has_unique_key(RelOptInfo *relation);

#endif /* BVTREE_PG_COST_UNIQUE_KEY_H */
