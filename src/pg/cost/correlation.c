/*
 * Only a search of the first column alone follows that column's order, as a B-tree would.  Any
 * other jumps about.  But a condition on a column that follows the table's order still keeps the
 * jumps to a stretch of the table, whose pages are read once and then found in buffers.
 */
#include "postgres.h"

#include <math.h>

#include "access/htup_details.h"
#include "catalog/pg_statistic.h"
#include "optimizer/optimizer.h"
#include "utils/lsyscache.h"
#include "utils/selfuncs.h"
#include "utils/spccache.h"

#include "pg/cost/correlation.h"
#include "pg/cost/terms.h"

/* What the server takes off a B-tree's correlation if it has several columns. */
#define SEVERAL_COLUMNS_CORRELATION 0.75

/* For fewer rows than this the table's order is not worth looking up. */
#define FEW_ROWS 4

double
bvt_correlation_of(PlannerInfo *root, Node *expression)
{
	VariableStatData data;
	AttStatsSlot slot;
	double correlation = 0;

	examine_variable(root, expression, 0, &data);
	if (HeapTupleIsValid(data.statsTuple) &&
	    get_attstatsslot(&slot, data.statsTuple, STATISTIC_KIND_CORRELATION, InvalidOid,
	                     ATTSTATSSLOT_NUMBERS))
	{
		correlation = slot.numbers[0];
		free_attstatsslot(&slot);
	}
	ReleaseVariableStats(data);
	return correlation;
}

double
bvt_column_correlation(PlannerInfo *root, IndexOptInfo *index, int column)
{
	return bvt_correlation_of(root,
	                          (Node *) list_nth_node(TargetEntry, index->indextlist, column)->expr);
}

/*
 * The correlation at which cost_index() charges for reading a share of the table through.  It
 * charges for a random page a row at 0, for next to nothing at 1, and goes by the square in
 * between.
 */
static double
correlation_of_stretch(RelOptInfo *table, double share, double rows)
{
	double pages = Max(1, table->pages);
	double random_cost;
	double sequential_cost;
	double scattered;
	double confined;

	get_tablespace_page_costs(table->reltablespace, &random_cost, &sequential_cost);
	scattered = Min(rows, pages) * random_cost;
	confined = share * pages * sequential_cost;
	return confined < scattered ? sqrt(1 - confined / scattered) : 0;
}

/* If all the columns that are asked about follow the table's order, the rows fill their stretch. */
static double
best_stretch(PlannerInfo *root, IndexPath *path, double rows)
{
	IndexOptInfo *index = path->indexinfo;
	List *terms = bvt_path_terms(root, path);
	double best = 0;
	double least = 1;

	for (int column = 0; column < index->nkeycolumns; column++)
	{
		List *own = bvt_column_terms(terms, column);
		double correlation;

		if (own == NIL)
			continue;
		correlation = fabs(bvt_column_correlation(root, index, column));
		least = Min(least, correlation);
		if (correlation > best && list_length(own) < list_length(terms))
		{
			Selectivity share = bvt_terms_selectivity(root, index, own);

			best = Max(best, correlation * correlation_of_stretch(index->rel, share, rows));
		}
	}
	least *= correlation_of_stretch(index->rel, rows / Max(1.0, index->rel->tuples), rows);
	return Max(best, least);
}

BvtHeapOrder
bvt_heap_order(PlannerInfo *root, IndexPath *path, double rows)
{
	IndexOptInfo *index = path->indexinfo;
	double correlation;

	if (rows < FEW_ROWS || path->indexclauses == NIL)
		return (BvtHeapOrder){.correlation = 0, .jumps = 1};

	/* The clauses are in the order of their columns. */
	if (llast_node(IndexClause, path->indexclauses)->indexcol > 0 || path->indexorderbys != NIL)
		return (BvtHeapOrder){.correlation = best_stretch(root, path, rows), .jumps = 1};
	correlation = fabs(bvt_column_correlation(root, index, 0));
	if (index->nkeycolumns > 1)
		correlation *= SEVERAL_COLUMNS_CORRELATION;
	return (BvtHeapOrder){.correlation = correlation, .jumps = 1 - correlation * correlation};
}
