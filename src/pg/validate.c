/* amvalidate: does an operator class match the type that its support function returns? */
#include "postgres.h"

#include "access/amvalidate.h"
#include "access/htup_details.h"
#include "catalog/pg_amop.h"
#include "catalog/pg_opclass.h"
#include "catalog/pg_type.h"
#include "parser/parse_coerce.h"
#include "utils/catcache.h"
#include "utils/lsyscache.h"
#include "utils/regproc.h"
#include "utils/syscache.h"

#include "pg/index/support.h"
#include "pg/scan/common_operators.h"
#include "pg/scan/sort_operator.h"
#include "pg/validate.h"

static bool
complain(Form_pg_opclass opclass, const char *fault)
{
	ereport(INFO, errcode(ERRCODE_INVALID_OBJECT_DEFINITION),
	        errmsg("operator class \"%s\" of access method bvtree is invalid: %s",
	               NameStr(opclass->opcname), fault));
	return false;
}

static const char *
find_sort_fault(Form_pg_amop member, const BvtType *type)
{
	if (type->sorting == NULL)
		return "is for a type that bvtree cannot sort";
	if (!check_amop_signature(member->amopopr, ANYELEMENTOID, ANYELEMENTOID,
	                          member->amopstrategy == BVT_SORT_STRATEGY ? TEXTOID : RECORDOID))
		return "has the wrong signature";
	return opfamily_can_sort_type(member->amopsortfamily, type->input)
	           ? NULL
	           : "has the wrong ORDER BY family";
}

/* Returns what is wrong with the operator, if anything. */
static const char *
find_fault(Form_pg_amop member, const BvtType *type)
{
	bool is_ordering = member->amoppurpose == AMOP_ORDER;
	uint64 known = is_ordering ? type->orderings : type->conditions | bvt_common_strategies(type);
	Oid distance = OidIsValid(type->distance_type) ? type->distance_type : FLOAT8OID;

	if (is_ordering && bvt_is_sort_strategy(member->amopstrategy))
		return find_sort_fault(member, type);
	if (member->amopstrategy < 1 || member->amopstrategy >= 64 ||
	    (known & BVT_STRATEGY(member->amopstrategy)) == 0)
		return "has an unknown strategy number";
	if (!check_amop_signature(member->amopopr, is_ordering ? distance : BOOLOID,
	                          member->amoplefttype, member->amoprighttype))
		return "has the wrong signature";
	if (is_ordering && !opfamily_can_sort_type(member->amopsortfamily, distance))
		return "has the wrong ORDER BY family";
	return NULL;
}

/* A family's operators for other types are their own classes' affair, if they have any. */
static bool
validate_operators(Form_pg_opclass opclass, const BvtType *type)
{
	CatCList *members = SearchSysCacheList1(AMOPSTRATEGY, ObjectIdGetDatum(opclass->opcfamily));
	bool is_valid = true;
	int count = 0;

	for (int i = 0; i < members->n_members; i++)
	{
		Form_pg_amop member = (Form_pg_amop) GETSTRUCT(&members->members[i]->tuple);
		Oid left = member->amoplefttype;
		const char *fault = NULL;

		if (IsBinaryCoercible(opclass->opcintype, left))
		{
			fault = find_fault(member, type);
			count++;
		}
		else if (!OidIsValid(get_opfamily_proc(opclass->opcfamily, left, left, BVT_TYPE_PROC)))
			fault = "is for a type without a support function";
		if (fault != NULL)
			is_valid = complain(
				opclass, psprintf("operator %s %s", format_operator(member->amopopr), fault));
	}
	ReleaseCatCacheList(members);
	return count > 0 ? is_valid : complain(opclass, "it has no operator");
}

static bool
validate_class(Form_pg_opclass opclass)
{
	Oid function = get_opfamily_proc(opclass->opcfamily, opclass->opcintype, opclass->opcintype,
	                                 BVT_TYPE_PROC);
	const BvtType *type = bvt_type_of_function(function, opclass->opcintype);

	if (!OidIsValid(function))
		return complain(opclass, "it lacks support function 1");
	if (!check_amproc_signature(function, INTERNALOID, true, 1, 1, INTERNALOID))
		return complain(opclass, "support function 1 has the wrong signature");
	if (type == NULL)
		return complain(opclass, "support function 1 is not bvtree's for its type");
	return validate_operators(opclass, type);
}

bool
bvtvalidate(Oid opclass)
{
	HeapTuple tuple = SearchSysCache1(CLAOID, ObjectIdGetDatum(opclass));
	bool is_valid;

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for operator class %u", opclass);
	is_valid = validate_class((Form_pg_opclass) GETSTRUCT(tuple));
	ReleaseSysCache(tuple);
	return is_valid;
}
