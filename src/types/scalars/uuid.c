/* uuid: an axis for each half.  In the narrow variant the low half is an extra, and prunes nothing.
 */
#include "postgres.h"

#include "port/pg_bswap.h"
#include "utils/uuid.h"

#include "types/scalars/scalar.h"

static int
low_half(const BvtColumn *column)
{
	return column->type->is_wide ? column->axis + 1 : column->extra;
}

static void
split(Datum value, uint64_t *high, uint64_t *low)
{
	uint64 halves[2];

	memcpy(halves, DatumGetUUIDP(value)->data, UUID_LEN);
	*high = pg_ntoh64(halves[0]);
	*low = pg_ntoh64(halves[1]);
}

static int
encode(const BvtColumn *column, Datum value, uint64_t *values)
{
	split(value, &values[column->axis], &values[low_half(column)]);
	return BVT_PLAIN;
}

static Datum
decode(const BvtColumn *column, const uint64_t *values, void *space)
{
	uint64 halves[2] = {pg_hton64(values[column->axis]), pg_hton64(values[low_half(column)])};

	return PointerGetDatum(memcpy(space, halves, UUID_LEN));
}

static void
add_clauses(BvtCondition *condition, Datum argument)
{
	uint64_t high, low;

	split(argument, &high, &low);
	if (!condition->column->type->is_wide)
	{
		bvt_add_comparison_with_extra(condition, high, low);
		return;
	}
	bvt_add_all_but_ties(condition, condition->strategy, high, bvt_only(low));
	if (bvt_comparison_holds(condition->strategy, 0))
		bvt_add_ties(condition, high, bvt_only(low));
}

static int
variant_for(const BvtColumn *column, int32 typmod)
{
	return 1;
}

static const BvtType *const variants[3];

#define UUID_TYPE                                                                                  \
	.input = UUIDOID, .kind = BVT_INTEGER, BVT_ONLY_COMPARISONS, .variants = variants,             \
	.variant_for = variant_for, .encode = encode, .decode = decode, .add_clauses = add_clauses

static const BvtSorting wide_sorting = {.tie_breaker = BVT_SECOND_AXIS};

const BvtType bvt_uuid_type = {UUID_TYPE, .axes = 1, .extras = 1,
                               .sorting = &bvt_sorting_with_extra};
static const BvtType wide_uuid_type = {UUID_TYPE, .axes = 2, .unit_axes = 1, .is_wide = true,
                                       .sorting = &wide_sorting};
static const BvtType *const variants[] = {&bvt_uuid_type, &wide_uuid_type, NULL};

BVT_TYPE_FUNCTION(bvtree_uuid_type, bvt_uuid_type);
