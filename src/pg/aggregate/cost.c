/* The node reads the leaves that an index scan would, and differs in what it does for each row. */
#include "postgres.h"

#include <math.h>

#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "parser/parsetree.h"
#include "utils/lsyscache.h"
#include "utils/spccache.h"

#include "pg/aggregate/cost.h"
#include "pg/cost/scan_estimate.h"

/* All in operators.  To start the node, and to search a leaf. */
#define START_COST 600
#define LEAF_COST 200

/* For each row and each key or aggregate, in a batch. */
#define WORD_COST 0.5

/* For a row that goes alone, and for each of its keys and aggregates. */
#define ALONE_COST 16
#define DATUM_COST 4

/* For each row and each condition that has a test, or that compares by a collation. */
#define TEST_COST 2
#define SLOW_TEST_COST 20

/* For each group and each key or aggregate. */
#define GROUP_COST 8

/* For a row whose visibility is tested in the heap: in the heap's order, or in the index's. */
#define VISIT_COST 12
#define RANDOM_VISIT_COST 40

/* A string or a numeric that is longer than this, on average, is taken to be lossy. */
#define PLAIN_WIDTH 12

bool
bvt_can_aggregate_pay(double rows)
{
	return rows * (cpu_index_tuple_cost + cpu_tuple_cost) >= START_COST * cpu_operator_cost;
}

static bool
is_mostly_lossy(PlannerInfo *root, const BvtIndex *index, IndexOptInfo *info, int column)
{
	AttrNumber source = (AttrNumber) info->indexkeys[column];

	if (column >= index->nkeys)
		return !TupleDescAttr(index->desc, column)->attbyval;
	if (!index->columns[column].type->may_be_lossy)
		return false;
	return (source != 0 ? get_attavgwidth(planner_rt_fetch(info->rel->relid, root)->relid, source)
	                    : get_attavgwidth(info->indexoid, (AttrNumber) (column + 1))) > PLAIN_WIDTH;
}

/* Will most rows be taken one at a time, as Datums? */
static bool
needs_datums(PlannerInfo *root, const BvtIndex *index, CustomPath *path, IndexPath *scan)
{
	ListCell *expression;
	ListCell *cell;

	forboth(expression, path->path.pathtarget->exprs, cell, path->custom_private)
	{
		int column = lfirst_int(cell);
		BvtAggregateKind kind = IsA(lfirst(expression), Aggref)
		                            ? bvt_aggregate_kind(lfirst(expression))
		                            : BVT_NO_AGGREGATE;

		if (column == BVT_NO_COLUMN || (kind == BVT_COUNT && column < index->nkeys))
			continue;
		if (!bvt_aggregates_words(kind, index, column) ||
		    is_mostly_lossy(root, index, scan->indexinfo, column))
			return true;
	}
	foreach (cell, scan->indexclauses)
		if (is_mostly_lossy(root, index, scan->indexinfo, lfirst_node(IndexClause, cell)->indexcol))
			return true;
	return false;
}

/* A window settles the comparisons of a scalar.  Other operators may have a test for each row. */
static int
count_tests(const BvtIndex *index, IndexPath *scan)
{
	int tests = 0;
	ListCell *cell;

	foreach (cell, scan->indexclauses)
		tests += !index->columns[lfirst_node(IndexClause, cell)->indexcol].type->has_comparisons;
	return tests;
}

/*
 * Rows on pages that are not all-visible are looked up in the table.  In the table's order, a
 * page costs what it does in a bitmap scan.
 */
static Cost
cost_of_table_visits(RelOptInfo *table, double rows, bool is_in_order)
{
	double pages = Max(1.0, table->pages);
	double visits = rows * (1 - table->allvisfrac);
	double fetched = pages * (1 - table->allvisfrac) * (1 - exp(-rows / pages));
	double random_cost;
	double sequential_cost;

	get_tablespace_page_costs(table->reltablespace, &random_cost, &sequential_cost);
	if (!is_in_order)
		return fetched * random_cost + visits * RANDOM_VISIT_COST * cpu_operator_cost;
	return fetched * (random_cost - (random_cost - sequential_cost) * sqrt(fetched / pages)) +
	       visits * VISIT_COST * cpu_operator_cost;
}

/* What a scan of the index costs apart from its rows. */
static Cost
cost_of_leaves(IndexPath *scan, const BvtScanEstimate *estimate)
{
	double random_cost;

	get_tablespace_page_costs(scan->indexinfo->reltablespace, &random_cost, NULL);
	return scan->path.startup_cost +
	       Max(1.0, estimate->leaves) * (random_cost + LEAF_COST * cpu_operator_cost);
}

void
bvt_cost_aggregate(PlannerInfo *root, const BvtIndex *index, CustomPath *path)
{
	IndexPath *scan = linitial(path->custom_paths);
	const BvtScanEstimate *estimate = bvt_estimate_scan(root, scan);
	double rows = clamp_row_est(estimate->rows);
	int outputs = list_length(path->custom_private);
	bool by_datums = needs_datums(root, index, path, scan);
	Cost row_cost = (count_tests(index, scan) * TEST_COST + estimate->slow_tests * SLOW_TEST_COST +
	                 (by_datums ? ALONE_COST + outputs * DATUM_COST : outputs * WORD_COST)) *
	                cpu_operator_cost;
	Cost cost = cost_of_leaves(scan, estimate) + rows * row_cost +
	            cost_of_table_visits(path->path.parent, rows, !by_datums);

	scan->path.total_cost = cost;

	/* Each group is made, hashed and returned, before the Agg above does the same. */
	path->path.startup_cost =
		cost + (START_COST + path->path.rows * outputs * GROUP_COST) * cpu_operator_cost;
	path->path.total_cost = path->path.startup_cost + path->path.rows * cpu_tuple_cost;
}
