/* For kept_pages.pl: rescans of an index under snapshots that SQL cannot bring about. */
#include "postgres.h"

#include "access/amapi.h"
#include "access/genam.h"
#include "access/relscan.h"
#include "executor/instrument.h"
#include "fmgr.h"
#include "nodes/tidbitmap.h"
#include "utils/builtins.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"

PG_MODULE_MAGIC;

/* Returns the buffers that it has read. */
static int64
rescan(IndexScanDesc scan, Snapshot snapshot)
{
	const IndexAmRoutine *method = scan->indexRelation->rd_indam;
	int64 before = pgBufferUsage.shared_blks_hit + pgBufferUsage.shared_blks_read;

	scan->xs_snapshot = snapshot;
	method->amrescan(scan, NULL, 0, NULL, 0);
	method->amgetbitmap(scan, tbm_create(1 << 20, NULL));
	return pgBufferUsage.shared_blks_hit + pgBufferUsage.shared_blks_read - before;
}

PG_FUNCTION_INFO_V1(keeps_pages);

/* Does a third scan read fewer buffers than the second, which is the first that may keep any? */
Datum
keeps_pages(PG_FUNCTION_ARGS)
{
	Relation index = index_open(PG_GETARG_OID(0), AccessShareLock);
	const char *how = text_to_cstring(PG_GETARG_TEXT_PP(1));
	IndexScanDesc scan = index->rd_indam->ambeginscan(index, 0, 0);
	SnapshotData snapshot = *GetActiveSnapshot();
	SnapshotData other;
	int64 second;
	int64 third;

	scan->parallel_scan = NULL;
	snapshot.regd_count = strcmp(how, "unregistered") == 0 ? 0 : 1;
	if (strcmp(how, "dirty") == 0)
		snapshot.snapshot_type = SNAPSHOT_DIRTY;
	other = snapshot;
	rescan(scan, &snapshot);
	second = rescan(scan, &snapshot);
	if (strcmp(how, "next command") == 0)
		snapshot.curcid++;
	third = rescan(scan, strcmp(how, "other snapshot") == 0 ? &other : &snapshot);

	index->rd_indam->amendscan(scan);
	IndexScanEnd(scan);
	index_close(index, AccessShareLock);
	PG_RETURN_BOOL(third < second);
}
