/*
 * Simple deletion, as in a B-tree: which rows an insert may drop from a full leaf to avoid a split.
 *
 * A standby's snapshots may see a row that is dead here, and a generic WAL record
 * cannot cancel them.  So we drop only rows whose heap line pointer is LP_DEAD: replay of
 * that pruning has dealt with those snapshots, and comes before replay of our change.
 */
#include "postgres.h"

#include "access/tableam.h"

#include "pg/index/compat.h"
#include "pg/index/index.h"
#include "pg/write/write.h"

/*
 * The caller holds the leaf's lock, as a B-tree does when it asks the same.  VACUUM
 * cannot free the TID meanwhile.  Others may be waiting, so we do not read the disk.
 */
bool
bvt_heap_item_is_dead(void *table, uint64_t packed_tid)
{
	Relation heap = table;
	ItemPointerData tid;
	BlockNumber block;
	OffsetNumber offset;
	Buffer buffer;
	Page page;
	bool is_pruned;

	bvt_unpack_tid(packed_tid, &tid);
	block = ItemPointerGetBlockNumberNoCheck(&tid);
	offset = ItemPointerGetOffsetNumberNoCheck(&tid);
	if (heap->rd_tableam != GetHeapamTableAmRoutine() || !BlockNumberIsValid(block))
		return false;
	buffer = PrefetchBuffer(heap, MAIN_FORKNUM, block).recent_buffer;
	if (!BufferIsValid(buffer) || !ReadRecentBuffer(bvt_file_of(heap), MAIN_FORKNUM, block, buffer))
		return false;

	LockBuffer(buffer, BUFFER_LOCK_SHARE);
	page = BufferGetPage(buffer);
	is_pruned = offset >= FirstOffsetNumber && offset <= PageGetMaxOffsetNumber(page) &&
	            ItemIdIsDead(PageGetItemId(page, offset));
	UnlockReleaseBuffer(buffer);
	return is_pruned;
}
