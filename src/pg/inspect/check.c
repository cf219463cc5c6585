/* bvtree_check(). */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/tableam.h"
#include "access/xact.h"
#include "access/xlog.h"
#include "access/xlogrecovery.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "core/api/inspect.h"
#include "core/api/scan.h"
#include "pg/index/row_layout.h"
#include "pg/index/rows.h"
#include "pg/inspect/check_rights.h"
#include "pg/inspect/inspect.h"

typedef struct Checker
{
	BvtIndex *index;
	MemoryContext row_context;
} Checker;

/*
 * Nothing keeps WAL replay from changing the tree under the check.  What then
 * looks like a fault is no proof of one.
 */
static void
check_tree_in_recovery(BvtIndex *index)
{
	MemoryContext caller = CurrentMemoryContext;
	XLogRecPtr replayed = GetXLogReplayRecPtr(NULL);

	PG_TRY();
	{
		bvt_check(index->tree);
	}
	PG_CATCH();
	{
		if (geterrcode() != ERRCODE_INDEX_CORRUPTED || GetCurrentReplayRecPtr(NULL) == replayed)
			PG_RE_THROW();
		MemoryContextSwitchTo(caller);
		FlushErrorState();
		ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
		        errmsg("could not verify index \"%s\" while WAL is being replayed",
		               RelationGetRelationName(index->store.index)),
		        errhint("Call pg_wal_replay_pause(), and check it again."));
	}
	PG_END_TRY();
}

/* A datum's bits beyond its type's length depend on where the server took it from. */
static void
find_spare_bits(const BvtIndex *index, uint64_t *spare)
{
	memset(spare, 0, BVT_MAX_VALUES * sizeof(uint64_t));
	for (int i = index->nkeys; i < index->desc->natts; i++)
	{
		int length = TupleDescAttr(index->desc, i)->attlen;

		if (index->columns[i].extra >= 0 && length < (int) sizeof(uint64_t))
			spare[index->columns[i].extra] = UINT64_MAX << (length * BITS_PER_BYTE);
	}
}

typedef struct Lookup
{
	ItemPointer tid;
	const Datum *values;
	const bool *isnull;
	bool is_found;
} Lookup;

static BvtStatus
look_up(BvtIndex *index, void *argument)
{
	Lookup *lookup = argument;
	BvtRowBuffer buffer;
	uint64_t spare[BVT_MAX_VALUES];

	bvt_form_row(index, lookup->tid, lookup->values, lookup->isnull, &buffer);
	find_spare_bits(index, spare);
	return bvt_contains(index->tree, &buffer.row, spare,
	                    bvt_can_ignore_killed(index->store.snapshot), &lookup->is_found);
}

static bool
has_row(BvtIndex *index, ItemPointer tid, const Datum *values, const bool *isnull)
{
	Lookup lookup = {tid, values, isnull, false};

	if (bvt_index_has_row_layout(index))
		bvt_with_row_layout(index, look_up, &lookup);
	return lookup.is_found;
}

static void
require_row(Relation relation, ItemPointer tid, Datum *values, bool *isnull, bool is_alive,
            void *argument)
{
	Checker *checker = argument;
	MemoryContext caller = MemoryContextSwitchTo(checker->row_context);

	if (!has_row(checker->index, tid, values, isnull))
		bvt_report_corruption(relation, InvalidBlockNumber,
		                      psprintf("it lacks the table's row at block %u, offset %u",
		                               ItemPointerGetBlockNumber(tid),
		                               ItemPointerGetOffsetNumber(tid)));
	MemoryContextSwitchTo(caller);
	MemoryContextReset(checker->row_context);
}

/* Every row that a snapshot sees was indexed before its transaction ended. */
static void
compare_with_table(Relation heap, BvtIndex *index, IndexInfo *info)
{
	Relation relation = index->store.index;
	Snapshot snapshot = RegisterSnapshot(GetTransactionSnapshot());
	Checker checker = {
		index, AllocSetContextCreate(CurrentMemoryContext, "bvtree check", ALLOCSET_DEFAULT_SIZES)};

	if (IsolationUsesXactSnapshot() && relation->rd_index->indcheckxmin &&
	    !TransactionIdPrecedes(HeapTupleHeaderGetXmin(relation->rd_indextuple->t_data),
	                           snapshot->xmin))
		ereport(ERROR, errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
		        errmsg("index \"%s\" is newer than this transaction's snapshot",
		               RelationGetRelationName(relation)));

	/* As in a concurrent build, which also scans by a snapshot, and waits for nobody. */
	info->ii_Concurrent = true;
	info->ii_ExclusionOps = NULL;
	index->store.snapshot = snapshot;
	table_index_build_scan(heap, relation, info, true, false, require_row, &checker,
	                       table_beginscan_strat(heap, snapshot, 0, NULL, true, true));
	index->store.snapshot = NULL;
	UnregisterSnapshot(snapshot);
	MemoryContextDelete(checker.row_context);
}

static void
check_table(Relation heap, BvtIndex *index)
{
	BvtRights rights;
	IndexInfo *info = bvt_assume_rights(heap, index->store.index, &rights);

	if (info == NULL)
	{
		ereport(WARNING, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
		        errmsg("skipping comparison of index \"%s\" with its table",
		               RelationGetRelationName(index->store.index)),
		        errdetail("The index calls functions that must run as the table's owner. Only its "
		                  "structure was checked."),
		        errhint("Check it as a role that can SET ROLE to the table's owner."));
		return;
	}
	compare_with_table(heap, index, info);
	bvt_restore_rights(&rights);
}

/* Reads each stored value, which has a checksum of its own. */
static void
check_payloads(BvtIndex *index)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "bvtree check", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	BvtWindow window;
	Datum values[INDEX_MAX_KEYS];
	bool isnull[INDEX_MAX_KEYS];
	BvtRow row;

	bvt_start_all_rows(index, &window);
	while (bvt_next_in_window(index->tree, &row))
		if (row.payload_size > 0)
		{
			bvt_deform_row(index, &row, index->decodable, values, isnull);
			MemoryContextReset(context);
		}
	MemoryContextSwitchTo(caller);
	MemoryContextDelete(context);
}

PG_FUNCTION_INFO_V1(bvtree_check);

Datum
bvtree_check(PG_FUNCTION_ARGS)
{
	BvtInspection inspection = bvt_begin_inspection(PG_GETARG_OID(0));
	BvtIndex *index = inspection.index;

	if (RecoveryInProgress())
		check_tree_in_recovery(index);
	else
		bvt_check(index->tree);
	if (bvt_index_has_row_layout(index) && bvt_row_layout(index->tree)->has_payload)
		check_payloads(index);
	if (PG_GETARG_BOOL(1))
		check_table(inspection.heap, index);
	bvt_end_inspection(&inspection);
	PG_RETURN_VOID();
}
