#include "postgres.h"

#include <math.h>

#include "access/htup_details.h"
#include "catalog/pg_aggregate.h"
#include "common/int.h"
#include "port/pg_bswap.h"
#include "utils/array.h"
#include "utils/datum.h"
#include "utils/numeric.h"
#include "utils/syscache.h"

#include "pg/aggregate/transitions.h"
#include "pg/index/rows.h"
#include "types/scalars/scalar.h"

/* A double holds the powers of ten up to this one exactly. */
#define MAX_SCALE 22

/* A numeric's coordinate gives back an integer of its digits, if that is below this. */
#define MAX_DIGITS 1e15

/* A column of a batch. */
typedef struct Words
{
	const uint64_t *values;
	const uint64_t *scales; /* of a numeric */
	const uint64_t *nulls;  /* null if there are none */
	uint64 null_bit;
	int spare_bits; /* above those of an INCLUDE column's type; a Datum leaves them undefined */
} Words;

void
bvt_init_aggregate(BvtAggregate *aggregate, const Aggref *call, int column, const BvtIndex *index,
                   MemoryContext memory)
{
	HeapTuple tuple;
	Form_pg_aggregate form;

	*aggregate = (BvtAggregate){.kind = bvt_aggregate_kind(call),
	                            .column = column,
	                            .index = index,
	                            .collation = call->inputcollid,
	                            .memory = memory};
	if (aggregate->kind == BVT_COUNT || aggregate->kind == BVT_SMALL_SUM ||
	    aggregate->kind == BVT_SMALL_AVERAGE)
		return;

	tuple = SearchSysCache1(AGGFNOID, ObjectIdGetDatum(call->aggfnoid));
	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for aggregate %u", call->aggfnoid);
	form = (Form_pg_aggregate) GETSTRUCT(tuple);
	fmgr_info(form->aggtransfn, &aggregate->transition);
	if (OidIsValid(form->aggserialfn))
	{
		fmgr_info(form->aggserialfn, &aggregate->serialize);
		aggregate->caller = makeNode(AggState);
		aggregate->caller->curaggcontext = makeNode(ExprContext);
		aggregate->caller->curaggcontext->ecxt_per_tuple_memory = memory;
	}
	ReleaseSysCache(tuple);
}

bool
bvt_aggregate_needs_values(const BvtAggregate *aggregate)
{
	return aggregate->column != BVT_NO_COLUMN &&
	       (aggregate->kind != BVT_COUNT || aggregate->column >= aggregate->index->nkeys);
}

/* Calls one of the server's functions with the state, and with the value if it takes two. */
static Datum
call_with_state(BvtAggregate *aggregate, FmgrInfo *function, const BvtTransition *transition,
                Datum value)
{
	LOCAL_FCINFO(call, 2);

	InitFunctionCallInfoData(*call, function, function->fn_nargs, aggregate->collation,
	                         (Node *) aggregate->caller, NULL);
	call->args[0] = (NullableDatum){transition->state, !transition->has_state};
	call->args[1] = (NullableDatum){value, false};
	return FunctionCallInvoke(call);
}

static void
advance_sum(BvtAggregate *aggregate, BvtTransition *transition, Datum value)
{
	transition->state = call_with_state(aggregate, &aggregate->transition, transition, value);
	transition->has_state = true;
}

static void
advance_extreme(BvtAggregate *aggregate, BvtTransition *transition, Datum value)
{
	Form_pg_attribute attribute = TupleDescAttr(aggregate->index->desc, aggregate->column);
	MemoryContext caller;

	if (transition->has_state)
	{
		value = call_with_state(aggregate, &aggregate->transition, transition, value);
		if (value == transition->state)
			return;
	}
	caller = MemoryContextSwitchTo(aggregate->memory);
	value = datumCopy(value, attribute->attbyval, attribute->attlen);
	MemoryContextSwitchTo(caller);
	if (transition->has_state && !attribute->attbyval)
		pfree(DatumGetPointer(transition->state));
	transition->state = value;
	transition->has_state = true;
}

static void
fold_sum(BvtAggregate *aggregate, BvtTransition *transition)
{
	if (transition->count == 0)
		return;
	advance_sum(aggregate, transition,
	            aggregate->kind == BVT_INT8_SUM ? Int64GetDatum(transition->value)
	                                            : NumericGetDatum(int64_div_fast_to_numeric(
													  transition->value, (int) transition->scale)));
	transition->uncounted += transition->count - 1;
	transition->count = transition->value = 0;
}

static void
fold_extreme(BvtAggregate *aggregate, BvtTransition *transition)
{
	const BvtColumn *column = &aggregate->index->columns[aggregate->column];
	uint64_t values[BVT_MAX_VALUES] = {0};
	Datum value = (Datum) transition->value;

	if (transition->count == 0)
		return;
	if (aggregate->column < aggregate->index->nkeys)
	{
		values[column->extra] = transition->scale;
		values[column->axis] = bvt_from_integer(transition->value);
		value = column->type->decode(column, values, NULL);
	}
	advance_extreme(aggregate, transition, value);
	transition->count = 0;
}

static inline void
add_to_sum(BvtAggregate *aggregate, BvtTransition *transition, int64 value)
{
	int64 sum;

	if (unlikely(pg_add_s64_overflow(transition->value, value, &sum)))
	{
		fold_sum(aggregate, transition);
		sum = value;
	}
	transition->value = sum;
	transition->count++;
}

static Words
words_of(const BvtAggregate *aggregate, const BvtBatch *batch)
{
	const BvtIndex *index = aggregate->index;
	const BvtColumn *column = &index->columns[aggregate->column];
	int size = TupleDescAttr(index->desc, aggregate->column)->attlen;

	if (aggregate->column < index->nkeys)
		return (Words){.values = batch->values[column->axis],
		               .scales = column->type->extras > 0 ? batch->values[column->extra] : NULL,
		               .nulls = batch->flags,
		               .null_bit = BVT_NULL_FLAG(column->axis)};
	return (Words){.values = batch->values[column->extra],
	               .nulls = batch->values[index->nulls_extra],
	               .null_bit = UINT64_C(1) << (aggregate->column - index->nkeys),
	               .spare_bits = 64 - size * BITS_PER_BYTE};
}

static inline bool
is_null(Words words, uint32 row)
{
	return words.nulls != NULL && (words.nulls[row] & words.null_bit) != 0;
}

/* An integer's value.  For a real coordinate, an integer in the same order. */
static inline int64
integer_at(Words words, uint32 row)
{
	return (int64) ((words.values[row] ^ BVT_SIGN_BIT) << words.spare_bits) >> words.spare_bits;
}

static void
count_words(BvtTransition *transition, Words words, BvtSelection rows)
{
	transition->count += (int64) rows.count;
	for (size_t i = 0; words.nulls != NULL && i < rows.count; i++)
		transition->count -= is_null(words, rows.rows[i]);
}

static void
sum_integers(BvtAggregate *aggregate, BvtTransition *transition, Words words, BvtSelection rows)
{
	uint64 sum = 0;

	if (aggregate->kind == BVT_INT8_SUM)
	{
		for (size_t i = 0; i < rows.count; i++)
			if (!is_null(words, rows.rows[i]))
				add_to_sum(aggregate, transition, integer_at(words, rows.rows[i]));
		return;
	}
	for (size_t i = 0; i < rows.count; i++)
		if (!is_null(words, rows.rows[i]))
			sum += integer_at(words, rows.rows[i]);
	transition->value = (int64) (transition->value + sum);
	count_words(transition, words, rows);
}

static double
power_of_ten(uint32 exponent)
{
	double power = 1;

	while (exponent-- > 0)
		power *= 10;
	return power;
}

/*
 * A numeric that is not lossy lies at the double nearest to it: see types/scalars/numeric.c.
 * The sum has the largest scale so far, as the server's does.
 */
static void
sum_numerics(BvtAggregate *aggregate, BvtTransition *transition, Words words, BvtSelection rows)
{
	double factor = power_of_ten(transition->scale);

	for (size_t i = 0; i < rows.count; i++)
	{
		uint32 row = rows.rows[i];
		uint32 scale = words.scales[row] % BVT_SCALE_LIMIT;
		double digits;

		if (is_null(words, row))
			continue;
		if (unlikely(scale > transition->scale && scale <= MAX_SCALE))
		{
			fold_sum(aggregate, transition);
			transition->scale = scale;
			factor = power_of_ten(scale);
		}
		digits = bvt_to_real(words.values[row]) * factor;
		if (likely(scale <= MAX_SCALE && fabs(digits) < MAX_DIGITS))
			add_to_sum(aggregate, transition, (int64) (digits + copysign(0.5, digits)));
		else
			advance_sum(aggregate, transition, bvt_to_numeric(words.values[row], scale));
	}
}

static void
find_extreme(BvtTransition *transition, bool is_maximum, Words words, BvtSelection rows)
{
	for (size_t i = 0; i < rows.count; i++)
	{
		uint32 row = rows.rows[i];
		int64 value = integer_at(words, row);

		if (!is_null(words, row) &&
		    (transition->count == 0 ||
		     (is_maximum ? value > transition->value : value < transition->value)))
		{
			transition->count = 1;
			transition->value = value;
			transition->scale = words.scales != NULL ? (uint32) words.scales[row] : 0;
		}
	}
}

void
bvt_add_words(BvtAggregate *aggregate, BvtTransition *transition, BvtSelection rows)
{
	Words words = aggregate->column != BVT_NO_COLUMN ? words_of(aggregate, rows.batch) : (Words){0};

	switch (aggregate->kind)
	{
		case BVT_COUNT:
			count_words(transition, words, rows);
			break;
		case BVT_NUMERIC_SUM:
			sum_numerics(aggregate, transition, words, rows);
			break;
		case BVT_MINIMUM:
		case BVT_MAXIMUM:
			find_extreme(transition, aggregate->kind == BVT_MAXIMUM, words, rows);
			break;
		default:
			sum_integers(aggregate, transition, words, rows);
	}
}

void
bvt_add_datum(BvtAggregate *aggregate, BvtTransition *transition, Datum value)
{
	switch (aggregate->kind)
	{
		case BVT_COUNT:
			transition->count++;
			break;
		case BVT_INT8_SUM:
			add_to_sum(aggregate, transition, DatumGetInt64(value));
			break;
		case BVT_NUMERIC_SUM:
			advance_sum(aggregate, transition, value);
			break;
		case BVT_MINIMUM:
		case BVT_MAXIMUM:
			advance_extreme(aggregate, transition, value);
			break;
		default:
			transition->count++;
			transition->value +=
				TupleDescAttr(aggregate->index->desc, aggregate->column)->attlen == 2
					? DatumGetInt16(value)
					: DatumGetInt32(value);
	}
}

/*
 * The state is private to the server, which has no way to add many rows to it at once.  But its
 * serialized form begins with its count of rows, in network byte order, so that can be made good.
 */
static Datum
serialize_sum(BvtAggregate *aggregate, const BvtTransition *transition)
{
	Datum result = call_with_state(aggregate, &aggregate->serialize, transition, (Datum) 0);
	char *bytes = VARDATA(DatumGetPointer(result));
	uint64 count;

	memcpy(&count, bytes, sizeof(count));
	count = pg_hton64(pg_ntoh64(count) + transition->uncounted);
	memcpy(bytes, &count, sizeof(count));
	return result;
}

Datum
bvt_partial_result(BvtAggregate *aggregate, BvtTransition *transition, bool *isnull)
{
	*isnull = false;
	switch (aggregate->kind)
	{
		case BVT_COUNT:
			return Int64GetDatum(transition->count);
		case BVT_SMALL_SUM:
			*isnull = transition->count == 0;
			return Int64GetDatum(transition->value);
		case BVT_SMALL_AVERAGE:
			return PointerGetDatum(construct_array(
				(Datum[]){Int64GetDatum(transition->count), Int64GetDatum(transition->value)}, 2,
				INT8OID, sizeof(int64), FLOAT8PASSBYVAL, TYPALIGN_DOUBLE));
		case BVT_MINIMUM:
		case BVT_MAXIMUM:
			fold_extreme(aggregate, transition);
			*isnull = !transition->has_state;
			return transition->state;
		default:
			fold_sum(aggregate, transition);
			*isnull = !transition->has_state;
			return *isnull ? (Datum) 0 : serialize_sum(aggregate, transition);
	}
}
