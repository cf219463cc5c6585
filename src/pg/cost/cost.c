/* What a scan costs, in the units and by the customs of the server's B-tree. */
#include "postgres.h"

#include <math.h>

#include "access/htup_details.h"
#include "catalog/pg_statistic.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "utils/lsyscache.h"
#include "utils/selfuncs.h"
#include "utils/spccache.h"

#include "pg/cost/cost.h"
#include "pg/cost/scan_estimate.h"

/* In operators.  Searching a page is what the server charges a B-tree, which should win a tie. */
#define PAGE_SEARCH_COST 50
#define SCAN_START_COST 100

/* Each dimension beyond two multiplies the leaves that lie as near as the nearest row. */
#define NEAR_LEAVES_GROWTH 1.5

/* What the server takes off a B-tree's correlation if it has several columns. */
#define SEVERAL_COLUMNS_CORRELATION 0.75

/* For fewer rows than this the table's order is not worth looking up. */
#define FEW_ROWS 4

/* Of reading so many pages in each scan, of which later scans find some cached. */
static Cost
page_cost(PlannerInfo *root, IndexOptInfo *info, double pages, double loop_count)
{
	double fetched = pages;
	double random_cost;

	get_tablespace_page_costs(info->reltablespace, &random_cost, NULL);
	if (loop_count > 1)
		fetched =
			index_pages_fetched(pages * loop_count, info->pages, info->pages, root) / loop_count;
	return fetched * random_cost + pages * PAGE_SEARCH_COST * cpu_operator_cost;
}

/* Between a column's order and the table's. */
static double
column_correlation(PlannerInfo *root, IndexOptInfo *info, int column)
{
	VariableStatData data;
	AttStatsSlot slot;
	double correlation = 0;

	examine_variable(root, (Node *) list_nth_node(TargetEntry, info->indextlist, column)->expr, 0,
	                 &data);
	if (HeapTupleIsValid(data.statsTuple) &&
	    get_attstatsslot(&slot, data.statsTuple, STATISTIC_KIND_CORRELATION, InvalidOid,
	                     ATTSTATSSLOT_NUMBERS))
	{
		correlation = fabs(slot.numbers[0]);
		free_attstatsslot(&slot);
	}
	ReleaseVariableStats(data);
	return correlation;
}

/*
 * Rows that keep to a share of the table, in whatever order they come, save reads
 * if that has fewer pages than there are rows.
 */
static double
benefit_of_stretch(RelOptInfo *table, double share, double rows)
{
	double pages = Max(1, table->pages);

	return sqrt(1 - Min(1.0, share * pages / Min(rows, pages)));
}

/*
 * A condition on a column that follows the table's order keeps the rows to a stretch
 * of the table.  If all the columns that are asked about do, the rows fill theirs.
 */
static double
scan_correlation(PlannerInfo *root, IndexPath *path, double rows)
{
	IndexOptInfo *info = path->indexinfo;
	double best = 0;
	double least = 1;
	int columns = 0;

	for (int column = 0; column < info->nkeycolumns && rows >= FEW_ROWS; column++)
	{
		List *quals = NIL;
		ListCell *cell;
		double correlation;

		foreach (cell, path->indexclauses)
			if (lfirst_node(IndexClause, cell)->indexcol == column)
				quals = list_concat(quals, lfirst_node(IndexClause, cell)->indexquals);
		if (quals == NIL)
			continue;
		columns++;
		correlation = column_correlation(root, info, column);
		least = Min(least, correlation);
		if (correlation > best && list_length(quals) < list_length(path->indexclauses))
		{
			Selectivity share =
				clauselist_selectivity(root, quals, (int) info->rel->relid, JOIN_INNER, NULL);

			best = Max(best, correlation * benefit_of_stretch(info->rel, share, rows));
		}
	}
	if (columns == 0)
		return 0;
	best =
		Max(best, least * benefit_of_stretch(info->rel, rows / Max(1.0, info->rel->tuples), rows));
	return columns == 1 && info->nkeycolumns > 1 ? best * SEVERAL_COLUMNS_CORRELATION : best;
}

void
bvtcostestimate(PlannerInfo *root, IndexPath *path, double loop_count, Cost *startup_cost,
                Cost *total_cost, Selectivity *selectivity, double *correlation, double *pages)
{
	IndexOptInfo *info = path->indexinfo;
	List *quals = get_quals_from_indexclauses(path->indexclauses);
	const BvtReach *reach = bvt_reach_of(root, path);
	double leaves = Max(1.0, reach->leaves);
	double rows = clamp_row_est(reach->rows);
	Cost leaf_cost = page_cost(root, info, leaves, loop_count);
	Cost row_cost = cpu_index_tuple_cost +
	                cpu_operator_cost * (list_length(path->indexorderbys) + (quals != NIL ? 1 : 0));

	*startup_cost = (SCAN_START_COST + reach->height * PAGE_SEARCH_COST) * cpu_operator_cost +
	                index_other_operands_eval_cost(root, quals) +
	                index_other_operands_eval_cost(root, path->indexorderbys);
	*total_cost = *startup_cost + leaf_cost + rows * row_cost;
	if (reach->ordered_axes > 2)
		*startup_cost +=
			leaf_cost * Min(1.0, (pow(NEAR_LEAVES_GROWTH, reach->ordered_axes - 2) - 1) / leaves);

	*selectivity = Min(1.0, rows / Max(1.0, info->rel->tuples));
	*correlation = scan_correlation(root, path, rows);

	/* The planner sizes parallel scans by this, and a scan by distance is not divided. */
	*pages = path->indexorderbys != NIL ? 0 : leaves;
}
