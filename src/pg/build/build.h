/* The steps of a build. */
#ifndef BVTREE_PG_BUILD_H
#define BVTREE_PG_BUILD_H

#include "access/genam.h"
#include "access/parallel.h"
#include "access/relscan.h"
#include "nodes/execnodes.h"

#include "pg/index/index.h"

/* build.c */
extern IndexBuildResult *bvtbuild(Relation heap, Relation relation, IndexInfo *info);
extern void bvtbuildempty(Relation relation);
extern char *bvtbuildphasename(int64 phase);

typedef struct BvtBuildCounts
{
	double table_rows;
	double index_rows;
	bool has_broken_chain; /* see IndexInfo.ii_BrokenHotChain */
} BvtBuildCounts;

/* sample.c: settles the columns' axis choices and fits the tree's maps. */
extern void bvt_learn_from_sample(Relation heap, BvtIndex *index, IndexInfo *info, double fill);

/* Where a process's chunks go. */
typedef struct BvtChunkSink BvtChunkSink;
struct BvtChunkSink
{
	void (*put)(BvtChunkSink *sink, const void *chunk, size_t size);
	void (*poll)(BvtChunkSink *sink); /* optional; called every so many rows */
};

/* chunks.c: reads the table, or this process's part of it.  The memory is in kB. */
extern BvtBuildCounts bvt_make_chunks(Relation heap, BvtIndex *index, IndexInfo *info,
                                      TableScanDesc table_scan, int memory, BvtChunkSink *sink);

/* parallel_build.c: the same, with as many workers as are wanted and can be had. */
extern BvtBuildCounts bvt_gather_chunks(Relation heap, BvtIndex *index, IndexInfo *info, int memory,
                                        BvtChunkSink *sink);

/* The phases in pg_stat_progress_create_index, after the server's own first. */
#define BVT_PHASE_SAMPLE 2
#define BVT_PHASE_SCAN 3
#define BVT_PHASE_SORT 4
#define BVT_PHASE_LOAD 5

#endif /* BVTREE_PG_BUILD_H */
