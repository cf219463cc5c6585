/* The host's side of the crossings between ereport() and exceptions. */
#include "postgres.h"

#include "pg/index/store.h"

/* An error stays on the server's error stack, for bvt_fail() to throw again. */
bool
bvt_guard(BvtHost *host, void (*function)(void *), void *argument)
{
	BvtStore *store = (BvtStore *) host;

	PG_TRY();
	{
		function(argument);
	}
	PG_CATCH();
	{
		store->has_failed = true;
	}
	PG_END_TRY();
	return !store->has_failed;
}

/* The block may be InvalidBlockNumber. */
void
bvt_report_corruption(Relation index, BlockNumber block, const char *fault)
{
	const char *name = RelationGetRelationName(index);

	ereport(ERROR, errcode(ERRCODE_INDEX_CORRUPTED),
	        BlockNumberIsValid(block)
	            ? errmsg("index \"%s\" is corrupt at block %u: %s", name, block, fault)
	            : errmsg("index \"%s\" is corrupt: %s", name, fault),
	        errhint("Please REINDEX it."));
}

void
bvt_fail(BvtHost *host, BvtFailure failure, uint32_t block, const char *message)
{
	BvtStore *store = (BvtStore *) host;
	const char *name = RelationGetRelationName(store->index);

	switch (failure)
	{
		case BVT_HOST_FAILED:
			store->has_failed = false;
			PG_RE_THROW();
		case BVT_CORRUPT:
			bvt_report_corruption(store->index, block, message);
			break;
		case BVT_LIMIT_EXCEEDED:
			ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
			        errmsg("cannot add to index \"%s\": %s", name, message));
			break;
		case BVT_ROW_LAYOUT_CHANGED:
			ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
			        errmsg("could not read index \"%s\": %s", name, message),
			        errhint("Try again."));
			break;
		case BVT_OUT_OF_MEMORY:
			ereport(ERROR, errcode(ERRCODE_OUT_OF_MEMORY), errmsg("out of memory"),
			        errdetail("Failed while working on index \"%s\".", name));
			break;
		case BVT_INTERNAL:
			break;
	}
	elog(ERROR, "unexpected failure in index \"%s\": %s", name, message);
}
