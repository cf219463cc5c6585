/* What differs between PostgreSQL 15 and 19. */
#ifndef BVTREE_PG_COMPAT_H
#define BVTREE_PG_COMPAT_H

#include "access/relscan.h"
#include "catalog/pg_namespace.h"
#include "catalog/pg_proc.h"
#include "commands/vacuum.h"
#include "storage/bufmgr.h"
#include "storage/lmgr.h"
#include "utils/acl.h"
#include "utils/rel.h"
#include "utils/tuplesort.h"

#if PG_VERSION_NUM < 150000
#error "bvtree needs PostgreSQL 15 or later"
#endif

#if PG_VERSION_NUM >= 190000
#define bvt_create_unique_path create_unique_path
#define bvt_index_fetch_begin(table) table_index_fetch_begin(table, SO_NONE)
#define bvt_beginscan_parallel(table, shared) table_beginscan_parallel(table, shared, SO_NONE)
#else
#define bvt_create_unique_path create_upper_unique_path
#define bvt_index_fetch_begin table_index_fetch_begin
#define bvt_beginscan_parallel table_beginscan_parallel
#endif

#if PG_VERSION_NUM >= 180000
#define bvt_vacuum_delay_point() vacuum_delay_point(false)
#define bvt_parallel_scan_area(scan) OffsetToPointer(scan, (scan)->ps_offset_am)
#define BVT_PARALLEL_SCAN_ARGUMENTS Relation index, int nkeys, int norderbys
#define bvt_pathkey_descends(key) ((key)->pk_cmptype == COMPARE_GT)
#else
#define bvt_pathkey_descends(key) ((key)->pk_strategy == BTGreaterStrategyNumber)
#define bvt_vacuum_delay_point() vacuum_delay_point()
#define bvt_parallel_scan_area(scan) OffsetToPointer(scan, (scan)->ps_offset)
#if PG_VERSION_NUM >= 170000
#define BVT_PARALLEL_SCAN_ARGUMENTS int nkeys, int norderbys
#else
#define BVT_PARALLEL_SCAN_ARGUMENTS void
#endif
#endif

#if PG_VERSION_NUM >= 170000
#define bvt_test_for_old_snapshot(snapshot, index, page) ((void) 0)
#define bvt_array_length estimate_array_length
#else
#define bvt_array_length(root, array) estimate_array_length(array)
#define bvt_test_for_old_snapshot TestForOldSnapshot
#endif

#if PG_VERSION_NUM >= 160000
#define bvt_file_of(relation) ((relation)->rd_locator)
#define bvt_can_set_role member_can_set_role
#define bvt_function_aclcheck(...) object_aclcheck(ProcedureRelationId, __VA_ARGS__)
#define bvt_schema_aclcheck(...) object_aclcheck(NamespaceRelationId, __VA_ARGS__)
#else
#define bvt_file_of(relation) ((relation)->rd_node)
#define bvt_can_set_role is_member_of_role
#define bvt_function_aclcheck pg_proc_aclcheck
#define bvt_schema_aclcheck pg_namespace_aclcheck
#endif

/* A new page, locked exclusively. */
static inline Buffer
bvt_extend_relation(Relation index, ForkNumber fork)
{
#if PG_VERSION_NUM >= 160000
	return ExtendBufferedRel(BMR_REL(index), fork, NULL, EB_LOCK_FIRST);
#else
	Buffer buffer;

	LockRelationForExtension(index, ExclusiveLock);
	buffer = ReadBufferExtended(index, fork, P_NEW, RBM_ZERO_AND_LOCK, NULL);
	UnlockRelationForExtension(index, ExclusiveLock);
	return buffer;
#endif
}

/* From 17 on, tuplesort_putdatum() leaves a datum's bytes out of the sort's memory budget. */
static inline void
bvt_add_to_sort(Tuplesortstate *sort, const bytea *value)
{
#if PG_VERSION_NUM >= 170000
	TuplesortPublic *base = TuplesortstateGetPublic(sort);
	size_t size = VARSIZE(value);
	void *copy = memcpy(MemoryContextAlloc(base->tuplecontext, size), value, size);
	SortTuple tuple = {.tuple = copy, .datum1 = PointerGetDatum(copy)};

	tuplesort_puttuple_common(sort, &tuple, base->sortKeys->abbrev_converter != NULL,
	                          MAXALIGN(size));
#else
	tuplesort_putdatum(sort, PointerGetDatum(value), false);
#endif
}

/* The next datum of a sort.  It lasts until the next call, which must be given it again. */
static inline bool
bvt_next_sorted(Tuplesortstate *sort, Datum *value)
{
	bool isnull;

#if PG_VERSION_NUM >= 160000
	return tuplesort_getdatum(sort, true, false, value, &isnull, NULL);
#else
	if (DatumGetPointer(*value) != NULL)
		pfree(DatumGetPointer(*value));
	return tuplesort_getdatum(sort, true, value, &isnull, NULL);
#endif
}

#endif /* BVTREE_PG_COMPAT_H */
