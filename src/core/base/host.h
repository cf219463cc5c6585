/* What the core asks of a host that is written in C. */
#ifndef BVTREE_CORE_HOST_H
#define BVTREE_CORE_HOST_H

#include "core/base/row.h"

#define BVT_META_BLOCK 0
#define BVT_ROOT_BLOCK 1

/* So many bytes past a page's capacity must be readable. */
#define BVT_PAGE_SLACK 64

typedef struct BvtPage
{
	uint32_t block;
	int handle; /* the host's */
	const uint8_t *bytes;
	size_t size;
} BvtPage;

typedef struct BvtPatch
{
	size_t offset;
	const uint8_t *bytes;
	size_t size;
} BvtPatch;

typedef enum BvtFailure
{
	BVT_HOST_FAILED, /* the error that guard() caught */
	BVT_CORRUPT,
	BVT_LIMIT_EXCEEDED,
	BVT_ROW_LAYOUT_CHANGED,
	BVT_OUT_OF_MEMORY,
	BVT_INTERNAL
} BvtFailure;

typedef struct BvtHost BvtHost;

/*
 * The host fails by a long jump, and the core by an exception.  Neither may
 * pass through the other's frames.  So the core calls whatever can fail under
 * guard(), and reports any failure through fail() once it has unwound.
 */
typedef struct BvtHostMethods
{
	bool (*guard)(BvtHost *host, void (*function)(void *), void *argument);
	void (*fail)(BvtHost *host, BvtFailure failure, uint32_t block, const char *message);

	/* As in page_store.h.  lock() and reclaim() return false if there is no such page. */
	uint32_t (*block_count)(BvtHost *host);
	bool (*lock)(BvtHost *host, uint32_t block, bool exclusive, BvtPage *page);
	void (*unlock)(BvtHost *host, int handle);
	void (*prefetch)(BvtHost *host, uint32_t block);
	void (*patch)(BvtHost *host, int handle, const BvtPatch *patches, size_t count);
	void (*rewrite)(BvtHost *host, const BvtPage *pages, size_t count);
	void (*extend)(BvtHost *host, BvtPage *page);
	void (*recycle)(BvtHost *host, uint32_t block);
	bool (*reclaim)(BvtHost *host, BvtPage *page);
	void (*lock_structure)(BvtHost *host, uint32_t root, bool exclusive);
	void (*unlock_structure)(BvtHost *host, uint32_t root, bool exclusive);
} BvtHostMethods;

struct BvtHost
{
	const BvtHostMethods *methods;
	size_t capacity;
	size_t read_ahead; /* the host may change it at any time */
};

#endif /* BVTREE_CORE_HOST_H */
