/*
 * Enums: one integer axis, of the labels' OIDs.  Their sort order can be
 * renumbered, so a search turns an order condition into the labels that meet it.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "access/xact.h"
#include "catalog/pg_enum.h"
#include "utils/fmgroids.h"
#include "utils/typcache.h"

#include "types/scalars/scalar.h"

static int
encode(const BvtColumn *column, Datum value, uint64_t *values)
{
	values[column->axis] = bvt_from_integer(DatumGetObjectId(value));
	return BVT_PLAIN;
}

static Datum
decode(const BvtColumn *column, const uint64_t *values, void *space)
{
	return ObjectIdGetDatum((Oid) bvt_to_integer(values[column->axis]));
}

/*
 * The OIDs of the labels that compare with `other` as the condition asks, or of those that do not.
 * Opening the catalogue brings it up to date.  A cached list might lack a label that rows have.
 */
static List *
find_labels(const BvtCondition *condition, Oid other, bool matching)
{
	Oid enumeration = condition->column->actual;
	Relation catalog = table_open(EnumRelationId, AccessShareLock);
	TypeCacheEntry *cache = lookup_type_cache(enumeration, 0);
	List *labels = NIL;
	ScanKeyData key;
	SysScanDesc scan;
	HeapTuple tuple;

	ScanKeyInit(&key, Anum_pg_enum_enumtypid, BTEqualStrategyNumber, F_OIDEQ,
	            ObjectIdGetDatum(enumeration));
	scan = systable_beginscan(catalog, EnumTypIdLabelIndexId, true, NULL, 1, &key);
	while (HeapTupleIsValid(tuple = systable_getnext(scan)))
	{
		Oid label = ((Form_pg_enum) GETSTRUCT(tuple))->oid;
		int order = compare_values_of_enum(cache, label, other);

		if (bvt_comparison_holds(condition->strategy, order) == matching)
			labels = lappend_oid(labels, label);
	}
	systable_endscan(scan);
	table_close(catalog, AccessShareLock);
	return labels;
}

static void
add_each(BvtCondition *condition, List *labels)
{
	ListCell *cell;

	foreach (cell, labels)
		bvt_add_clause(condition)->span[0] = bvt_only(bvt_from_integer(lfirst_oid(cell)));
}

static void
add_all_but(BvtCondition *condition, List *labels)
{
	uint64 next = 0;
	ListCell *cell;

	list_sort(labels, list_oid_cmp);
	foreach (cell, labels)
	{
		uint64 label = bvt_from_integer(lfirst_oid(cell));

		bvt_add_clause(condition)->span[0] = (BvtSpan){next, label - 1};
		next = label + 1;
	}
	bvt_add_clause(condition)->span[0] = (BvtSpan){next, UINT64_MAX};
}

/*
 * A label may yet be added, with any OID and anywhere in the order.  The snapshot sees no row that
 * has it, but SSI must find the conflict with one.  So a serializable search, and with it its
 * predicate lock, leaves out only the labels that are known to fail.
 */
static void
add_labels(BvtCondition *condition, Oid other)
{
	if (IsolationIsSerializable())
		add_all_but(condition, find_labels(condition, other, false));
	else
		add_each(condition, find_labels(condition, other, true));
}

static void
add_clauses(BvtCondition *condition, Datum argument)
{
	Oid other = DatumGetObjectId(argument);

	if (condition->strategy == BTEqualStrategyNumber ||
	    condition->strategy == BVT_NOT_EQUAL_STRATEGY)
		bvt_add_comparison(condition, bvt_only(bvt_from_integer(other)));
	else
		add_labels(condition, other);
}

static const BvtType enum_type = {
	.input = ANYENUMOID,
	.axes = 1,
	.kind = BVT_INTEGER,
	BVT_ONLY_COMPARISONS,
	.encode = encode,
	.decode = decode,
	.add_clauses = add_clauses,
};

BVT_TYPE_FUNCTION(bvtree_enum_type, enum_type);
