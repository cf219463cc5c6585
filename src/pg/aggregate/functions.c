/*
 * Only the server's own functions are known, and only those whose result does not depend on
 * the order of the rows.  So a sum of floats is not among them.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/transam.h"
#include "catalog/pg_aggregate.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"
#include "utils/typcache.h"

#include "pg/aggregate/functions.h"

/* The catalog marks min() and max() with the operator by which their result comes first. */
static BvtAggregateKind
kind_of_extreme(const Aggref *call)
{
	HeapTuple tuple = SearchSysCache1(AGGFNOID, ObjectIdGetDatum(call->aggfnoid));
	Oid sort;

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for aggregate %u", call->aggfnoid);
	sort = ((Form_pg_aggregate) GETSTRUCT(tuple))->aggsortop;
	ReleaseSysCache(tuple);
	if (!OidIsValid(sort))
		return BVT_NO_AGGREGATE;
	return sort == lookup_type_cache(linitial_oid(call->aggargtypes), TYPECACHE_GT_OPR)->gt_opr
	           ? BVT_MAXIMUM
	           : BVT_MINIMUM;
}

BvtAggregateKind
bvt_aggregate_kind(const Aggref *call)
{
	if (call->aggfilter != NULL || call->aggdistinct != NIL || call->aggorder != NIL ||
	    call->aggfnoid >= FirstGenbkiObjectId)
		return BVT_NO_AGGREGATE;
	switch (call->aggfnoid)
	{
		case F_COUNT_:
		case F_COUNT_ANY:
			return BVT_COUNT;
		case F_SUM_INT2:
		case F_SUM_INT4:
			return BVT_SMALL_SUM;
		case F_AVG_INT2:
		case F_AVG_INT4:
			return BVT_SMALL_AVERAGE;
		case F_SUM_INT8:
		case F_AVG_INT8:
			return BVT_INT8_SUM;
		case F_SUM_NUMERIC:
		case F_AVG_NUMERIC:
			return BVT_NUMERIC_SUM;
		default:
			return kind_of_extreme(call);
	}
}

bool
bvt_aggregates_words(BvtAggregateKind kind, const BvtIndex *index, int column)
{
	Form_pg_attribute attribute = TupleDescAttr(index->desc, column);
	bool is_key = column < index->nkeys;
	Oid type;

	if (!is_key && !attribute->attbyval)
		return false;
	if (kind == BVT_COUNT || kind == BVT_NO_AGGREGATE)
		return true;

	/* An operator class may be another type's, as oid's is for an int4. */
	type = getBaseType(attribute->atttypid);
	if (is_key && index->columns[column].input != type)
		return false;
	if (kind != BVT_MINIMUM && kind != BVT_MAXIMUM)
		return true;
	switch (type)
	{
		/* Their Datums are signed integers, in the type's order. */
		case BOOLOID:
		case INT2OID:
		case INT4OID:
		case INT8OID:
		case MONEYOID:
		case DATEOID:
		case TIMEOID:
		case TIMESTAMPOID:
		case TIMESTAMPTZOID:
			return true;

		/* Their coordinates are, unless a value is odd or lossy. */
		case OIDOID:
		case FLOAT4OID:
		case FLOAT8OID:
		case NUMERICOID:
			return is_key;
		default:
			return false;
	}
}
