/* How many of a table's rows are dead, by the cumulative statistics. */
#ifndef BVTREE_PG_PLAN_DEAD_TUPLES_H
#define BVTREE_PG_PLAN_DEAD_TUPLES_H

/* Includes what this backend has yet to report.  Zero if the statistics are turned off. */
extern double bvt_dead_tuples(Oid table);

#endif /* BVTREE_PG_PLAN_DEAD_TUPLES_H */
