/*
 * Rows wait in a queue, in the order of the least distances that they can have.  The tree's latest
 * row is always among them, with the bound that it came with, so it stands for all that are still
 * to come.  The first row is returned once it is sure to be no farther than the second can be.
 * Until then it is measured more closely, and put back.  So a row that only ends a search for the
 * nearest few is never fetched from the heap.
 */
#include "postgres.h"

#include "lib/pairingheap.h"
#include "utils/float.h"

#include "pg/index/rows.h"
#include "pg/scan/reorder.h"

/* How closely a waiting row has been measured. */
typedef enum Measure
{
	BOUNDED,   /* its distances are the tree's lower bounds */
	BRACKETED, /* its one distance is a lower bound, and `most` an upper */
	EXACT
} Measure;

/* The row's values and payload follow the distances. */
typedef struct WaitingRow
{
	pairingheap_node node;
	BvtMatch match;
	Measure measure;
	double most;
	BvtDistance distances[FLEXIBLE_ARRAY_MEMBER];
} WaitingRow;

typedef struct Reordering
{
	BvtSource source;
	BvtNearest *nearest;
	pairingheap *rows;
	WaitingRow *latest;   /* null once it has left the queue, or been measured */
	WaitingRow *returned; /* the last one */
	bool has_all;
	BvtDistance bounds[FLEXIBLE_ARRAY_MEMBER]; /* of the tree's latest row */
} Reordering;

static int
compare_distances(BvtDistance a, BvtDistance b)
{
	int order;

	if (a.isnull || b.isnull)
		return (int) a.isnull - (int) b.isnull;
	order = float8_cmp_internal(a.value, b.value);
	return order != 0 ? order : float8_cmp_internal(a.remainder, b.remainder);
}

static int
compare_keys(const BvtDistance *a, const BvtDistance *b, int count)
{
	int order = 0;

	for (int i = 0; i < count && order == 0; i++)
		order = compare_distances(a[i], b[i]);
	return order;
}

/* A pairing heap has its greatest node first. */
static int
compare_rows(const pairingheap_node *a, const pairingheap_node *b, void *nearest)
{
	return compare_keys(((const WaitingRow *) b)->distances, ((const WaitingRow *) a)->distances,
	                    ((BvtNearest *) nearest)->nkeys);
}

static WaitingRow *
add_row(Reordering *reordering, const BvtMatch *match, Measure measure)
{
	const BvtNearest *nearest = reordering->nearest;
	const BvtIndex *index = nearest->search->index;
	size_t head_size = offsetof(WaitingRow, distances) + nearest->nkeys * sizeof(BvtDistance);
	char *space = MemoryContextAlloc(nearest->search->start_context,
	                                 head_size + bvt_row_size(index, &match->row));
	WaitingRow *copy = (WaitingRow *) space;

	copy->match = (BvtMatch){bvt_copy_row(index, &match->row, space + head_size), match->verdict,
	                         bvt_last_leaf(index->tree)};
	copy->measure = measure;
	memcpy(copy->distances, reordering->bounds, nearest->nkeys * sizeof(BvtDistance));
	pairingheap_add(reordering->rows, &copy->node);
	return copy;
}

/* For the row that has just been taken from the front of the queue. */
static bool
is_surely_nearest(const Reordering *reordering, const WaitingRow *row)
{
	if (row->measure != BRACKETED)
		return row->measure == EXACT;
	return pairingheap_is_empty(reordering->rows) ||
	       compare_distances((BvtDistance){.value = row->most},
	                         ((WaitingRow *) pairingheap_first(reordering->rows))->distances[0]) <=
	           0;
}

static void
measure_closer(const BvtNearest *nearest, WaitingRow *row)
{
	if (row->measure == BOUNDED && nearest->nkeys == 1 && nearest->orderings[0].bracket != NULL)
	{
		row->measure = bvt_bracket_distance(nearest, &row->match, row->distances, &row->most)
		                   ? BRACKETED
		                   : EXACT;
		return;
	}
	for (int i = 0; i < nearest->nkeys; i++)
		row->distances[i] = bvt_exact_distance(nearest, i, &row->match);
	row->measure = EXACT;
}

static bool
next_reordered(BvtSource *source, BvtMatch *match)
{
	Reordering *reordering = (Reordering *) source;
	BvtNearest *nearest = reordering->nearest;

	if (reordering->returned != NULL)
		pfree(reordering->returned);
	reordering->returned = NULL;

	for (;;)
	{
		WaitingRow *first;

		bvt_begin_row(nearest->search);
		if (reordering->latest == NULL && !reordering->has_all)
		{
			if (!nearest->source.next(&nearest->source, match))
				reordering->has_all = true;
			else if (!bvt_distance_bounds(nearest, &match->row, reordering->bounds))
				reordering->latest = add_row(reordering, match, BOUNDED);
			else if (!pairingheap_is_empty(reordering->rows))
				reordering->latest = add_row(reordering, match, EXACT);
			else
				return true;
		}
		if (pairingheap_is_empty(reordering->rows))
			return false;

		first = (WaitingRow *) pairingheap_remove_first(reordering->rows);
		if (first == reordering->latest)
			reordering->latest = NULL;
		if (is_surely_nearest(reordering, first))
		{
			reordering->returned = first;
			*match = first->match;
			return true;
		}
		measure_closer(nearest, first);
		pairingheap_add(reordering->rows, &first->node);
	}
}

BvtSource *
bvt_make_reordering(BvtNearest *nearest)
{
	Reordering *reordering =
		palloc0(offsetof(Reordering, bounds) + nearest->nkeys * sizeof(BvtDistance));

	reordering->source.next = next_reordered;
	reordering->nearest = nearest;
	reordering->rows = pairingheap_allocate(compare_rows, nearest);
	return &reordering->source;
}
