/*
 * A row is measured when the tree gives it, and waits until the tree's bounds reach its
 * distances.  No row that is still to come is nearer then.
 */
#include "postgres.h"

#include "lib/pairingheap.h"
#include "utils/float.h"

#include "pg/index/rows.h"
#include "pg/scan/reorder.h"

/* The row's values and payload follow the distances. */
typedef struct WaitingRow
{
	pairingheap_node node;
	BvtMatch match;
	BvtDistance distances[FLEXIBLE_ARRAY_MEMBER];
} WaitingRow;

typedef struct Reordering
{
	BvtSource source;
	BvtNearest *nearest;
	pairingheap *rows;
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

static void
add_row(Reordering *reordering, const BvtMatch *match)
{
	const BvtNearest *nearest = reordering->nearest;
	const BvtIndex *index = nearest->search->index;
	size_t head_size = offsetof(WaitingRow, distances) + nearest->nkeys * sizeof(BvtDistance);
	char *space = MemoryContextAlloc(nearest->search->start_context,
	                                 head_size + bvt_row_size(index, &match->row));
	WaitingRow *copy = (WaitingRow *) space;

	copy->match = (BvtMatch){bvt_copy_row(index, &match->row, space + head_size), match->verdict,
	                         bvt_last_leaf(index->tree)};
	for (int i = 0; i < nearest->nkeys; i++)
		copy->distances[i] = bvt_exact_distance(nearest, i, &match->row);
	pairingheap_add(reordering->rows, &copy->node);
}

static bool
first_is_due(const Reordering *reordering)
{
	return !pairingheap_is_empty(reordering->rows) &&
	       compare_keys(((WaitingRow *) pairingheap_first(reordering->rows))->distances,
	                    reordering->bounds, reordering->nearest->nkeys) <= 0;
}

static bool
next_reordered(BvtSource *source, BvtMatch *match)
{
	Reordering *reordering = (Reordering *) source;
	BvtNearest *nearest = reordering->nearest;

	bvt_begin_row(nearest->search);
	if (reordering->returned != NULL)
		pfree(reordering->returned);
	reordering->returned = NULL;

	while (!reordering->has_all && !first_is_due(reordering))
	{
		if (!nearest->source.next(&nearest->source, match))
			reordering->has_all = true;
		else if (bvt_distance_bounds(nearest, &match->row, reordering->bounds) &&
		         pairingheap_is_empty(reordering->rows))
			return true;
		else
			add_row(reordering, match);
	}
	if (pairingheap_is_empty(reordering->rows))
		return false;
	reordering->returned = (WaitingRow *) pairingheap_remove_first(reordering->rows);
	*match = reordering->returned->match;
	return true;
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
