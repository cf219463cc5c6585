/*
 * A sorted scan is a series of the core's, over windows that follow one another in its order.
 * Mostly there is just one.  There are two reasons for more.
 *
 * Keyset paging starts at a row (x, y, z).  The rows from there on lie in three *stages*:
 * a = x AND b = y AND c >= z; then a = x AND b > y; then a > x.
 *
 * Under SERIALIZABLE, a scan that stops early should not have taken predicate locks on its whole
 * window.  So it cuts a stage into *slabs* on its first key, and locks each before it reads it.
 */
#include "postgres.h"

#include "utils/lsyscache.h"

#include "pg/index/row_layout.h"
#include "pg/scan/predicate_locks.h"
#include "pg/scan/sorted.h"
#include "pg/scan/ties.h"

/* The first slab takes in so many rows.  After the largest, the rest is one slab. */
#define FIRST_SLAB_ROWS 16
#define SLAB_GROWTH 8
#define LAST_SLAB_ROWS 1024

struct BvtSorted
{
	BvtSource source;
	BvtSearch *search;
	BvtSortColumn *columns;
	BvtSortKey *sort_keys;
	BvtSortOrder order;
	BvtTies *ties;   /* null if coordinates always give the true order */
	bool is_reading; /* false if no row can lie in the window */

	ScanKey keys; /* the search's own, and then the stage's */
	int own_keys;
	int starts;     /* how many of the first columns have a start */
	int stage_keys; /* as many in the first stage, and one in the last */

	bool has_slabs;
	bool has_next_slab;
	uint64 slab_end; /* the last coordinate of the slab that is being read, if there is a next */
	int slab_rows;
};

bool
bvt_is_sort(ScanKey orderbys, int norderbys)
{
	for (int i = 0; i < norderbys; i++)
		if (bvt_is_sort_strategy(orderbys[i].sk_strategy))
			return true;
	return false;
}

static void
set_stage_keys(BvtSorted *sorted)
{
	for (int i = 0; i < sorted->stage_keys; i++)
	{
		const BvtSortColumn *column = &sorted->columns[i];
		ScanKey key = &sorted->keys[sorted->own_keys + i];

		*key = column->start;
		if (i < sorted->stage_keys - 1)
			key->sk_strategy = BTEqualStrategyNumber;
		else if (i == sorted->starts - 1)
			key->sk_strategy =
				column->is_descending ? BTLessEqualStrategyNumber : BTGreaterEqualStrategyNumber;
		else
			key->sk_strategy =
				column->is_descending ? BTLessStrategyNumber : BTGreaterStrategyNumber;
	}
}

/* The executor knows nothing of stages, so a row that the filter leaves in doubt could come twice.
 */
static bool
belongs_to_stage(BvtSorted *sorted, const BvtMatch *match)
{
	BvtSearch *search = sorted->search;
	MemoryContext caller = MemoryContextSwitchTo(search->row_context);
	bool belongs = true;

	for (int i = 0; i < sorted->stage_keys && belongs; i++)
	{
		ScanKey key = &sorted->keys[sorted->own_keys + i];
		int column = key->sk_attno - 1;
		Datum values[INDEX_MAX_KEYS];
		bool isnull[INDEX_MAX_KEYS];

		if (!OidIsValid(key->sk_func.fn_oid))
			fmgr_info_cxt(
				get_opcode(get_opfamily_member(search->index->store.index->rd_opfamily[column],
			                                   search->index->columns[column].input,
			                                   key->sk_subtype, (int16) key->sk_strategy)),
				&key->sk_func, search->start_context);
		belongs = bvt_row_values(&search->heap, &match->row, match->leaf, BVT_COLUMN(column),
		                         values, isnull) &&
		          !isnull[column] &&
		          DatumGetBool(FunctionCall2Coll(&key->sk_func, key->sk_collation, values[column],
		                                         key->sk_argument));
	}
	MemoryContextSwitchTo(caller);
	return belongs;
}

/* Keeps either the part of the window that ends at a coordinate of the first key, or all the rest.
 */
static void
cut_window(BvtWindow *window, const BvtSortKey *key, uint64 end, bool keeps_rest)
{
	BvtSpan *hull = &window->axis[key->axis].hull;
	bool keeps_high = keeps_rest != key->is_descending;

	if (keeps_rest && end == (keeps_high ? UINT64_MAX : 0))
		*hull = BVT_NO_SPAN;
	else if (keeps_high)
		hull->lo = Max(hull->lo, end + keeps_rest);
	else
		hull->hi = Min(hull->hi, end - keeps_rest);
	if (hull->lo > hull->hi)
		*hull = BVT_NO_SPAN;
	if (key->nulls_first == keeps_rest)
		window->flags &= ~BVT_NULL_FLAG(key->axis);
	if (!keeps_high)
		window->flags &= ~BVT_ODD_FLAG(key->axis);
}

/* Reads on in a scan that holds no predicate lock, only to see where the slab should end. */
static bool
find_slab_end(BvtSorted *sorted)
{
	const BvtSortKey *key = &sorted->sort_keys[0];
	BvtRow row = {0};

	for (int i = 0; i < sorted->slab_rows; i++)
		if (!bvt_next_sorted_row(sorted->search->index->tree, &row))
			return false;
	if (row.values == NULL || (row.flags & BVT_FLAGS(key->axis)))
		return false;

	/* The two zeros tie, and must lie in one slab. */
	sorted->slab_end = bvt_sort_coordinate(key, row.values[key->axis]);
	if (key->is_float && key->is_descending && sorted->slab_end == bvt_from_real(0))
		sorted->slab_end = bvt_from_real(-0.0);
	return true;
}

/* Cuts the stage's window down to its next slab. */
static BvtStatus
choose_slab(BvtSorted *sorted)
{
	BvtSearch *search = sorted->search;
	BvtWindow *window = &search->filter.window;

	if (sorted->has_next_slab)
		cut_window(window, &sorted->sort_keys[0], sorted->slab_end, true);
	if (bvt_start_sorted(search->index->tree, window, search->options, &sorted->order) != BVT_DONE)
		return BVT_STALE_ROW_LAYOUT;
	sorted->has_next_slab = sorted->slab_rows <= LAST_SLAB_ROWS && find_slab_end(sorted);
	if (sorted->has_next_slab)
	{
		cut_window(window, &sorted->sort_keys[0], sorted->slab_end, false);
		sorted->slab_rows *= SLAB_GROWTH;
	}
	return BVT_DONE;
}

/* On the search's filter, which is the stage's. */
static BvtStatus
start_reading(BvtSorted *sorted)
{
	BvtSearch *search = sorted->search;
	BvtIndex *index = search->index;

	sorted->is_reading = !search->filter.is_empty;
	if (!sorted->is_reading)
	{
		sorted->has_next_slab = false;
		return BVT_DONE;
	}
	for (int i = 0; i < sorted->order.nkeys; i++)
	{
		const BvtSortColumn *key = &sorted->columns[i];

		sorted->sort_keys[i] =
			bvt_sort_key(&index->columns[key->column], key->is_descending, key->nulls_first);
	}
	if (sorted->has_slabs && choose_slab(sorted) != BVT_DONE)
		return BVT_STALE_ROW_LAYOUT;
	bvt_take_predicate_locks(index, search->snapshot, &search->filter.window);
	return bvt_start_sorted(index->tree, &search->filter.window, search->options, &sorted->order);
}

static BvtStatus
start_window(BvtIndex *index, void *argument)
{
	BvtSorted *sorted = argument;

	set_stage_keys(sorted);
	bvt_make_filter(index, sorted->keys, sorted->own_keys + sorted->stage_keys,
	                &sorted->search->filter);
	return start_reading(sorted);
}

static bool
start_next_window(BvtSorted *sorted)
{
	MemoryContext caller;

	if (!sorted->has_next_slab)
	{
		if (sorted->stage_keys <= 1)
			return false;
		sorted->stage_keys--;
	}
	caller = MemoryContextSwitchTo(sorted->search->start_context);
	bvt_with_row_layout(sorted->search->index, start_window, sorted);
	MemoryContextSwitchTo(caller);
	return true;
}

static inline bool
next_in_window(BvtSorted *sorted, BvtMatch *match)
{
	if (sorted->ties != NULL)
		return bvt_next_in_true_order(sorted->ties, match);
	while (bvt_next_sorted_row(sorted->search->index->tree, &match->row))
		if (bvt_judge(sorted->search, match))
			return true;
	return false;
}

static bool
next_sorted(BvtSource *source, BvtMatch *match)
{
	BvtSorted *sorted = (BvtSorted *) source;

	do
		while (sorted->is_reading && next_in_window(sorted, match))
			if (match->verdict == BVT_YES || belongs_to_stage(sorted, match))
				return true;
	while (start_next_window(sorted));
	return false;
}

static void
read_orderbys(BvtSorted *sorted, ScanKey orderbys, int count)
{
	const BvtIndex *index = sorted->search->index;
	bool may_be_rough = false;

	if (count > INDEX_MAX_KEYS)
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
		        errmsg("a bvtree scan cannot sort by more than %d keys", INDEX_MAX_KEYS));
	sorted->columns = palloc(count * sizeof(BvtSortColumn));
	sorted->sort_keys = palloc(count * sizeof(BvtSortKey));
	sorted->order = (BvtSortOrder){sorted->sort_keys, count, (size_t) work_mem * 1024};
	for (int i = 0; i < count; i++)
	{
		sorted->columns[i] = bvt_read_sort_column(index, &orderbys[i]);
		may_be_rough |= bvt_may_be_rough(&index->columns[sorted->columns[i].column]);
		if (sorted->starts == i && sorted->columns[i].has_start)
			sorted->starts++;
	}
	if (may_be_rough)
		sorted->ties = bvt_begin_ties(sorted->search, sorted->columns, sorted->sort_keys, count);
}

BvtStatus
bvt_start_sorted_source(BvtSearch *search, ScanKey keys, int nkeys, ScanKey orderbys, int norderbys,
                        BvtSorted **result)
{
	BvtSorted *sorted = *result = palloc(sizeof(BvtSorted));

	*sorted = (BvtSorted){.source = {next_sorted},
	                      .search = search,
	                      .keys = keys,
	                      .own_keys = nkeys,
	                      .has_slabs = bvt_locks_by_window(search->index, search->snapshot),
	                      .slab_rows = FIRST_SLAB_ROWS};
	read_orderbys(sorted, orderbys, norderbys);
	if (sorted->starts == 0)
		return start_reading(sorted);

	sorted->stage_keys = sorted->starts;
	sorted->keys = palloc((nkeys + sorted->starts) * sizeof(ScanKeyData));
	for (int i = 0; i < nkeys; i++)
		sorted->keys[i] = keys[i];
	return start_window(search->index, sorted);
}

BvtSource *
bvt_sorted_source(BvtSorted *sorted)
{
	return &sorted->source;
}

void
bvt_end_sorted(BvtSorted *sorted)
{
	if (sorted->ties != NULL)
		bvt_end_ties(sorted->ties);
}
