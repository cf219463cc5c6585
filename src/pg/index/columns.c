#include "postgres.h"

#include "access/genam.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "pg/index/columns.h"
#include "pg/index/support.h"

int
bvt_least_axes(const BvtIndex *index)
{
	int axes = 0;

	for (int i = 0; i < index->nkeys; i++)
		axes += Max(Max(1, index->columns[i].type->axes), index->columns[i].type->extras);
	return axes;
}

int
bvt_count_choosing(const BvtIndex *index)
{
	int count = 0;

	for (int i = 0; i < index->nkeys; i++)
		count += index->columns[i].type->choose_axes != NULL;
	return count;
}

static const BvtType *
type_of_column(Relation relation, int column)
{
	const BvtType *type = bvt_type_of_function(index_getprocid(relation, column + 1, BVT_TYPE_PROC),
	                                           relation->rd_opcintype[column]);

	if (type == NULL)
		ereport(ERROR, errcode(ERRCODE_INVALID_OBJECT_DEFINITION),
		        errmsg("operator class of column %d of index \"%s\" is invalid", column + 1,
		               RelationGetRelationName(relation)),
		        errdetail("Its support function 1 must be the one that bvtree has for type %s.",
		                  format_type_be(relation->rd_opcintype[column])));
	return type;
}

/* A domain's column has no type modifier of its own, so we look up the base type's. */
static BvtColumn
column_as_declared(Relation relation, int number)
{
	Form_pg_attribute attribute = TupleDescAttr(RelationGetDescr(relation), number);
	BvtColumn column = {.type = type_of_column(relation, number),
	                    .input = relation->rd_opcintype[number],
	                    .collation = relation->rd_indcollation[number]};
	int32 typmod = attribute->atttypmod;
	Oid base = attribute->atttypid == column.input
	               ? column.input
	               : getBaseTypeAndTypmod(attribute->atttypid, &typmod);

	column.actual = IsPolymorphicType(column.input) ? base : column.input;
	if (column.type->variants != NULL)
	{
		column.variant = column.type->variant_for(&column, typmod);
		column.type = column.type->variants[column.variant];
	}
	return column;
}

void
bvt_narrow_columns(BvtIndex *index, int room)
{
	for (int i = index->nkeys - 1; i >= 0 && bvt_least_axes(index) > room; i--)
		if (index->columns[i].type->is_wide)
		{
			index->columns[i].variant = 0;
			index->columns[i].type = index->columns[i].type->variants[0];
		}
}

/*
 * An index-only scan may have to return every column that it offers.  If that were an expression
 * whose value a row may lack, it would have to evaluate it for queries that never asked.
 */
static bool
can_return_key(Relation relation, int column, const BvtType *type)
{
	bool is_expression = relation->rd_index->indkey.values[column] == 0;

	return type->decode != NULL &&
	       !(is_expression && (type->may_be_lossy || type->can_decode != NULL));
}

bool
bvt_can_return(Relation relation, int column)
{
	return column >= IndexRelationGetNumberOfKeyAttributes(relation) ||
	       can_return_key(relation, column, column_as_declared(relation, column).type);
}

void
bvt_describe_columns(BvtIndex *index)
{
	Relation relation = index->store.index;

	for (int i = 0; i < index->desc->natts; i++)
	{
		if (i < index->nkeys)
			index->columns[i] = column_as_declared(relation, i);
		if (i >= index->nkeys || index->columns[i].type->decode != NULL)
			index->decodable |= BVT_COLUMN(i);
		if (i >= index->nkeys || can_return_key(relation, i, index->columns[i].type))
			index->returnable |= BVT_COLUMN(i);
	}
	bvt_narrow_columns(index, BVT_MAX_AXES);
	if (bvt_least_axes(index) > BVT_MAX_AXES)
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
		        errmsg("a bvtree index cannot have more than %d dimensions", BVT_MAX_AXES),
		        errdetail("The key columns of index \"%s\" have %d.",
		                  RelationGetRelationName(relation), bvt_least_axes(index)),
		        errhint("A point, a range or a string has two dimensions, and a box four. Move "
		                "columns that are not searched to INCLUDE."));
}
