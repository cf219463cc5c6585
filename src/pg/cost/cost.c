/*
 * What a scan costs, in the units and by the customs of the server's B-tree.  The constants are
 * in operators, and are fitted to the times of cached scans beside those of a sequential scan.
 */
#include "postgres.h"

#include <math.h>

#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "utils/selfuncs.h"
#include "utils/spccache.h"

#include "pg/cost/correlation.h"
#include "pg/cost/cost.h"
#include "pg/cost/scan_estimate.h"
#include "pg/cost/shape_clauses.h"

/* A page on the way down costs what the server charges a B-tree, which should win a tie. */
#define SCAN_START_COST 100
#define DESCENT_PAGE_COST 50

/* Each further leaf is tested whole, by the kernels. */
#define LEAF_COST 200

/* For each row: to hand it out of TID order, to unpack a value, and to compare by a collation. */
#define ROW_COST 6
#define VALUE_COST 0.5
#define SLOW_TEST_COST 20

/* For each row of a plain scan that lies on another heap page: to find that in a buffer. */
#define PAGE_JUMP_COST 30

/* For fetching a row from a heap page that is in a buffer. */
#define CACHED_ROW_COST 20

/* For each row of an index-only scan: a second look at the visibility map, and for each column. */
#define INDEX_ONLY_COST 4
#define COLUMN_COST 2

/* For each row of an ordered scan: its rank, and its turn in the queue. */
#define ORDERED_ROW_COST 20

/* Each dimension beyond two multiplies the leaves that lie as near as the nearest row. */
#define NEAR_LEAVES_GROWTH 1.5

/* Of reading so many leaves in each scan, of which later scans find some cached. */
static Cost
leaves_cost(PlannerInfo *root, IndexOptInfo *info, double leaves, double loop_count)
{
	double fetched = leaves;
	double random_cost;

	get_tablespace_page_costs(info->reltablespace, &random_cost, NULL);
	if (loop_count > 1)
		fetched =
			index_pages_fetched(leaves * loop_count, info->pages, info->pages, root) / loop_count;
	return fetched * random_cost +
	       (DESCENT_PAGE_COST + (leaves - 1) * LEAF_COST) * cpu_operator_cost;
}

static bool
is_index_only(IndexPath *path)
{
	return path->indexinfo->amhasgettuple && path->path.pathtype == T_IndexOnlyScan;
}

/*
 * The server makes a bitmap scan from a plain scan's path, at the same cost.  So the planner's hook
 * has it cost a large scan once more, with amhasgettuple off: see add_bitmap_paths().
 */
static Cost
row_cost(IndexPath *path, const BvtScanEstimate *estimate, BvtHeapOrder order)
{
	IndexOptInfo *info = path->indexinfo;
	double operators =
		ROW_COST + estimate->values * VALUE_COST + estimate->slow_tests * SLOW_TEST_COST;
	double from_heap = order.jumps * PAGE_JUMP_COST;

	if (path->indexorderbys != NIL)
		operators += ORDERED_ROW_COST;
	if (is_index_only(path))
		operators += INDEX_ONLY_COST + list_length(info->rel->reltarget->exprs) * COLUMN_COST +
		             (1 - info->rel->allvisfrac) * 2 * from_heap;
	else if (info->amhasgettuple)
		operators += from_heap;
	return cpu_index_tuple_cost + operators * cpu_operator_cost;
}

/*
 * The server takes most windows to be small, and so scans GiST for them.  Were our true count
 * charged a random read for each row, it would turn to plans that do many times the work in the
 * table's order.  So it is told of the rows that it expects, and we charge for the rest as cached.
 * That is needless if the table is not read, or if reading all of it costs less.
 */
static double
rows_to_report(IndexPath *path, const BvtScanEstimate *estimate)
{
	RelOptInfo *table = path->indexinfo->rel;
	double from_heap = is_index_only(path) ? 1 - table->allvisfrac : 1;

	if (estimate->rows * from_heap <= estimate->expected_rows ||
	    estimate->rows * CACHED_ROW_COST * cpu_operator_cost > table->pages * seq_page_cost)
		return estimate->rows;
	return estimate->expected_rows;
}

static Cost
cached_row_cost(RelOptInfo *table)
{
	return cpu_tuple_cost + table->baserestrictcost.per_tuple + CACHED_ROW_COST * cpu_operator_cost;
}

static void
cost_scan(PlannerInfo *root, IndexPath *path, double loop_count, Cost *startup_cost,
          Cost *total_cost, Selectivity *selectivity, double *correlation, double *pages)
{
	IndexOptInfo *info = path->indexinfo;
	const BvtScanEstimate *estimate = bvt_estimate_scan(root, path);
	double leaves = Max(1.0, estimate->leaves);
	double rows = clamp_row_est(estimate->rows);
	double reported = clamp_row_est(rows_to_report(path, estimate));
	BvtHeapOrder order = bvt_heap_order(root, path, rows);
	Cost of_leaves = leaves_cost(root, info, leaves, loop_count);

	*startup_cost =
		(SCAN_START_COST + estimate->height * DESCENT_PAGE_COST) * cpu_operator_cost +
		index_other_operands_eval_cost(root, get_quals_from_indexclauses(path->indexclauses)) +
		index_other_operands_eval_cost(root, path->indexorderbys);
	*total_cost = *startup_cost + of_leaves + rows * row_cost(path, estimate, order) +
	              (rows - reported) * cached_row_cost(info->rel);
	if (estimate->ordered_axes > 2)
		*startup_cost +=
			of_leaves *
			Min(1.0, (pow(NEAR_LEAVES_GROWTH, estimate->ordered_axes - 2) - 1) / leaves);

	*selectivity = Min(1.0, reported / Max(1.0, info->rel->tuples));
	*correlation = order.correlation;

	/* The planner sizes parallel scans by this, and an ordered scan is not divided. */
	*pages = path->indexorderbys != NIL ? 0 : leaves;
}

void
bvtcostestimate(PlannerInfo *root, IndexPath *path, double loop_count, Cost *startup_cost,
                Cost *total_cost, Selectivity *selectivity, double *correlation, double *pages)
{
	bvt_use_shape_operators(root, path);
	cost_scan(root, path, loop_count, startup_cost, total_cost, selectivity, correlation, pages);
}
