/* The core's pages as buffers of an index. */
#ifndef BVTREE_PG_STORE_H
#define BVTREE_PG_STORE_H

#include "storage/bufmgr.h"
#include "utils/rel.h"
#include "utils/snapshot.h"

#include "core/api/api.h"

/* The core's bytes follow a standard header, and end at pd_lower. */
#define BVT_PAGE_START MAXALIGN(SizeOfPageHeaderData)
#define BVT_PAGE_CAPACITY (BLCKSZ - BVT_PAGE_START - BVT_PAGE_SLACK)

typedef struct BvtStore
{
	BvtHost host;
	Relation index;
	ForkNumber fork;
	BufferAccessStrategy strategy;
	Snapshot snapshot; /* a reader's, for the test of old_snapshot_threshold */
	bool is_logged;
	bool is_vacuum;  /* pauses as the cost limit asks */
	bool is_trial;   /* the planner's: a page that cannot be read counts as missing */
	bool has_failed; /* an error is on its way through the core */
	int locks_held;
	uint64 pages_locked;     /* so far */
	int io_concurrency;      /* how far to read ahead, once a page has had to be read */
	int needless_prefetches; /* in a row */
} BvtStore;

extern void bvt_init_store(BvtStore *store, Relation index);

/* Stays the same only as long as the index has the same file and relcache entry. */
extern uint64 bvt_file_id(Relation index);

/* Drops what this backend remembers of the index's file. */
extern void bvt_forget_file(Relation index);

/*
 * A snapshot from a standby may see rows that the primary has killed.  It can outlive
 * promotion, and pass to a worker or another session that never was in recovery.
 */
static inline bool
bvt_can_ignore_killed(Snapshot snapshot)
{
	return snapshot->snapshot_type != SNAPSHOT_MVCC || !snapshot->takenDuringRecovery;
}

/* errors.c */
extern bool bvt_guard(BvtHost *host, void (*function)(void *), void *argument);
extern void bvt_fail(BvtHost *host, BvtFailure failure, uint32_t block, const char *message);
extern void bvt_report_corruption(Relation index, BlockNumber block, const char *fault);

/* trial_read.c */
extern Buffer bvt_try_read_buffer(const BvtStore *store, BlockNumber block);

/* wal.c */
extern void bvt_patch_page(BvtHost *host, int handle, const BvtPatch *patches, size_t count);
extern void bvt_rewrite_pages(BvtHost *host, const BvtPage *pages, size_t count);

#endif /* BVTREE_PG_STORE_H */
