/* The rows that one leaf has in a window, a column at a time.  Plain C. */
#ifndef BVTREE_CORE_BASE_BATCH_H
#define BVTREE_CORE_BASE_BATCH_H

#include "core/base/row.h"

/* Which parts of the rows are to be unpacked. */
typedef struct BvtProjection
{
	uint64_t values;            /* a bit for each of a row's values */
	uint64_t values_if_flagged; /* these too, in a batch that has flags */
	bool payloads;
} BvtProjection;

typedef struct BvtPayload
{
	const uint8_t *bytes;
	size_t size;
} BvtPayload;

/* Each array has an element for each row.  Those not asked for must not be read. */
typedef struct BvtBatch
{
	uint32_t leaf;
	size_t count;
	const uint64_t *blocks;     /* those of the rows' TIDs */
	const uint64_t *flags;      /* null if no row has any */
	const BvtPayload *payloads; /* null if no row has one */
	const uint64_t *values[BVT_MAX_VALUES];
} BvtBatch;

#endif /* BVTREE_CORE_BASE_BATCH_H */
