/*
 * value <@? ROW(operator, argument, is_array, or_null) is a relaxed condition.  An index searches
 * for "value OPERATOR argument", or "OPERATOR ANY (argument)", and with or_null for nulls too.
 * If the right operand is null, the condition is waived, and the index leaves out no row for it.
 *
 * Like <@=, it stands only beside the clause that it came from, and rejects nothing by itself.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "parser/parse_coerce.h"
#include "utils/lsyscache.h"

#include "pg/scan/common_operators.h"

PG_FUNCTION_INFO_V1(bvtree_relaxed);

Datum
bvtree_relaxed(PG_FUNCTION_ARGS)
{
	PG_RETURN_BOOL(true);
}

/* Returns the type of the argument. */
static Oid
read_fields(Datum row, Datum *values, bool *isnull)
{
	HeapTupleHeader header = DatumGetHeapTupleHeader(row);
	TupleDesc desc =
		lookup_rowtype_tupdesc(HeapTupleHeaderGetTypeId(header), HeapTupleHeaderGetTypMod(header));
	Oid type;

	if (desc->natts != BVT_RELAXED_FIELDS ||
	    TupleDescAttr(desc, BVT_RELAXED_OPERATOR)->atttypid != REGOPERATOROID ||
	    TupleDescAttr(desc, BVT_RELAXED_IS_ARRAY)->atttypid != BOOLOID ||
	    TupleDescAttr(desc, BVT_RELAXED_OR_NULL)->atttypid != BOOLOID)
		ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
		        errmsg("right operand of <@? must be a row of a regoperator, an argument and two "
		               "booleans"));
	heap_deform_tuple(
		&(HeapTupleData){.t_len = HeapTupleHeaderGetDatumLength(header), .t_data = header}, desc,
		values, isnull);
	type = TupleDescAttr(desc, BVT_RELAXED_ARGUMENT)->atttypid;
	ReleaseTupleDesc(desc);
	return type;
}

/* The row may be anyone's, and the column's type must never read a value of another. */
static bool
takes_types(Oid left, Oid right, Oid column, Oid argument)
{
	return OidIsValid(argument) && IsBinaryCoercible(argument, right) &&
	       check_generic_type_consistency((Oid[]){column, getBaseType(argument)},
	                                      (Oid[]){left, right}, 2);
}

bool
bvt_read_relaxed_key(const BvtIndex *index, const ScanKeyData *key, ScanKey inner, bool *or_null)
{
	Oid family = index->store.index->rd_opfamily[key->sk_attno - 1];
	Datum values[BVT_RELAXED_FIELDS];
	bool isnull[BVT_RELAXED_FIELDS];
	bool is_array;
	Oid operator_id;
	int strategy;
	Oid type;
	Oid left;

	if (key->sk_flags & (SK_ISNULL | SK_SEARCHARRAY))
		return false;
	type = read_fields(key->sk_argument, values, isnull);
	operator_id = DatumGetObjectId(values[BVT_RELAXED_OPERATOR]);
	if (isnull[BVT_RELAXED_OPERATOR] || !op_in_opfamily(operator_id, family))
		return false;
	is_array = !isnull[BVT_RELAXED_IS_ARRAY] && DatumGetBool(values[BVT_RELAXED_IS_ARRAY]);
	*or_null = !isnull[BVT_RELAXED_OR_NULL] && DatumGetBool(values[BVT_RELAXED_OR_NULL]);

	*inner = *key;
	get_op_opfamily_properties(operator_id, family, false, &strategy, &left, &inner->sk_subtype);
	inner->sk_strategy = strategy;
	inner->sk_argument = values[BVT_RELAXED_ARGUMENT];
	inner->sk_flags =
		(is_array ? SK_SEARCHARRAY : 0) | (isnull[BVT_RELAXED_ARGUMENT] ? SK_ISNULL : 0);
	return strategy != BVT_RELAXED_STRATEGY &&
	       takes_types(left, inner->sk_subtype, index->columns[key->sk_attno - 1].actual,
	                   is_array ? get_base_element_type(type) : type);
}
