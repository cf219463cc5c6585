/* Which expressions a role may evaluate without trusting whoever wrote them. */
#ifndef BVTREE_PG_SAFE_EXPRESSION_H
#define BVTREE_PG_SAFE_EXPRESSION_H

#include "nodes/nodes.h"

/*
 * Is the expression known to run only code that a superuser has installed, and to call only
 * functions that the current user may execute?  It must be as the catalog has it, not yet planned.
 */
extern bool bvt_is_safe_expression(Node *expression);

#endif /* BVTREE_PG_SAFE_EXPRESSION_H */
