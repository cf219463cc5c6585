/* bvtree_stats(), bvtree_tree_stats() and bvtree_layout(). */
#include "postgres.h"

#include "access/htup_details.h"
#include "funcapi.h"
#include "utils/builtins.h"

#include "core/api/inspect.h"
#include "pg/inspect/inspect.h"

static Datum
form_result(FunctionCallInfo fcinfo, Datum *values, int count)
{
	bool *isnull = palloc0(count * sizeof(bool));
	TupleDesc desc;

	if (get_call_result_type(fcinfo, NULL, &desc) != TYPEFUNC_COMPOSITE || desc->natts != count)
		elog(ERROR, "a bvtree function has the wrong return type");
	return HeapTupleGetDatum(heap_form_tuple(BlessTupleDesc(desc), values, isnull));
}

PG_FUNCTION_INFO_V1(bvtree_stats);

Datum
bvtree_stats(PG_FUNCTION_ARGS)
{
	BvtInspection inspection = bvt_begin_inspection(PG_GETARG_OID(0));
	BvtStats stats = bvt_survey(inspection.index->tree);
	Datum values[] = {
		Int32GetDatum(stats.height),     Int64GetDatum(stats.rows),
		Int64GetDatum(stats.leaf_pages), Int64GetDatum(stats.directory_pages),
		Int64GetDatum(stats.free_pages), Int64GetDatum(stats.elevated_entries),
		Float8GetDatum(stats.leaf_fill), Float8GetDatum(stats.min_leaf_fill),
	};

	bvt_end_inspection(&inspection);
	return form_result(fcinfo, values, lengthof(values));
}

PG_FUNCTION_INFO_V1(bvtree_tree_stats);

Datum
bvtree_tree_stats(PG_FUNCTION_ARGS)
{
	BvtInspection inspection = bvt_begin_inspection(PG_GETARG_OID(0));
	BvtStats stats = bvt_survey_tree(inspection.index->tree,
	                                 bvt_named_tree(inspection.index, PG_GETARG_TEXT_PP(1)));
	Datum values[] = {
		Int32GetDatum(stats.height),           Int64GetDatum(stats.rows),
		Int64GetDatum(stats.leaf_pages),       Int64GetDatum(stats.directory_pages),
		Int64GetDatum(stats.elevated_entries), Float8GetDatum(stats.leaf_fill),
		Float8GetDatum(stats.min_leaf_fill),
	};

	bvt_end_inspection(&inspection);
	return form_result(fcinfo, values, lengthof(values));
}

PG_FUNCTION_INFO_V1(bvtree_layout);

Datum
bvtree_layout(PG_FUNCTION_ARGS)
{
	BvtInspection inspection = bvt_begin_inspection(PG_GETARG_OID(0));
	const BvtTree *tree = inspection.index->tree;
	Datum values[] = {
		Int32GetDatum(bvt_format(tree)),
		CStringGetTextDatum(bvt_layouts[bvt_layout(tree)].string_val),
		Int32GetDatum(bvt_row_layout(tree)->axes),
	};

	bvt_end_inspection(&inspection);
	return form_result(fcinfo, values, lengthof(values));
}
