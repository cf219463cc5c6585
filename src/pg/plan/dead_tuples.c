#include "postgres.h"

#include "pgstat.h"

#include "pg/plan/dead_tuples.h"

#if PG_VERSION_NUM >= 160000
#define REPORTED(entry) ((entry)->dead_tuples)
#define PENDING(status, counter) ((status)->counts.counter)
#else
#define REPORTED(entry) ((entry)->n_dead_tuples)
#define PENDING(status, counter) ((status)->t_counts.t_##counter)
#endif

/* A HOT update leaves no dead entry in an index. */
static int64
unreported(Oid table)
{
	PgStat_TableStatus *status = find_tabstat_entry(table);
	int64 dead;

	if (status == NULL)
		return 0;
	dead = PENDING(status, tuples_updated) + PENDING(status, tuples_deleted) -
	       PENDING(status, tuples_hot_updated);
	for (PgStat_TableXactStatus *level = status->trans; level != NULL; level = level->upper)
		dead += level->tuples_updated + level->tuples_deleted;
	return dead;
}

double
bvt_dead_tuples(Oid table)
{
	PgStat_StatTabEntry *entry = pgstat_fetch_stat_tabentry(table);

	return (double) ((entry != NULL ? REPORTED(entry) : 0) + unreported(table));
}
