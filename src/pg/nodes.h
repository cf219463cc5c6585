/* Our plan nodes, and the setting that turns them off. */
#ifndef BVTREE_PG_NODES_H
#define BVTREE_PG_NODES_H

extern void bvt_install_nodes(void);

#endif /* BVTREE_PG_NODES_H */
