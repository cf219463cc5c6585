#include "postgres.h"

#include <math.h>

#include "utils/float.h"

#include "core/api/predicate_locks.h"
#include "pg/scan/locked_radius.h"
#include "pg/scan/predicate_locks.h"

/* The first radius takes in so many rows.  After the last, the whole window is locked. */
#define FIRST_ROWS 16
#define GROWTH 8
#define LAST_ROWS 1024

LockedRadius *
bvt_make_locked_radius(BvtSearch *search, const BvtMetric *metric, BvtDistanceFunction *distances)
{
	LockedRadius *locked = palloc(sizeof(LockedRadius));

	*locked = (LockedRadius){.search = search,
	                         .metric = metric,
	                         .distances = distances,
	                         .must_widen = true,
	                         .next_rows = FIRST_ROWS,
	                         .radius = get_float8_nan(),
	                         .returned = get_float8_nan()};
	return locked;
}

/* Reads on, only to see how far the next radius should reach.  NaN stands for no limit. */
static double
look_ahead(BvtTree *tree, int rows)
{
	BvtRow row;
	double distance = 0;
	bool isnull;

	for (int i = 0; i < rows; i++)
		if (!bvt_next_nearest(tree, &row, &distance, &isnull) || isnull)
			return get_float8_nan();
	return distance;
}

/* The leaves that were read before the lock was taken prove nothing, so the search starts again. */
static void
widen(LockedRadius *locked)
{
	BvtSearch *search = locked->search;
	BvtTree *tree = search->index->tree;
	BvtWindow window = search->filter.window;

	locked->returned = locked->radius;
	locked->radius =
		locked->next_rows <= LAST_ROWS ? look_ahead(tree, locked->next_rows) : get_float8_nan();
	locked->next_rows *= GROWTH;

	/* A row that has just been added can come out of order, and the radius must not shrink. */
	locked->must_widen = isfinite(locked->radius) && !(locked->radius <= locked->returned);
	if (locked->must_widen)
		bvt_narrow_to_radius(tree, locked->metric, locked->radius, &window);
	bvt_take_predicate_locks(search->index, search->snapshot, &window);

	/* bvt_locks_by_window() is false of an index whose row layout may yet change. */
	if (bvt_start_nearest(tree, &search->filter.window, search->options, locked->metric,
	                      locked->distances) != BVT_DONE)
		elog(ERROR, "row layout changed under a predicate lock");
}

bool
bvt_next_in_locked_radius(LockedRadius *locked, BvtRow *row, double *distance, bool *isnull)
{
	for (;;)
	{
		bool is_found = bvt_next_nearest(locked->search->index->tree, row, distance, isnull);
		bool has_distance = is_found && !*isnull;

		if (has_distance && *distance <= locked->returned)
			continue;
		if (!locked->must_widen || (has_distance && *distance <= locked->radius))
			return is_found;
		widen(locked);
	}
}
