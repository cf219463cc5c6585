#include "postgres.h"

#include "pg/scan/visibility.h"

void
bvt_start_visibility(BvtVisibility *visibility, Relation index)
{
	if (!BufferIsValid(visibility->meta))
		visibility->meta = ReadBuffer(index, BVT_META_BLOCK);
	visibility->sweeps = bvt_read_sweeps(visibility);
	pg_read_barrier();
}

void
bvt_end_visibility(BvtVisibility *visibility)
{
	if (BufferIsValid(visibility->meta))
		ReleaseBuffer(visibility->meta);
	for (int i = 0; i < BVT_MAP_PINS; i++)
		if (BufferIsValid(visibility->map[i]))
			ReleaseBuffer(visibility->map[i]);
}
