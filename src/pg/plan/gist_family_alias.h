/* Lets PostGIS's functions search a bvtree index. */
#ifndef BVTREE_PG_PLAN_GIST_FAMILY_ALIAS_H
#define BVTREE_PG_TWINS_H

extern void bvt_install_alias_hook(void);

#endif /* BVTREE_PG_PLAN_GIST_FAMILY_ALIAS_H */
