#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/pg_collation.h"
#include "catalog/pg_statistic.h"
#include "utils/lsyscache.h"
#include "utils/selfuncs.h"
#include "utils/typcache.h"

#include "pg/cost/sort_ties.h"

/* A tie of fewer rows than this makes no difference to a plan. */
#define FEW_ROWS 100

/* So many of the histogram's bounds are looked at. */
#define SAMPLED_BOUNDS 12

typedef struct Statistics
{
	const BvtSortColumn *key;
	BvtColumn column; /* as if it were an index's only one */
	double rows;
	double null_share;
	AttStatsSlot common;
	AttStatsSlot histogram;
} Statistics;

static bool
sorts_before(const Statistics *statistics, Datum a, Datum b)
{
	TypeCacheEntry *type = lookup_type_cache(statistics->column.input, TYPECACHE_CMP_PROC_FINFO);
	int order = DatumGetInt32(FunctionCall2Coll(&type->cmp_proc_finfo, C_COLLATION_OID, a, b));

	return statistics->key->is_descending ? order > 0 : order < 0;
}

/* The common values are in the order of their frequencies. */
static double
first_value_share(const Statistics *statistics)
{
	const AttStatsSlot *common = &statistics->common;
	const AttStatsSlot *histogram = &statistics->histogram;
	int first = 0;

	if (statistics->key->nulls_first && statistics->null_share > 0)
		return statistics->null_share;
	if (common->nvalues == 0 || common->numbers[0] * statistics->rows < FEW_ROWS)
		return 0;
	for (int i = 1; i < common->nvalues; i++)
		if (sorts_before(statistics, common->values[i], common->values[first]))
			first = i;
	if (histogram->nvalues > 0 &&
	    sorts_before(statistics,
	                 histogram->values[statistics->key->is_descending ? histogram->nvalues - 1 : 0],
	                 common->values[first]))
		return 0;
	return common->numbers[first];
}

/* Sets the row's values.  Returns whether it may tie with an unequal one. */
static bool
encode_roughly(const Statistics *statistics, Datum value, uint64_t *values)
{
	const BvtColumn *column = &statistics->column;
	bool is_lossy = (column->type->encode(column, value, values) & BVT_LOSSY) != 0;

	return column->type->sorting->is_rough != NULL ? column->type->sorting->is_rough(column, values)
	                                               : is_lossy;
}

/* Bounds that tie have the rows between them in their tie. */
static double
rough_share(const Statistics *statistics)
{
	const AttStatsSlot *histogram = &statistics->histogram;
	const AttStatsSlot *common = &statistics->common;
	BvtSortKey key = bvt_sort_key(&statistics->column, false, false);
	int step = Max(1, histogram->nvalues / SAMPLED_BOUNDS);
	uint64_t values[2][BVT_MAX_VALUES];
	double largest = 0;
	int run = 0;

	for (int i = 0; i * step < histogram->nvalues; i++)
	{
		bool is_rough = encode_roughly(statistics, histogram->values[i * step], values[i % 2]);

		run = is_rough && i > 0 &&
		              bvt_rows_tie(&key, &(BvtRow){.values = values[0]},
		                           &(BvtRow){.values = values[1]})
		          ? run + step
		          : 0;
		largest = Max(largest, (double) run / histogram->nvalues);
	}
	for (int i = 0; i < common->nvalues && common->numbers[i] > largest &&
	                common->numbers[i] * statistics->rows >= FEW_ROWS;
	     i++)
		if (encode_roughly(statistics, common->values[i], values[0]))
			largest = common->numbers[i];
	return largest;
}

static void
read_slot(VariableStatData *data, int kind, int wanted, AttStatsSlot *slot)
{
	if (!get_attstatsslot(slot, data->statsTuple, kind, InvalidOid, wanted))
		slot->nvalues = 0;
}

BvtTieShares
bvt_estimate_ties(PlannerInfo *root, IndexOptInfo *index, const BvtSortColumn *key,
                  const BvtColumn *column, bool has_conditions)
{
	Statistics statistics = {.key = key, .column = *column, .rows = index->rel->tuples};
	BvtTieShares shares = {0};
	VariableStatData data;

	statistics.column.axis = 0;
	statistics.column.extra = statistics.column.axes = column->type->axes;
	examine_variable(
		root, (Node *) list_nth_node(TargetEntry, index->indextlist, key->column)->expr, 0, &data);

	/* A cost must not tell of values that the user may not see. */
	if (HeapTupleIsValid(data.statsTuple) && data.acl_ok)
	{
		bool may_be_rough = bvt_may_be_rough(column);

		if (!has_conditions)
			statistics.null_share = ((Form_pg_statistic) GETSTRUCT(data.statsTuple))->stanullfrac;
		read_slot(&data, STATISTIC_KIND_MCV, ATTSTATSSLOT_VALUES | ATTSTATSSLOT_NUMBERS,
		          &statistics.common);
		if (may_be_rough || statistics.common.nvalues > 0)
			read_slot(&data, STATISTIC_KIND_HISTOGRAM, ATTSTATSSLOT_VALUES, &statistics.histogram);
		shares = (BvtTieShares){first_value_share(&statistics),
		                        may_be_rough ? rough_share(&statistics) : 0};
		free_attstatsslot(&statistics.common);
		free_attstatsslot(&statistics.histogram);
	}
	ReleaseVariableStats(data);
	return shares;
}
