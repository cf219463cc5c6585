#include "postgres.h"

#include "catalog/pg_collation.h"
#include "executor/executor.h"
#include "nodes/makefuncs.h"
#include "utils/tuplesort.h"
#include "utils/typcache.h"

#include "pg/index/rows.h"
#include "pg/scan/ties.h"

/* A match in one piece, which the sort carries as a bytea. */
typedef struct HeldMatch
{
	int32 vl_len_;
	BvtMatch match;
	uint64 space[FLEXIBLE_ARRAY_MEMBER]; /* for its row */
} HeldMatch;

struct BvtTies
{
	BvtSearch *search;
	const BvtSortColumn *columns;
	const BvtSortKey *keys;
	int nkeys;
	MemoryContext context;

	BvtMatch ahead; /* the tree's latest, which has ended a tie */
	bool has_ahead;
	HeldMatch *first; /* of a tie; later, the row that has come from the sort */
	HeldMatch *other;

	/* Made when first needed.  A tuple has the keys' values, and then a HeldMatch. */
	Tuplesortstate *sort;
	TupleTableSlot *input;
	TupleTableSlot *output;
	bool is_draining;
};

BvtTies *
bvt_begin_ties(BvtSearch *search, const BvtSortColumn *columns, const BvtSortKey *keys, int nkeys)
{
	BvtTies *ties = palloc(sizeof(BvtTies));
	size_t room = offsetof(HeldMatch, space) + BVT_MAX_VALUES * sizeof(uint64) + BLCKSZ;

	*ties = (BvtTies){.search = search,
	                  .columns = columns,
	                  .keys = keys,
	                  .nkeys = nkeys,
	                  .context = CurrentMemoryContext,
	                  .first = palloc(room),
	                  .other = palloc(room)};
	return ties;
}

void
bvt_end_ties(BvtTies *ties)
{
	if (ties->sort != NULL)
		tuplesort_end(ties->sort);
}

static void
begin_sort(BvtTies *ties)
{
	MemoryContext caller = MemoryContextSwitchTo(ties->context);
	List *fields = NIL;
	TupleDesc desc;
	AttrNumber numbers[INDEX_MAX_KEYS];
	Oid operators[INDEX_MAX_KEYS];
	Oid collations[INDEX_MAX_KEYS];
	bool nulls_first[INDEX_MAX_KEYS];

	for (int i = 0; i < ties->nkeys; i++)
	{
		const BvtSortColumn *key = &ties->columns[i];
		Oid type = ties->search->index->columns[key->column].input;
		const TypeCacheEntry *cache = lookup_type_cache(type, TYPECACHE_LT_OPR | TYPECACHE_GT_OPR);

		numbers[i] = (AttrNumber) (i + 1);
		operators[i] = key->is_descending ? cache->gt_opr : cache->lt_opr;
		collations[i] = OidIsValid(cache->typcollation) ? C_COLLATION_OID : InvalidOid;
		nulls_first[i] = key->nulls_first;
		fields = lappend(fields, makeNullConst(type, -1, collations[i]));
	}
	desc = ExecTypeFromExprList(lappend(fields, makeNullConst(BYTEAOID, -1, InvalidOid)));
	ties->input = MakeSingleTupleTableSlot(desc, &TTSOpsVirtual);
	ties->output = MakeSingleTupleTableSlot(desc, &TTSOpsMinimalTuple);
	ties->sort = tuplesort_begin_heap(desc, ties->nkeys, numbers, operators, collations,
	                                  nulls_first, work_mem, NULL, TUPLESORT_NONE);
	MemoryContextSwitchTo(caller);
}

/* Of the tree's latest row. */
static void
hold(const BvtIndex *index, const BvtMatch *match, HeldMatch *held)
{
	memset(held, 0, offsetof(HeldMatch, space));
	SET_VARSIZE(held, offsetof(HeldMatch, space) + bvt_row_size(index, &match->row));
	held->match.row = bvt_copy_row(index, &match->row, held->space);
	held->match.verdict = match->verdict;
	held->match.leaf = bvt_last_leaf(index->tree);
}

/* The keys before `rough` are equal throughout the tie, and are left null. */
static void
add_to_sort(BvtTies *ties, const HeldMatch *held, int rough)
{
	BvtSearch *search = ties->search;
	MemoryContext caller = MemoryContextSwitchTo(search->row_context);
	TupleTableSlot *slot = ExecClearTuple(ties->input);
	BvtColumnSet wanted = 0;
	Datum values[INDEX_MAX_KEYS];
	bool isnull[INDEX_MAX_KEYS];

	for (int i = rough; i < ties->nkeys; i++)
		wanted |= BVT_COLUMN(ties->columns[i].column);
	if (bvt_row_values(&search->heap, &held->match.row, held->match.leaf, wanted, values, isnull))
	{
		for (int i = 0; i < ties->nkeys; i++)
		{
			slot->tts_values[i] = values[ties->columns[i].column];
			slot->tts_isnull[i] = i < rough || isnull[ties->columns[i].column];
		}
		slot->tts_values[ties->nkeys] = PointerGetDatum(held);
		slot->tts_isnull[ties->nkeys] = false;
		tuplesort_puttupleslot(ties->sort, ExecStoreVirtualTuple(slot));
	}
	MemoryContextSwitchTo(caller);
}

static bool
next_from_sort(BvtTies *ties, BvtMatch *match)
{
	HeldMatch *held = ties->first;
	const char *bytes;
	bool isnull;

	if (!tuplesort_gettupleslot(ties->sort, true, false, ties->output, NULL))
	{
		tuplesort_reset(ties->sort);
		return false;
	}
	bytes = DatumGetPointer(slot_getattr(ties->output, ties->nkeys + 1, &isnull));
	memcpy((char *) held + VARHDRSZ, VARDATA_ANY(bytes), VARSIZE_ANY_EXHDR(bytes));
	*match = held->match;
	match->row.values = held->space;
	match->row.payload =
		(const uint8 *) held + VARHDRSZ + VARSIZE_ANY_EXHDR(bytes) - match->row.payload_size;
	return true;
}

/* The first key on which the row may tie with an unequal one, or -1. */
static int
first_rough_key(const BvtTies *ties, const BvtRow *row)
{
	for (int i = 0; i < ties->nkeys; i++)
	{
		const BvtColumn *column = &ties->search->index->columns[ties->columns[i].column];
		const BvtSorting *sorting = column->type->sorting;

		if (row->flags & BVT_FLAGS(column->axis))
			continue;
		if (sorting->is_rough != NULL
		        ? sorting->is_rough(column, row->values)
		        : row->payload_size > 0 && !bvt_column_is_plain(row, ties->columns[i].column))
			return i;
	}
	return -1;
}

static bool
read_ahead(BvtTies *ties)
{
	do
		ties->has_ahead = bvt_next_sorted_row(ties->search->index->tree, &ties->ahead.row);
	while (ties->has_ahead && !bvt_judge(ties->search, &ties->ahead));
	return ties->has_ahead;
}

/* Reads another match.  Does it tie with the first, on the keys up to the rough one? */
static bool
tie_goes_on(BvtTies *ties, int rough)
{
	if (!read_ahead(ties))
		return false;
	for (int i = 0; i <= rough; i++)
		if (!bvt_rows_tie(&ties->keys[i], &ties->first->match.row, &ties->ahead.row))
			return false;
	return true;
}

/* Of the first row, the one ahead, and all that follow them in the same tie. */
static void
sort_tie(BvtTies *ties, int rough)
{
	if (ties->sort == NULL)
		begin_sort(ties);
	add_to_sort(ties, ties->first, rough);
	do
	{
		hold(ties->search->index, &ties->ahead, ties->other);
		add_to_sort(ties, ties->other, rough);
	} while (tie_goes_on(ties, rough));
	tuplesort_performsort(ties->sort);
	ties->is_draining = true;
}

bool
bvt_next_in_true_order(BvtTies *ties, BvtMatch *match)
{
	for (;;)
	{
		int rough;

		bvt_begin_row(ties->search);
		if (ties->is_draining && next_from_sort(ties, match))
			return true;
		ties->is_draining = false;
		if (!ties->has_ahead && !read_ahead(ties))
			return false;
		ties->has_ahead = false;
		*match = ties->ahead;
		rough = first_rough_key(ties, &match->row);
		if (rough < 0)
			return true;

		hold(ties->search->index, match, ties->first);
		*match = ties->first->match;
		if (!tie_goes_on(ties, rough))
			return true;
		sort_tie(ties, rough);
	}
}
