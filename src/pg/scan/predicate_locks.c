/*
 * A serializable scan's predicate locks.  The core makes lock keys of the window, and
 * we lock them as if they were page numbers, before any leaf is read.  An insert
 * looks for them after it has written.  So either it finds the lock, or the scan
 * finds its row, and the table reports the conflict.
 */
#include "postgres.h"

#include <math.h>

#include "access/xact.h"
#include "storage/predicate.h"
#include "utils/float.h"
#include "utils/snapmgr.h"

#include "pg/scan/scan.h"

/* A scan by distance locks a ball of so many rows, then wider ones, and then its whole window. */
#define FIRST_BALL 16
#define BALL_GROWTH 8
#define LAST_BALL 1024

/*
 * An index of format 1 may be written by a session that still runs release 1.0, and
 * looks for no lock keys.  In a young one, a column with an axis choice may yet be given other
 * axes.
 */
static bool
can_use_lock_keys(const BvtIndex *index)
{
	if (bvt_format(index->tree) == 1)
		return false;
	for (int i = 0; i < index->nkeys; i++)
		if (index->columns[i].type->choose_axes != NULL)
			return !bvt_is_young(index->tree);
	return true;
}

static void
lock_key(void *argument, uint32_t key)
{
	IndexScanDesc scan = argument;

	PredicateLockPage(scan->indexRelation, key, scan->xs_snapshot);
}

static void
lock_window(IndexScanDesc scan, const BvtWindow *window)
{
	BvtScan *state = scan->opaque;

	if (!bvt_lock_window(state->index->tree, window, lock_key, scan))
		PredicateLockRelation(scan->indexRelation, scan->xs_snapshot);
}

/* Once the filter is made, and before the search starts. */
void
bvt_lock_search(IndexScanDesc scan)
{
	BvtScan *state = scan->opaque;

	state->ball.is_used = false;
	if (!IsolationIsSerializable() || !IsMVCCSnapshot(scan->xs_snapshot))
		return;
	if (!can_use_lock_keys(state->index))
		PredicateLockRelation(scan->indexRelation, scan->xs_snapshot);
	else if (scan->numberOfOrderBys == 0)
		lock_window(scan, &state->filter.window);
	else
		state->ball = (BvtBall){true, true, FIRST_BALL, get_float8_nan(), get_float8_nan()};
}

/* Reads on, only to see how far the next ball should reach.  NaN stands for no limit. */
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
widen_ball(IndexScanDesc scan)
{
	BvtScan *state = scan->opaque;
	BvtTree *tree = state->index->tree;
	BvtBall *ball = &state->ball;
	const BvtMetric *metric = &state->order.orderings[state->order.leading].metric;
	BvtWindow window = state->filter.window;

	ball->returned = ball->radius;
	ball->radius =
		ball->next_rows <= LAST_BALL ? look_ahead(tree, ball->next_rows) : get_float8_nan();
	ball->next_rows *= BALL_GROWTH;

	/* A row that has just been added can come out of order, and the ball must not shrink. */
	ball->must_widen = isfinite(ball->radius) && !(ball->radius <= ball->returned);
	if (ball->must_widen)
		bvt_narrow_to_radius(tree, metric, ball->radius, &window);
	lock_window(scan, &window);
	if (bvt_start_nearest(tree, &state->filter.window, state->options, metric,
	                      &state->order.distances) != BVT_DONE)
		elog(ERROR, "the row layout has changed under a predicate lock");
}

/* As bvt_next_nearest(), but every place that is as near as the row has been locked. */
bool
bvt_next_in_ball(IndexScanDesc scan, BvtRow *row, double *distance, bool *isnull)
{
	BvtScan *state = scan->opaque;
	const BvtBall *ball = &state->ball;

	for (;;)
	{
		bool is_found = bvt_next_nearest(state->index->tree, row, distance, isnull);
		bool has_distance = is_found && !*isnull;

		if (has_distance && *distance <= ball->returned)
			continue;
		if (!ball->must_widen || (has_distance && *distance <= ball->radius))
			return is_found;
		widen_ball(scan);
	}
}
