#include "postgres.h"

#include "access/htup_details.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "pg/scan/sort_operator.h"

static const char *const direction_names[2][2] = {{"ASC", "ASC NULLS FIRST"},
                                                  {"DESC NULLS LAST", "DESC"}};

static void
refuse_direct_use(void)
{
	ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
	        errmsg("operator <^> is only for the planner's use"),
	        errhint("Write a plain ORDER BY."));
}

PG_FUNCTION_INFO_V1(bvtree_sort_key);

/* A plan only hands the operator to the index.  No result could sort as it says. */
Datum
bvtree_sort_key(PG_FUNCTION_ARGS)
{
	refuse_direct_use();
	PG_RETURN_NULL();
}

const char *
bvt_direction_name(bool is_descending, bool nulls_first)
{
	return direction_names[is_descending][nulls_first];
}

static void
read_direction(Datum argument, BvtSortColumn *sort)
{
	const char *name = TextDatumGetCString(argument);

	for (int i = 0; i < 4; i++)
	{
		sort->is_descending = i / 2;
		sort->nulls_first = i % 2;
		if (strcmp(name, bvt_direction_name(sort->is_descending, sort->nulls_first)) == 0)
			return;
	}
	refuse_direct_use();
}

static void
read_start(const BvtIndex *index, Datum argument, BvtSortColumn *sort)
{
	HeapTupleHeader header = DatumGetHeapTupleHeader(argument);
	HeapTupleData tuple = {.t_len = HeapTupleHeaderGetDatumLength(header), .t_data = header};
	TupleDesc desc =
		lookup_rowtype_tupdesc(HeapTupleHeaderGetTypeId(header), HeapTupleHeaderGetTypMod(header));
	Datum values[2];
	bool isnull[2];

	if (desc->natts != lengthof(values) || TupleDescAttr(desc, 0)->atttypid != TEXTOID)
		refuse_direct_use();
	heap_deform_tuple(&tuple, desc, values, isnull);
	sort->start = (ScanKeyData){.sk_flags = isnull[1] ? SK_ISNULL : 0,
	                            .sk_attno = (AttrNumber) (sort->column + 1),
	                            .sk_subtype = TupleDescAttr(desc, 1)->atttypid,
	                            .sk_collation = index->columns[sort->column].collation,
	                            .sk_argument = values[1]};
	ReleaseTupleDesc(desc);

	/* A type trusts its argument to be of a type that its family has an operator for. */
	if (isnull[0] ||
	    !OidIsValid(get_opfamily_member(index->store.index->rd_opfamily[sort->column],
	                                    index->columns[sort->column].input, sort->start.sk_subtype,
	                                    BTEqualStrategyNumber)))
		refuse_direct_use();
	read_direction(values[0], sort);
}

BvtSortColumn
bvt_read_sort_column(const BvtIndex *index, ScanKey key)
{
	BvtSortColumn sort = {.column = key->sk_attno - 1,
	                      .has_start = key->sk_strategy == BVT_SORT_FROM_STRATEGY};

	if (!bvt_is_sort_strategy(key->sk_strategy) || (key->sk_flags & SK_ISNULL) ||
	    index->columns[sort.column].type->sorting == NULL)
		refuse_direct_use();
	if (sort.has_start)
		read_start(index, key->sk_argument, &sort);
	else
		read_direction(key->sk_argument, &sort);
	return sort;
}

BvtSortKey
bvt_sort_key(const BvtColumn *column, bool is_descending, bool nulls_first)
{
	const BvtSorting *sorting = column->type->sorting;

	return (BvtSortKey){
		.axis = column->axis,
		.second = sorting->tie_breaker == BVT_SECOND_AXIS   ? column->axis + 1
	              : sorting->tie_breaker == BVT_FIRST_EXTRA ? column->extra
	                                                        : column->axis,
		.second_mask =
			sorting->tie_breaker == BVT_NO_TIE_BREAKER ? 0 : UINT64_MAX << sorting->ignored_bits,
		.is_descending = is_descending,
		.nulls_first = nulls_first,
		.is_float = sorting->is_float,
	};
}
