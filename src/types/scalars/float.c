/*
 * float4 and float8: one real axis.  SQL takes all NaNs as one greatest value,
 * whatever their bits and sign, so a NaN is odd.
 */
#include "postgres.h"

#include <float.h>

#include "utils/float.h"

#include "types/scalars/distance.h"

static int
encode_float8(const BvtColumn *column, Datum value, uint64_t *values)
{
	values[column->axis] = bvt_from_real(DatumGetFloat8(value));
	return isnan(DatumGetFloat8(value)) ? BVT_ODD : BVT_PLAIN;
}

static Datum
decode_float8(const BvtColumn *column, const uint64_t *values, void *space)
{
	return Float8GetDatum(bvt_to_real(values[column->axis]));
}

/* Widening can change a NaN, so its 32 bits are kept as they are.  No number lies that low. */
static int
encode_float4(const BvtColumn *column, Datum value, uint64_t *values)
{
	if (isnan(DatumGetFloat4(value)))
	{
		values[column->axis] = DatumGetUInt32(value);
		return BVT_ODD;
	}
	values[column->axis] = bvt_from_real(DatumGetFloat4(value));
	return BVT_PLAIN;
}

static Datum
decode_float4(const BvtColumn *column, const uint64_t *values, void *space)
{
	uint64 coordinate = values[column->axis];

	if (coordinate <= UINT32_MAX)
		return Int32GetDatum((int32) coordinate);
	return Float4GetDatum((float4) bvt_to_real(coordinate));
}

static void
add_clauses(BvtCondition *condition, Datum argument)
{
	double other;

	if (condition->subtype != FLOAT4OID && condition->subtype != FLOAT8OID)
		elog(ERROR, "bvtree cannot compare a float with type %u", condition->subtype);
	other = condition->subtype == FLOAT4OID ? DatumGetFloat4(argument) : DatumGetFloat8(argument);

	condition->admits_odd |= bvt_comparison_holds(condition->strategy, isnan(other) ? 0 : 1);
	if (!isnan(other))
		bvt_add_comparison(condition, bvt_real_span(other, other));
	else if (bvt_comparison_holds(condition->strategy, -1))
		bvt_add_clause(condition);
}

/* As the operator rounds it.  One that overflows is infinite. */
static double
gap_between(const BvtColumn *column, double a, double b)
{
	return column->type->input == FLOAT4OID ? fabsf((float4) a - (float4) b) : fabs(a - b);
}

/* What the operator makes of a NaN, and of two equal infinities, differs between its releases. */
static double
distance(const BvtOrdering *ordering, const BvtRow *row)
{
	const BvtColumn *column = ordering->column;
	double gap =
		gap_between(column, bvt_to_real(row->values[column->axis]), ordering->argument.real[0]);
	Datum result;

	if (!isnan(gap))
		return gap;
	result = FunctionCall2(ordering->function, column->type->decode(column, row->values, NULL),
	                       (Datum) ordering->argument.word[1]);
	return column->type->input == FLOAT4OID ? DatumGetFloat4(result) : DatumGetFloat8(result);
}

static double
bound(const BvtMetric *metric, const BvtSpan *box)
{
	const BvtOrdering *ordering = metric->arg;
	double origin = ordering->argument.real[0];
	double lo = bvt_to_real(box[metric->axis].lo);
	double hi = bvt_to_real(box[metric->axis].hi);

	if (origin < lo || origin > hi)
		return gap_between(ordering->column, origin < lo ? lo : hi, origin);
	return isnan(origin) ? get_float8_infinity() : 0;
}

static void
set_ordering(BvtOrdering *ordering, Datum argument)
{
	BvtMetric *metric = &ordering->metric;
	bool is_float4 = ordering->column->type->input == FLOAT4OID;
	double origin = is_float4 ? DatumGetFloat4(argument) : DatumGetFloat8(argument);

	ordering->argument.real[0] = origin;
	ordering->argument.word[1] = argument;
	ordering->distance = distance;
	metric->bound = bound;
	metric->odd_bound = isnan(origin) ? 0 : get_float8_infinity();
	if (isfinite(origin))
		metric->terms[metric->nterms++] =
			(BvtTerm){metric->axis, metric->axis, origin, origin, is_float4 ? 1 - FLT_EPSILON : 1};
}

static const BvtSorting sorting = {.is_float = true};

static const BvtType float4_type = {
	.input = FLOAT4OID,
	.axes = 1,
	.kind = BVT_REAL,
	BVT_ONLY_COMPARISONS,
	.sorting = &sorting,
	.encode = encode_float4,
	.decode = decode_float4,
	.add_clauses = add_clauses,
	BVT_DISTANCE(FLOAT4OID, set_ordering),
};

static const BvtType float8_type = {
	.input = FLOAT8OID,
	.axes = 1,
	.kind = BVT_REAL,
	BVT_ONLY_COMPARISONS,
	.sorting = &sorting,
	.encode = encode_float8,
	.decode = decode_float8,
	.add_clauses = add_clauses,
	BVT_DISTANCE(FLOAT8OID, set_ordering),
};

BVT_TYPE_FUNCTION(bvtree_float4_type, float4_type);
BVT_TYPE_FUNCTION(bvtree_float8_type, float8_type);
