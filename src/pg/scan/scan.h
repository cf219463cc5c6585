/* The callbacks of index scans. */
#ifndef BVTREE_PG_SCAN_H
#define BVTREE_PG_SCAN_H

#include "access/genam.h"

#include "pg/index/compat.h"
#include "pg/index/index.h"

extern IndexScanDesc bvtbeginscan(Relation relation, int nkeys, int norderbys);
extern void bvtrescan(IndexScanDesc scan, ScanKey keys, int nkeys, ScanKey orderbys, int norderbys);
extern bool bvtgettuple(IndexScanDesc scan, ScanDirection direction);
extern int64 bvtgetbitmap(IndexScanDesc scan, TIDBitmap *bitmap);
extern void bvtendscan(IndexScanDesc scan);

/* For an index-only scan: its tuples need have only these columns, unless they are rechecked. */
extern void bvt_return_only(IndexScanDesc scan, BvtColumnSet columns);

extern Size bvtestimateparallelscan(BVT_PARALLEL_SCAN_ARGUMENTS);
extern void bvtinitparallelscan(void *target);
extern void bvtparallelrescan(IndexScanDesc scan);

#endif /* BVTREE_PG_SCAN_H */
