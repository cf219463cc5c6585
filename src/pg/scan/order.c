/*
 * ORDER BY distance.  The tree gives rows in the order of their distances, or of
 * lower bounds on them.  reorder.c then finds the true order.
 */
#include "postgres.h"

#include "utils/float.h"
#include "utils/memutils.h"

#include "pg/index/rows.h"
#include "pg/scan/scan.h"

/* Fails for a null.  A row that is gone from the table gets one too.  Nobody will see it. */
static bool
call_operator(IndexScanDesc scan, ScanKey key, const BvtRow *row, double *distance)
{
	BvtScan *state = scan->opaque;
	MemoryContext caller = MemoryContextSwitchTo(state->order.call_context);
	int column = key->sk_attno - 1;
	Datum values[INDEX_MAX_KEYS];
	bool isnull[INDEX_MAX_KEYS];
	bool exists = bvt_row_values(scan, row, BVT_COLUMN(column), values, isnull) && !isnull[column];

	if (exists)
	{
		LOCAL_FCINFO(call, 2);
		Datum result;

		InitFunctionCallInfoData(*call, &key->sk_func, 2, key->sk_collation, NULL, NULL);
		call->args[0] = (NullableDatum){values[column], false};
		call->args[1] = (NullableDatum){key->sk_argument, false};
		result = FunctionCallInvoke(call);
		exists = !call->isnull;
		if (exists)
			*distance = DatumGetFloat8(result);
	}
	MemoryContextSwitchTo(caller);
	MemoryContextReset(state->order.call_context);
	return exists;
}

static inline BvtAccuracy
measure_key(const BvtOrder *order, int which, const BvtRow *row, double *distance)
{
	const BvtOrdering *ordering = &order->orderings[which];
	ScanKey key = &order->scan->orderByData[which];

	if (ordering->is_null || (row->flags & BVT_NULL_FLAG(ordering->column->axis)))
		return BVT_NO_DISTANCE;
	if (ordering->estimate != NULL)
		return ordering->estimate(ordering, row, distance);
	if (ordering->split_distance != NULL)
	{
		double remainder;

		*distance = ordering->split_distance(ordering, row, &remainder);
		return remainder == 0 ? BVT_EXACTLY : BVT_AT_LEAST;
	}
	if (row->payload_size > 0 && ordering->column->type->may_be_lossy &&
	    !bvt_column_is_plain(row, key->sk_attno - 1))
		return call_operator(order->scan, key, row, distance) ? BVT_EXACTLY : BVT_NO_DISTANCE;
	*distance = ordering->distance(ordering, row);
	return BVT_EXACTLY;
}

BvtDistance
bvt_exact_distance(IndexScanDesc scan, int which, const BvtRow *row)
{
	const BvtOrder *order = &((BvtScan *) scan->opaque)->order;
	const BvtOrdering *ordering = &order->orderings[which];
	BvtDistance distance = {0};
	BvtAccuracy accuracy = measure_key(order, which, row, &distance.value);

	if (accuracy != BVT_AT_LEAST)
		distance.isnull = accuracy == BVT_NO_DISTANCE;
	else if (ordering->split_distance != NULL)
		ordering->split_distance(ordering, row, &distance.remainder);
	else
		distance.isnull = !call_operator(scan, &scan->orderByData[which], row, &distance.value);
	return distance;
}

/* The core's orderings start at the leading key. */
static bool
measure(BvtDistanceFunction *distances, int which, const BvtRow *row, double *distance)
{
	const BvtOrder *order = (BvtOrder *) distances;

	return measure_key(order, order->leading + which, row, distance) != BVT_NO_DISTANCE;
}

/*
 * If all origins are null, any order will do.  The core ranks nulls last, and so
 * would read every page before it returned a row.  To it they are all infinite.
 */
static double
infinite_bound(const BvtMetric *metric, const BvtSpan *box)
{
	return get_float8_infinity();
}

static bool
measure_from_null(BvtDistanceFunction *distances, int which, const BvtRow *row, double *distance)
{
	*distance = get_float8_infinity();
	return true;
}

void
bvt_set_ordering(const BvtIndex *index, ScanKey key, BvtOrdering *ordering)
{
	const BvtColumn *column = &index->columns[key->sk_attno - 1];
	BvtMetric *metric = &ordering->metric;

	ordering->column = column;
	ordering->strategy = key->sk_strategy;
	ordering->function = &key->sk_func;
	ordering->is_null = (key->sk_flags & SK_ISNULL) != 0;
	ordering->estimate = NULL;
	ordering->split_distance = NULL;
	metric->axis = column->axis;
	metric->norm = BVT_NORM_MAX;
	metric->nterms = 0;
	metric->odd_bound = -get_float8_infinity();
	metric->bound = infinite_bound;
	metric->localize = NULL;
	metric->arg = ordering;
	if (!ordering->is_null)
		column->type->set_ordering(ordering, key->sk_argument);
}

BvtStatus
bvt_start_order(IndexScanDesc scan)
{
	BvtScan *state = scan->opaque;
	BvtOrder *order = &state->order;
	int count = scan->numberOfOrderBys;
	bool may_be_lossy = false;
	bool has_estimates = false;
	bool has_splits = false;

	order->scan = scan;
	for (int i = 0; i < count; i++)
	{
		bvt_set_ordering(state->index, &scan->orderByData[i], &order->orderings[i]);
		may_be_lossy |= order->orderings[i].column->type->may_be_lossy;
		has_estimates |= order->orderings[i].estimate != NULL;
		has_splits |= order->orderings[i].split_distance != NULL;
	}
	if (order->call_context == NULL && (may_be_lossy || has_estimates))
		order->call_context =
			AllocSetContextCreate(state->scan_context, "bvtree distance", ALLOCSET_DEFAULT_SIZES);

	/* From a null origin all rows tie, so the next key alone decides. */
	order->leading = 0;
	while (order->leading < count - 1 && order->orderings[order->leading].is_null)
		order->leading++;
	order->distances = (BvtDistanceFunction){
		.orderings = count - order->leading,
		.may_fail = may_be_lossy,
		.distance = order->orderings[order->leading].is_null ? measure_from_null : measure};
	order->waiting = (BvtWaiting){0};

	/*
	 * The executor could reorder too, but the rows lose their TIDs in its queue, which breaks
	 * FOR UPDATE.  Nor can it do so in an index-only scan, after a null, or for other types.
	 */
	if (has_splits || has_estimates)
		bvt_start_reordering(scan);
	return bvt_start_nearest(state->index->tree, &state->filter.window, state->options,
	                         &order->orderings[order->leading].metric, &order->distances);
}

/* The tree's next row.  Sets the scan's distances, and whether they are only bounds. */
bool
bvt_next_by_bound(IndexScanDesc scan, BvtRow *row)
{
	BvtScan *state = scan->opaque;
	const BvtOrder *order = &state->order;
	double leading;
	bool isnull;

	if (!(state->ball.is_used ? bvt_next_in_ball(scan, row, &leading, &isnull)
	                          : bvt_next_nearest(state->index->tree, row, &leading, &isnull)))
		return false;
	scan->xs_recheckorderby = false;
	for (int i = 0; i < scan->numberOfOrderBys; i++)
	{
		const BvtOrdering *ordering = &order->orderings[i];
		double distance = leading;
		BvtAccuracy accuracy = isnull || ordering->is_null ? BVT_NO_DISTANCE : BVT_EXACTLY;

		if (i != order->leading || ordering->estimate != NULL || ordering->split_distance != NULL)
			accuracy = measure_key(order, i, row, &distance);
		scan->xs_orderbyvals[i] = Float8GetDatum(distance);
		scan->xs_orderbynulls[i] = accuracy == BVT_NO_DISTANCE;
		scan->xs_recheckorderby |= accuracy == BVT_AT_LEAST;
	}
	return true;
}
