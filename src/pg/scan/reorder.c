/*
 * From the order of lower bounds to that of true distances.
 * A row is measured when the tree gives it, and waits until the
 * tree's bounds reach its distances.  No row that is still to come is nearer then.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/float.h"
#include "utils/memutils.h"

#include "pg/scan/scan.h"

/* The row's values and payload follow the distances. */
typedef struct WaitingRow
{
	pairingheap_node node;
	BvtRow row;
	BlockNumber leaf;
	BvtDistance distances[FLEXIBLE_ARRAY_MEMBER];
} WaitingRow;

static int
compare_distances(BvtDistance a, BvtDistance b)
{
	int order;

	if (a.isnull || b.isnull)
		return (int) a.isnull - (int) b.isnull;
	order = float8_cmp_internal(a.value, b.value);
	return order != 0 ? order : float8_cmp_internal(a.remainder, b.remainder);
}

/* The heap has its greatest node first. */
static int
compare_rows(const pairingheap_node *a, const pairingheap_node *b, void *argument)
{
	IndexScanDesc scan = argument;
	int order = 0;

	for (int i = 0; i < scan->numberOfOrderBys && order == 0; i++)
		order = compare_distances(((const WaitingRow *) b)->distances[i],
		                          ((const WaitingRow *) a)->distances[i]);
	return order;
}

/* In the search's memory context. */
void
bvt_start_reordering(IndexScanDesc scan)
{
	BvtScan *state = scan->opaque;

	state->order.waiting = (BvtWaiting){.rows = pairingheap_allocate(compare_rows, scan)};
}

static void
add_row(IndexScanDesc scan, const BvtRow *row)
{
	BvtScan *state = scan->opaque;
	const BvtRowLayout *row_layout = bvt_row_layout(state->index->tree);
	size_t head_size =
		offsetof(WaitingRow, distances) + scan->numberOfOrderBys * sizeof(BvtDistance);
	size_t values_size = (row_layout->axes + row_layout->extras) * sizeof(uint64);
	char *space =
		MemoryContextAlloc(state->search_context, head_size + values_size + row->payload_size);
	WaitingRow *copy = (WaitingRow *) space;

	copy->row = *row;
	copy->leaf = bvt_last_leaf(state->index->tree);
	copy->row.values = memcpy(space + head_size, row->values, values_size);
	if (row->payload_size > 0)
		copy->row.payload =
			memcpy(space + head_size + values_size, row->payload, row->payload_size);
	for (int i = 0; i < scan->numberOfOrderBys; i++)
		copy->distances[i] = bvt_exact_distance(scan, i, row);
	pairingheap_add(state->order.waiting.rows, &copy->node);
}

/* The scan's distances are still the bounds of the tree's last row. */
static bool
is_due(IndexScanDesc scan, const WaitingRow *row)
{
	int order = 0;

	for (int i = 0; i < scan->numberOfOrderBys && order == 0; i++)
		order = compare_distances(row->distances[i],
		                          (BvtDistance){.value = DatumGetFloat8(scan->xs_orderbyvals[i]),
		                                        .isnull = scan->xs_orderbynulls[i]});
	return order <= 0;
}

/* The row stays valid until the next call.  The executor is given nothing to recheck. */
bool
bvt_next_reordered(IndexScanDesc scan, BvtRow *row)
{
	BvtWaiting *waiting = &((BvtScan *) scan->opaque)->order.waiting;

	if (waiting->returned != NULL)
		pfree(waiting->returned);
	waiting->returned = NULL;

	while (!waiting->has_all && (pairingheap_is_empty(waiting->rows) ||
	                             !is_due(scan, (WaitingRow *) pairingheap_first(waiting->rows))))
	{
		CHECK_FOR_INTERRUPTS();
		if (!bvt_next_by_bound(scan, row))
			waiting->has_all = true;
		else if (bvt_judge(scan->opaque, row) == BVT_NO)
			MemoryContextReset(((BvtScan *) scan->opaque)->row_context);
		else if (scan->xs_recheckorderby || !pairingheap_is_empty(waiting->rows))
			add_row(scan, row);
		else
			return true;
	}
	scan->xs_recheckorderby = false;
	if (pairingheap_is_empty(waiting->rows))
		return false;
	waiting->returned = pairingheap_remove_first(waiting->rows);
	*row = ((WaitingRow *) waiting->returned)->row;
	waiting->leaf = ((WaitingRow *) waiting->returned)->leaf;
	return true;
}
