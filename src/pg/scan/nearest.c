#include "postgres.h"

#include "utils/float.h"

#include "pg/index/rows.h"
#include "pg/scan/nearest.h"
#include "pg/scan/ordering.h"
#include "pg/scan/predicate_locks.h"

/*
 * The row's operand for a key, in the current memory context.  Fails for a null, and for a row
 * that the snapshot cannot see, as its distance does not matter.
 */
static bool
get_operand(const BvtNearest *nearest, ScanKey key, const BvtRow *row, BlockNumber leaf,
            Datum *operand)
{
	int column = key->sk_attno - 1;
	Datum values[INDEX_MAX_KEYS];
	bool isnull[INDEX_MAX_KEYS];

	if (!bvt_row_values(&nearest->search->heap, row, leaf, BVT_COLUMN(column), values, isnull))
		return false;
	*operand = values[column];
	return !isnull[column];
}

/* Fails for a null. */
static bool
apply_operator(ScanKey key, Datum operand, double *distance)
{
	LOCAL_FCINFO(call, 2);
	Datum result;

	InitFunctionCallInfoData(*call, &key->sk_func, 2, key->sk_collation, NULL, NULL);
	call->args[0] = (NullableDatum){operand, false};
	call->args[1] = (NullableDatum){key->sk_argument, false};
	result = FunctionCallInvoke(call);
	if (!call->isnull)
		*distance = DatumGetFloat8(result);
	return !call->isnull;
}

/* Fails if the distance is null, or does not matter. */
static bool
call_operator(const BvtNearest *nearest, ScanKey key, const BvtRow *row, BlockNumber leaf,
              double *distance)
{
	MemoryContext caller = MemoryContextSwitchTo(nearest->call_context);
	Datum operand;
	bool exists =
		get_operand(nearest, key, row, leaf, &operand) && apply_operator(key, operand, distance);

	MemoryContextSwitchTo(caller);
	MemoryContextReset(nearest->call_context);
	return exists;
}

bool
bvt_bracket_distance(const BvtNearest *nearest, const BvtMatch *match, BvtDistance *distance,
                     double *most)
{
	MemoryContext caller = MemoryContextSwitchTo(nearest->call_context);
	const BvtOrdering *ordering = nearest->orderings;
	bool is_bracketed = false;
	Datum operand;

	distance->isnull = !get_operand(nearest, nearest->keys, &match->row, match->leaf, &operand);
	if (!distance->isnull)
	{
		is_bracketed = ordering->bracket(ordering, operand, &distance->value, most);
		distance->isnull =
			!is_bracketed && !apply_operator(nearest->keys, operand, &distance->value);
	}
	MemoryContextSwitchTo(caller);
	MemoryContextReset(nearest->call_context);
	return is_bracketed;
}

static inline BvtAccuracy
measure_key(const BvtNearest *nearest, int which, const BvtRow *row, double *distance)
{
	const BvtOrdering *ordering = &nearest->orderings[which];
	ScanKey key = &nearest->keys[which];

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
		return call_operator(nearest, key, row, BVT_LAST_LEAF, distance) ? BVT_EXACTLY
		                                                                 : BVT_NO_DISTANCE;
	*distance = ordering->distance(ordering, row);
	return BVT_EXACTLY;
}

BvtDistance
bvt_exact_distance(const BvtNearest *nearest, int which, const BvtMatch *match)
{
	const BvtRow *row = &match->row;
	const BvtOrdering *ordering = &nearest->orderings[which];
	BvtDistance distance = {0};
	BvtAccuracy accuracy = measure_key(nearest, which, row, &distance.value);

	if (accuracy != BVT_AT_LEAST)
		distance.isnull = accuracy == BVT_NO_DISTANCE;
	else if (ordering->split_distance != NULL)
		ordering->split_distance(ordering, row, &distance.remainder);
	else
		distance.isnull =
			!call_operator(nearest, &nearest->keys[which], row, match->leaf, &distance.value);
	return distance;
}

bool
bvt_distance_bounds(const BvtNearest *nearest, const BvtRow *row, BvtDistance *bounds)
{
	bool are_exact = true;

	for (int i = 0; i < nearest->nkeys; i++)
	{
		const BvtOrdering *ordering = &nearest->orderings[i];
		BvtAccuracy accuracy =
			nearest->latest.isnull || ordering->is_null ? BVT_NO_DISTANCE : BVT_EXACTLY;

		bounds[i] = nearest->latest;
		if (i != nearest->leading || ordering->estimate != NULL || ordering->split_distance != NULL)
			accuracy = measure_key(nearest, i, row, &bounds[i].value);
		bounds[i].isnull = accuracy == BVT_NO_DISTANCE;
		are_exact &= accuracy != BVT_AT_LEAST;
	}
	return are_exact;
}

/* The core's orderings start at the leading key. */
static bool
measure(BvtDistanceFunction *distances, int which, const BvtRow *row, double *distance)
{
	const BvtNearest *nearest =
		(BvtNearest *) ((char *) distances - offsetof(BvtNearest, distances));

	return measure_key(nearest, nearest->leading + which, row, distance) != BVT_NO_DISTANCE;
}

/*
 * If all origins are null, any order will do.  The core ranks nulls last, and so
 * would read every page before it returned a row.  To it they are all infinite.
 */
static bool
measure_from_null(BvtDistanceFunction *distances, int which, const BvtRow *row, double *distance)
{
	*distance = get_float8_infinity();
	return true;
}

static bool
next_nearest(BvtSource *source, BvtMatch *match)
{
	BvtNearest *nearest = (BvtNearest *) source;
	BvtDistance *latest = &nearest->latest;

	while (nearest->locked != NULL ? bvt_next_in_locked_radius(nearest->locked, &match->row,
	                                                           &latest->value, &latest->isnull)
	                               : bvt_next_nearest(nearest->search->index->tree, &match->row,
	                                                  &latest->value, &latest->isnull))
		if (bvt_judge(nearest->search, match))
			return true;
	return false;
}

BvtNearest *
bvt_make_nearest(BvtSearch *search, ScanKey keys, int nkeys)
{
	BvtNearest *nearest = MemoryContextAlloc(search->context, sizeof(BvtNearest));

	*nearest = (BvtNearest){
		.source = {next_nearest},
		.search = search,
		.keys = keys,
		.nkeys = nkeys,
		.orderings = MemoryContextAllocZero(search->context, nkeys * sizeof(BvtOrdering))};
	return nearest;
}

static void
set_orderings(BvtNearest *nearest)
{
	BvtOrdering *orderings = nearest->orderings;
	bool may_be_lossy = false;
	bool has_estimates = false;
	bool has_splits = false;

	for (int i = 0; i < nearest->nkeys; i++)
	{
		bvt_set_ordering(nearest->search->index, &nearest->keys[i], &orderings[i]);
		may_be_lossy |= orderings[i].column->type->may_be_lossy;
		has_estimates |= orderings[i].estimate != NULL;
		has_splits |= orderings[i].split_distance != NULL;
	}
	nearest->has_bounds = has_splits || has_estimates;
	if (nearest->call_context == NULL && (may_be_lossy || has_estimates))
		nearest->call_context = AllocSetContextCreate(nearest->search->context, "bvtree distance",
		                                              ALLOCSET_DEFAULT_SIZES);

	/* From a null origin all rows tie, so the next key alone decides. */
	nearest->leading = 0;
	while (nearest->leading < nearest->nkeys - 1 && orderings[nearest->leading].is_null)
		nearest->leading++;
	nearest->distances = (BvtDistanceFunction){
		.orderings = nearest->nkeys - nearest->leading,
		.may_fail = may_be_lossy,
		.distance = orderings[nearest->leading].is_null ? measure_from_null : measure};
}

BvtStatus
bvt_start_nearest_source(BvtNearest *nearest)
{
	BvtSearch *search = nearest->search;
	const BvtMetric *metric;

	set_orderings(nearest);
	metric = &nearest->orderings[nearest->leading].metric;
	nearest->locked = NULL;
	if (bvt_locks_by_window(search->index, search->snapshot))
		nearest->locked = bvt_make_locked_radius(search, metric, &nearest->distances);
	else
		bvt_take_predicate_locks(search->index, search->snapshot, &search->filter.window);
	return bvt_start_nearest(search->index->tree, &search->filter.window, search->options, metric,
	                         &nearest->distances);
}
