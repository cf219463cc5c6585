/*
 * What an indexed type must say: how its values become coordinates, its
 * operators windows, and its distances bounds.  An operator class's support
 * function 1 returns a BvtType.
 */
#ifndef BVTREE_TYPES_ADAPTER_H
#define BVTREE_TYPES_ADAPTER_H

#include "access/stratnum.h"
#include "catalog/pg_type.h"
#include "fmgr.h"
#if PG_VERSION_NUM >= 160000
#include "varatt.h"
#endif

#include "core/base/metric.h"

#define BVT_TYPE_PROC 1
#define BVT_OPTIONS_PROC 2 /* optional; see BvtType.choose_axes */

typedef struct BvtType BvtType;

/* A key column of an open index. */
typedef struct BvtColumn
{
	const BvtType *type;
	Oid input;  /* the SQL type of its operator class */
	Oid actual; /* the same, but if that is polymorphic, the type that it stands for */
	Oid collation;
	int format;    /* the index's */
	int variant;   /* see BvtType.variants */
	uint32 choice; /* see BvtType.choose_axes */
	int axes;
	int axis;  /* where its coordinates start among a row's values */
	int extra; /* and its extras */
} BvtColumn;

#define BVT_CHOICE_AXES(choice) ((int) ((choice) % 256))

/* This axis choice serves well the values that want one without the flag, but not the reverse. */
#define BVT_CHOICE_GENERAL 0x100

/*
 * What encode() may say of a value.  An odd one has no place in the order: no
 * window or bound speaks for it.  A lossy one cannot be had back from its
 * coordinates and extras, so it is stored beside them.
 */
#define BVT_PLAIN 0x0
#define BVT_ODD 0x1
#define BVT_LOSSY 0x2

typedef enum BvtVerdict
{
	BVT_NO,
	BVT_MAYBE, /* the executor will call the operator */
	BVT_YES
} BvtVerdict;

/* Room for what a type keeps of an operator's argument. */
typedef union BvtArgument
{
	double real[4];
	uint64 word[4];
	const void *pointer;
} BvtArgument;

/* One way to meet a condition: to lie within the spans, and to pass the test if there is one. */
typedef struct BvtClause BvtClause;
struct BvtClause
{
	BvtClause *next;
	const BvtColumn *column;
	StrategyNumber strategy;
	BvtArgument argument;
	Datum element; /* of the array that it was made for, if any; the filter sets this */

	/*
	 * Sees only rows within the spans, and no odd or null one.  The row may be
	 * dead, so where the operator would raise an error, say BVT_MAYBE.
	 */
	BvtVerdict (*test)(const BvtClause *clause, const BvtRow *row);

	/*
	 * Optional, for a shape that fills little of its spans: might a row within
	 * box[] (the column's axes, from 0) pass the test?  The box lies within the
	 * spans.  Must not raise an error.
	 */
	bool (*touches)(const BvtClause *clause, const BvtSpan *box);

	BvtSpan span[FLEXIBLE_ARRAY_MEMBER]; /* for the column's axes, from 0 */
};

/* "column OPERATOR argument", or "OPERATOR ANY (array)": met if any of its clauses is. */
typedef struct BvtCondition
{
	const BvtColumn *column;
	StrategyNumber strategy;
	Oid subtype;     /* the argument's type, as the operator declares it */
	bool admits_odd; /* might an odd value meet it?  The operator then decides. */
	BvtClause *clauses;
} BvtCondition;

/* What a row's coordinates tell of its distance. */
typedef enum BvtAccuracy
{
	BVT_EXACTLY,    /* the operator's result, bit for bit */
	BVT_AT_LEAST,   /* the operator gives no less, or a null; it is called */
	BVT_NO_DISTANCE /* the operator gives a null */
} BvtAccuracy;

/* "ORDER BY column OPERATOR argument" */
typedef struct BvtOrdering BvtOrdering;
struct BvtOrdering
{
	const BvtColumn *column;
	StrategyNumber strategy;
	FmgrInfo *function; /* the operator's */
	BvtArgument argument;
	BvtArgument memo; /* the type's: zero at first, and kept from one rescan to the next */
	bool is_null;     /* to be set instead of all that follows, if every distance is null */

	/*
	 * The operator's result, bit for bit, for a value that is neither null nor
	 * lossy.  This and the metric's functions must not raise an error.
	 */
	double (*distance)(const BvtOrdering *ordering, const BvtRow *row);

	/*
	 * To be set instead of distance(), if that may be unknown or null.  Sees odd
	 * and lossy values too, and must not raise an error either.
	 */
	BvtAccuracy (*estimate)(const BvtOrdering *ordering, const BvtRow *row, double *distance);

	/*
	 * Optional, beside estimate(): given a row's value, bounds its distance on both sides, at less
	 * cost than the operator.  Rows whose bounds do not overlap are then ordered without calling
	 * that.  Fails if it cannot tell, or if the distance may be null.
	 */
	bool (*bracket)(const BvtOrdering *ordering, Datum value, double *least, double *most);

	/*
	 * Or instead of distance(), for an operator whose result is no float8: the distance rounded
	 * down to a double, and what that leaves over.  Only their order need be the operator's.
	 */
	double (*split_distance)(const BvtOrdering *ordering, const BvtRow *row, double *remainder);

	/* Comes with its axis set, no terms, and this ordering as its arg. */
	BvtMetric metric;
};

/* What decides between two values that have one coordinate on their first axis. */
typedef enum BvtTieBreaker
{
	BVT_NO_TIE_BREAKER,
	BVT_SECOND_AXIS,
	BVT_FIRST_EXTRA
} BvtTieBreaker;

/*
 * How a type's coordinates follow the order of its default B-tree class, for ORDER BY.  A lesser
 * value never comes later by them.  Under a collation, that need only hold for a bytewise one.
 */
typedef struct BvtSorting
{
	BvtTieBreaker tie_breaker;
	int ignored_bits; /* at its low end */
	bool is_float;    /* see BvtSortKey */

	/*
	 * Might an unequal value tie with this one?  Such ties are sorted by the type's comparison.
	 * Without this function, only a lossy value's are.
	 */
	bool (*is_rough)(const BvtColumn *column, const uint64_t *values);
} BvtSorting;

/* The functions may allocate in the current memory context, which lasts as long as needed. */
struct BvtType
{
	/*
	 * The SQL type that it reads, which may be polymorphic.  An extension's type
	 * has no fixed OID: give the C symbol of its input function instead.
	 */
	Oid input;
	const char *input_symbol;

	int axes;   /* 0 if choose_axes() decides */
	int extras; /* any beyond the axes count as axes towards an index's limit */

	/*
	 * So many axes at a time are in one unit; 0 for all.  Keys interleave the axes
	 * of a unit, and order by one unit after another, as by columns.
	 */
	int unit_axes;

	/* An index of this column alone gets a balanced key, which interleaves the units too. */
	bool interleaves_units;

	/* The axes are a box's lower corner and then its upper, on real axes of one unit. */
	bool has_extent;

	BvtAxisKind kind;
	bool may_be_lossy;
	bool has_exact_conditions; /* for a type without decode(): rows seldom need a recheck */
	uint64 conditions;         /* the strategies that it knows, by BVT_STRATEGY() */
	uint64 orderings;
	bool has_comparisons;      /* are strategies 1 to 5 a B-tree's?  Otherwise 3 is mostly && */
	const BvtSorting *sorting; /* null if its coordinates do not follow a sort order */
	Oid distance_type;         /* what a scalar's returns; 0 for float8 from any other type */

	/*
	 * Optional: how best to index values like this one, on at most `room` axes.
	 * The axis choice is stored, and every value must be encodable under any axis choice.
	 * BVT_CHOICE_AXES() of it is the number of axes; the other bits are the type's.
	 * With has_extent, only a general axis choice has it.  The options are the class's, or null.
	 */
	uint32 (*choose_axes)(Datum value, bool isnull, int room, const bytea *options);

	/*
	 * Optional, without choose_axes(): a family of types that share this list, which
	 * ends in NULL, and which of them suits a column with this type modifier.  The
	 * choice is stored.  It can outlast the modifier, so each must encode any value.
	 */
	const BvtType *const *variants;
	int (*variant_for)(const BvtColumn *column, int32 typmod);

	/* Variant 0 has fewer axes, and stands in for this one in format 1, or where room is short. */
	bool is_wide;

	/* Sets all the column's coordinates and extras among a row's values. */
	int (*encode)(const BvtColumn *column, Datum value, uint64_t *values);

	/*
	 * Undoes encode(), for a value that is not lossy.  A type of fixed length
	 * that is passed by reference writes it to `space`.  A damaged page can
	 * bring any bits: they may raise an error, but must do no harm.
	 *
	 * A type without it keeps no values, calls none lossy, and offers none to
	 * index-only scans.  Its orderings have an estimate().
	 */
	Datum (*decode)(const BvtColumn *column, const uint64_t *values, void *space);

	/* Optional: false for a value that is not kept at all, and is read from the table. */
	bool (*can_decode)(const BvtColumn *column, const uint64_t *values);

	/* Adds the clauses for one argument: none, if only odd values can match. */
	void (*add_clauses)(BvtCondition *condition, Datum argument);

	/* Optional: false for an operator that has every row read, whatever its argument. */
	bool (*prunes)(const BvtColumn *column, StrategyNumber strategy);

	/* Optional: fills in the ordering, whose column and strategy are set. */
	void (*set_ordering)(BvtOrdering *ordering, Datum argument);
};

#define BVT_STRATEGY(number) (UINT64_C(1) << (number))

/* Defines the support function that returns a type.  Its name must be bvtree_*_type. */
#define BVT_TYPE_FUNCTION(name, type)                                                              \
	PG_FUNCTION_INFO_V1(name);                                                                     \
	Datum name(PG_FUNCTION_ARGS)                                                                   \
	{                                                                                              \
		PG_RETURN_POINTER(&(type));                                                                \
	}                                                                                              \
	extern int bvt_no_such_variable

#define BVT_NO_SPAN ((BvtSpan){UINT64_MAX, 0})
#define BVT_WHOLE_SPAN ((BvtSpan){0, UINT64_MAX})

/* A new clause, with whole spans and no test. */
static inline BvtClause *
bvt_add_clause(BvtCondition *condition)
{
	int axes = condition->column->axes;
	BvtClause *clause = palloc(offsetof(BvtClause, span) + axes * sizeof(BvtSpan));

	clause->next = condition->clauses;
	clause->column = condition->column;
	clause->strategy = condition->strategy;
	clause->test = NULL;
	clause->touches = NULL;
	for (int axis = 0; axis < axes; axis++)
		clause->span[axis] = BVT_WHOLE_SPAN;
	condition->clauses = clause;
	return clause;
}

/* The reals for which lo <= value <= hi in C: both zeros or neither, and none if given a NaN. */
static inline BvtSpan
bvt_real_span(double lo, double hi)
{
	if (!(lo <= hi))
		return BVT_NO_SPAN;
	return (BvtSpan){bvt_from_real(lo == 0 ? -0.0 : lo), bvt_from_real(hi == 0 ? 0.0 : hi)};
}

static inline BvtSpan
bvt_only(uint64 coordinate)
{
	return (BvtSpan){coordinate, coordinate};
}

/* Narrows the spans for the two ends of an interval, as the lower never exceeds the upper. */
static inline void
bvt_order_spans(BvtSpan *lower, BvtSpan *upper)
{
	lower->hi = Min(lower->hi, upper->hi);
	upper->lo = Max(upper->lo, lower->lo);
}

static inline BvtVerdict
bvt_verdict(bool holds)
{
	return holds ? BVT_YES : BVT_NO;
}

/* A test that can tell nothing. */
static inline BvtVerdict
bvt_leave_to_operator(const BvtClause *clause, const BvtRow *row)
{
	return BVT_MAYBE;
}

#endif /* BVTREE_TYPES_ADAPTER_H */
