#include "postgres.h"

#include "utils/float.h"

#include "pg/scan/ordering.h"

/* The bound from a null origin. */
static double
infinite_bound(const BvtMetric *metric, const BvtSpan *box)
{
	return get_float8_infinity();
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
	ordering->bracket = NULL;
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
