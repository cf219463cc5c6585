/*
 * numeric: one real axis, and an extra for the display scale.
 *
 * A number of up to 15 significant digits lies at the nearest double.  Such
 * doubles are at least four apart, so the longer numbers between two of them can
 * share the next coordinate outward.  Only those are lossy, and a comparison
 * with a short number needs nothing but the coordinate.
 *
 * Unless the column's precision rules them out, those have a second axis too, for
 * their next digits and a hash.  It is zero for the others.
 */
#include "postgres.h"

#include <math.h>

#include "utils/fmgrprotos.h"
#include "utils/numeric.h"

#include "types/scalars/scalar.h"

#define EXACT_DIGITS 15
#define FURTHER_DIGITS 6
#define HASHES (INT64_C(1) << 32)

/* Numbers whose first digit is further from the point share the outermost coordinates. */
#define MAX_MAGNITUDE 300
#define BEYOND_MAX_MAGNITUDE 1e301

/* The powers of ten that a double holds exactly. */
static const double powers_of_ten[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                       1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                       1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

/* The double nearest to digits * 10^exponent. */
static double
nearest_real(int64 digits, int exponent)
{
	char text[48];

	if (abs(exponent) < (int) lengthof(powers_of_ten))
		return exponent < 0 ? (double) digits / powers_of_ten[-exponent]
		                    : (double) digits * powers_of_ten[exponent];
	snprintf(text, sizeof(text), INT64_FORMAT "e%d", digits, exponent);
	return strtod(text, NULL);
}

/* The power of ten that a digit stands for. */
static int
magnitude_at(const char *digit, const char *point)
{
	return (int) (point - digit) - (digit < point);
}

/* Reads digits with an optional point, and drops all but the first significant ones. */
static double
read_magnitude(const char *text, const char *point, bool *is_exact)
{
	const char *first = text + strspn(text, "0.");
	const char *at = first;
	int magnitude = magnitude_at(first, point);
	int64 digits = 0;
	int count = 0;

	*is_exact = *first == '\0';
	if (*is_exact || magnitude < -MAX_MAGNITUDE)
		return 0;
	if (magnitude > MAX_MAGNITUDE)
		return BEYOND_MAX_MAGNITUDE;

	for (; *at != '\0' && count < EXACT_DIGITS; at++)
		if (at != point)
		{
			digits = digits * 10 + (*at - '0');
			count++;
		}
	*is_exact = at[strspn(at, "0.")] == '\0';
	return nearest_real(digits, magnitude + 1 - count);
}

BvtPlace
bvt_from_numeric(Datum value)
{
	char *text = DatumGetCString(DirectFunctionCall1(numeric_out, value));
	bool is_negative = text[0] == '-';
	const char *start = text + is_negative;
	const char *point = start + strcspn(start, ".");
	size_t scale = *point == '.' ? strlen(point + 1) : 0;
	BvtPlace decimal = {.scale = scale % BVT_SCALE_LIMIT, .is_exact = true};

	if (*start == 'N')
		decimal.coordinate = BVT_GREATEST_NUMBER;
	else
	{
		double real = *start == 'I' ? INFINITY : read_magnitude(start, point, &decimal.is_exact);

		if (!decimal.is_exact)
			real = nextafter(real, INFINITY);
		decimal.coordinate = bvt_from_real(is_negative ? -real : real);
	}
	decimal.is_lossy = !decimal.is_exact || scale >= BVT_SCALE_LIMIT;
	pfree(text);
	return decimal;
}

Datum
bvt_to_numeric(uint64 coordinate, uint32 scale)
{
	double real = bvt_to_real(coordinate);
	char text[32];
	Datum number;

	if (scale < lengthof(powers_of_ten))
	{
		double digits = rint(real * powers_of_ten[scale]);

		if (fabs(digits) < powers_of_ten[EXACT_DIGITS])
			return NumericGetDatum(int64_div_fast_to_numeric((int64) digits, (int) scale));
	}

	snprintf(text, sizeof(text), "%.*g", EXACT_DIGITS, real);
	number = DirectFunctionCall3(numeric_in, CStringGetDatum(text), ObjectIdGetDatum(InvalidOid),
	                             Int32GetDatum(-1));
	return DirectFunctionCall2(numeric_round, number, Int32GetDatum(scale));
}

/* With the number's sign.  Beyond MAX_MAGNITUDE they would tell nothing of its order. */
static int64
further_digits(Datum value)
{
	char *text = DatumGetCString(DirectFunctionCall1(numeric_out, value));
	const char *first = text + strspn(text, "-0.");
	int magnitude = magnitude_at(first, text + strcspn(text, "."));
	int64 digits = 0;

	for (int count = 0; count < EXACT_DIGITS + FURTHER_DIGITS; count++)
	{
		first += *first == '.';
		digits = count < EXACT_DIGITS ? 0 : digits * 10 + (*first != '\0' ? *first - '0' : 0);
		first += *first != '\0';
	}
	if (abs(magnitude) > MAX_MAGNITUDE)
		digits = 0;
	return text[0] == '-' ? -digits : digits;
}

static uint64
second_coordinate(Datum value, BvtPlace place)
{
	if (place.is_exact)
		return bvt_from_real(0);
	return bvt_from_real((double) (further_digits(value) * HASHES +
	                               DatumGetUInt32(DirectFunctionCall1(hash_numeric, value))));
}

static int
encode(const BvtColumn *column, Datum value, uint64_t *values)
{
	BvtPlace place = bvt_from_numeric(value);

	values[column->axis] = place.coordinate;
	if (column->type->is_wide)
		values[column->axis + 1] = second_coordinate(value, place);
	values[column->extra] = place.scale;
	return place.is_lossy ? BVT_LOSSY : BVT_PLAIN;
}

static Datum
decode(const BvtColumn *column, const uint64_t *values, void *space)
{
	return bvt_to_numeric(values[column->axis], values[column->extra] % BVT_SCALE_LIMIT);
}

static void
add_narrow_clauses(BvtCondition *condition, Datum argument)
{
	BvtPlace other = bvt_from_numeric(argument);

	if (other.is_exact)
		bvt_add_comparison(condition, bvt_only(other.coordinate));
	else
		bvt_add_rough_comparison(condition, bvt_only(other.coordinate));
}

static void
add_wide_clauses(BvtCondition *condition, Datum argument)
{
	StrategyNumber strategy = condition->strategy;
	BvtPlace other = bvt_from_numeric(argument);
	BvtSpan ties = bvt_only(second_coordinate(argument, other));

	if (other.is_exact && strategy != BTEqualStrategyNumber)
	{
		bvt_add_comparison(condition, bvt_only(other.coordinate));
		return;
	}
	if (strategy != BTEqualStrategyNumber && strategy != BVT_NOT_EQUAL_STRATEGY)
	{
		double first = (double) (further_digits(argument) * HASHES);

		ties = (BvtSpan){bvt_from_real(first), bvt_from_real(first + HASHES - 1)};
	}
	bvt_add_all_but_ties(condition, strategy, other.coordinate, ties);
	bvt_add_ties(condition, other.coordinate, ties)->test =
		other.is_exact ? NULL : bvt_leave_to_operator;
}

/* The modifier has the precision in its high half. */
static int
variant_for(const BvtColumn *column, int32 typmod)
{
	return typmod >= VARHDRSZ && (typmod - VARHDRSZ) >> 16 <= EXACT_DIGITS ? 0 : 1;
}

static const BvtType *const variants[3];

#define NUMERIC_TYPE                                                                               \
	.input = NUMERICOID, .extras = 1, .kind = BVT_REAL, .may_be_lossy = true,                      \
	BVT_ONLY_COMPARISONS, .sorting = &bvt_sorting_by_axis, .variants = variants,                   \
	.variant_for = variant_for, .encode = encode, .decode = decode

static const BvtType narrow_type = {NUMERIC_TYPE, .axes = 1, .add_clauses = add_narrow_clauses};
static const BvtType wide_type = {NUMERIC_TYPE, .axes = 2, .unit_axes = 1, .is_wide = true,
                                  .add_clauses = add_wide_clauses};
static const BvtType *const variants[] = {&narrow_type, &wide_type, NULL};

BVT_TYPE_FUNCTION(bvtree_numeric_type, narrow_type);
