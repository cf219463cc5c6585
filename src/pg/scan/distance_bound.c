/*
 * value <@= ROW(operator, origin, radius) lets an index leave out the rows for which
 * "value OPERATOR origin" exceeds the radius.  Whatever a type can order by, it can so search.
 *
 * It stands only beside the clause that it came from, and rejects nothing by itself.  A recheck
 * would run ahead of the query's other conditions, and perhaps round otherwise than that clause.
 */
#include "postgres.h"

#include <math.h>

#include "access/htup_details.h"
#include "catalog/pg_proc.h"
#include "miscadmin.h"
#include "parser/parse_coerce.h"
#include "utils/acl.h"
#include "utils/lsyscache.h"

#include "pg/index/compat.h"
#include "pg/index/rows.h"
#include "pg/scan/common_operators.h"
#include "pg/scan/ordering.h"

/* A term, or the distance the other way round, may exceed the distance by rounding, and the square
 * of a smaller gap is zero. */
#define ROUNDING 1e-9
#define UNDERFLOW 1e-150

typedef struct DistanceBound
{
	Oid distance;
	Oid origin_type;
	Datum origin;
	double radius;
} DistanceBound;

/* A bound as a scan uses it. */
typedef struct Search
{
	ScanKeyData key;
	BvtOrdering ordering;
	double radius;
} Search;

/* Fails if a field is null. */
static bool
read_bound(Datum argument, DistanceBound *bound)
{
	HeapTupleHeader header = DatumGetHeapTupleHeader(argument);
	HeapTupleData tuple = {.t_len = HeapTupleHeaderGetDatumLength(header), .t_data = header};
	TupleDesc desc =
		lookup_rowtype_tupdesc(HeapTupleHeaderGetTypeId(header), HeapTupleHeaderGetTypMod(header));
	Datum values[3];
	bool isnull[3];
	bool is_whole;

	if (desc->natts != lengthof(values) || TupleDescAttr(desc, 0)->atttypid != REGOPERATOROID ||
	    getBaseType(TupleDescAttr(desc, 2)->atttypid) != FLOAT8OID)
		ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
		        errmsg("right operand of <@= must be a row of a regoperator, an origin and a "
		               "double precision radius"));
	heap_deform_tuple(&tuple, desc, values, isnull);
	is_whole = !isnull[0] && !isnull[1] && !isnull[2];
	if (is_whole)
		*bound = (DistanceBound){DatumGetObjectId(values[0]), TupleDescAttr(desc, 1)->atttypid,
		                         values[1], DatumGetFloat8(values[2])};
	ReleaseTupleDesc(desc);
	return is_whole;
}

/* Anyone may write such a row, so check its operator before a type's ordering may call it. */
static Oid
distance_function(const DistanceBound *bound, Oid value_type)
{
	Oid function = get_opcode(bound->distance);
	Oid left = InvalidOid;
	Oid right = InvalidOid;

	if (OidIsValid(function))
		op_input_types(bound->distance, &left, &right);
	if (!OidIsValid(left) || get_typtype(left) == TYPTYPE_PSEUDO ||
	    get_typtype(right) == TYPTYPE_PSEUDO || !IsBinaryCoercible(value_type, left) ||
	    !IsBinaryCoercible(bound->origin_type, right) || get_func_rettype(function) != FLOAT8OID ||
	    get_func_retset(function) || func_volatile(function) != PROVOLATILE_IMMUTABLE)
		ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
		        errmsg("operator of <@= is not a distance from its left operand to the origin"),
		        errdetail("It must be immutable, take their types, and return double precision."));
	if (bvt_function_aclcheck(function, GetUserId(), ACL_EXECUTE) != ACLCHECK_OK)
		aclcheck_error(ACLCHECK_NO_PRIV, OBJECT_FUNCTION, get_func_name(function));
	return function;
}

PG_FUNCTION_INFO_V1(bvtree_in_ball);

Datum
bvtree_in_ball(PG_FUNCTION_ARGS)
{
	PG_RETURN_BOOL(true);
}

static BvtVerdict
test(const BvtClause *clause, const BvtRow *row)
{
	const Search *search = clause->argument.pointer;
	const BvtOrdering *ordering = &search->ordering;
	double distance = 0;

	if (ordering->estimate != NULL)
	{
		if (ordering->estimate(ordering, row, &distance) == BVT_NO_DISTANCE)
			return BVT_NO;
	}
	else if (row->payload_size > 0 && clause->column->type->may_be_lossy &&
	         !bvt_column_is_plain(row, search->key.sk_attno - 1))
		return BVT_YES;
	else
		distance = ordering->distance(ordering, row);
	return bvt_verdict(!(distance - fabs(distance) * ROUNDING > search->radius));
}

static bool
touches(const BvtClause *clause, const BvtSpan *box)
{
	const Search *search = clause->argument.pointer;
	const BvtMetric *metric = &search->ordering.metric;
	BvtSpan by_axis[BVT_MAX_AXES];

	memcpy(by_axis + clause->column->axis, box, clause->column->axes * sizeof(BvtSpan));
	return !(metric->bound(metric, by_axis) > search->radius);
}

/* No one term can exceed the radius. */
static void
confine(BvtClause *clause, const BvtTerm *term, double radius)
{
	BvtSpan *lower = &clause->span[term->lo_axis - clause->column->axis];
	BvtSpan *upper = &clause->span[term->hi_axis - clause->column->axis];
	double gap = Max(radius, 0) / term->weight * (1 + ROUNDING) + UNDERFLOW;

	if (!isfinite(gap))
		return;
	lower->hi = Min(lower->hi, bvt_from_real(nextafter(term->hi + gap, INFINITY)));
	upper->lo = Max(upper->lo, bvt_from_real(nextafter(term->lo - gap, -INFINITY)));
}

void
bvt_add_distance_bound_clauses(const BvtIndex *index, BvtCondition *condition, Datum argument)
{
	const BvtColumn *column = condition->column;
	Oid family = index->store.index->rd_opfamily[column - index->columns];
	const BvtMetric *metric;
	Search *search;
	BvtClause *clause;
	DistanceBound bound;
	Oid function;
	int strategy;
	Oid left;
	Oid right;

	if (!read_bound(argument, &bound))
		return;
	function = distance_function(&bound, column->input);

	/* Every distance is less than a NaN, or is one. */
	if (isnan(bound.radius) || !OidIsValid(get_op_opfamily_sortfamily(bound.distance, family)))
	{
		bvt_admit_all(condition);
		return;
	}
	get_op_opfamily_properties(bound.distance, family, true, &strategy, &left, &right);
	search = palloc0(sizeof(Search));
	search->radius = bound.radius;
	ScanKeyEntryInitialize(&search->key, SK_ORDER_BY, (AttrNumber) (column - index->columns + 1),
	                       strategy, right, InvalidOid, function, bound.origin);
	bvt_set_ordering(index, &search->key, &search->ordering);
	if (search->ordering.is_null)
		return;

	metric = &search->ordering.metric;
	condition->admits_odd |= !(metric->odd_bound > bound.radius);
	clause = bvt_add_clause(condition);
	clause->argument.pointer = search;
	clause->test = test;
	clause->touches = touches;
	for (int i = 0; i < metric->nterms && column->type->kind == BVT_REAL; i++)
		confine(clause, &metric->terms[i], bound.radius);
}
