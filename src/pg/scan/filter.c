/* Turning scan keys into a filter, and applying it. */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/array.h"
#include "utils/lsyscache.h"

#include "pg/scan/common_operators.h"
#include "pg/scan/filter.h"

typedef struct ListedClause
{
	const BvtClause *clause;
	uint64 reach; /* how far this clause and those before it extend on the first axis */
} ListedClause;

/* A condition's clauses by where they start on the first axis, so that a row meets few of them. */
struct BvtClauseList
{
	int axis;
	int count;
	bool has_refinement; /* do its clauses fill only part of the window? */
	ListedClause items[FLEXIBLE_ARRAY_MEMBER];
};

static void
add_clauses(const BvtIndex *index, BvtCondition *condition, Datum argument)
{
	switch (condition->strategy)
	{
		case BVT_IN_RANGE_STRATEGY:
		case BVT_IN_MULTIRANGE_STRATEGY:
			bvt_add_in_range_clauses(index, condition, argument);
			break;
		case BVT_DISTANCE_BOUND_STRATEGY:
			bvt_add_distance_bound_clauses(index, condition, argument);
			break;
		default:
			condition->column->type->add_clauses(condition, argument);
	}
}

static void
add_array(const BvtIndex *index, BvtCondition *condition, Datum argument)
{
	ArrayType *array = DatumGetArrayTypeP(argument);
	ArrayIterator iterator = array_create_iterator(array, 0, NULL);
	Datum element;
	bool isnull;

	while (array_iterate(iterator, &element, &isnull))
	{
		CHECK_FOR_INTERRUPTS();
		if (!isnull)
			add_clauses(index, condition, element);
	}
}

static bool
clause_is_empty(const BvtClause *clause)
{
	for (int axis = 0; axis < clause->column->axes; axis++)
		if (clause->span[axis].lo > clause->span[axis].hi)
			return true;
	return false;
}

/* Returns how many clauses are left. */
static int
drop_empty_clauses(BvtCondition *condition)
{
	int count = 0;

	for (BvtClause **link = &condition->clauses; *link != NULL;)
		if (clause_is_empty(*link))
			*link = (*link)->next;
		else
		{
			link = &(*link)->next;
			count++;
		}
	return count;
}

static int
compare_spans(const void *a, const void *b)
{
	uint64 left = ((const BvtSpan *) a)->lo;
	uint64 right = ((const BvtSpan *) b)->lo;

	return (left > right) - (left < right);
}

/* The union of the clauses' spans on one of the column's axes: sorted, and disjoint. */
static BvtWindowAxis
unite(const BvtCondition *condition, int nclauses, int axis)
{
	BvtSpan *spans;
	size_t count = 0;

	if (nclauses <= 1)
		return (BvtWindowAxis){.hull =
		                           nclauses == 1 ? condition->clauses->span[axis] : BVT_NO_SPAN};

	spans = MemoryContextAllocHuge(CurrentMemoryContext, nclauses * sizeof(BvtSpan));
	for (const BvtClause *clause = condition->clauses; clause != NULL; clause = clause->next)
		spans[count++] = clause->span[axis];
	qsort(spans, count, sizeof(BvtSpan), compare_spans);
	count = 1;
	for (int i = 1; i < nclauses; i++)
		if (spans[i].lo > spans[count - 1].hi)
			spans[count++] = spans[i];
		else
			spans[count - 1].hi = Max(spans[count - 1].hi, spans[i].hi);
	return (BvtWindowAxis){{spans[0].lo, spans[count - 1].hi}, spans, count > 1 ? count : 0};
}

static BvtSpan
overlap(BvtSpan a, BvtSpan b)
{
	BvtSpan both = {Max(a.lo, b.lo), Min(a.hi, b.hi)};

	return both.lo <= both.hi ? both : BVT_NO_SPAN;
}

static void
intersect(BvtWindowAxis *axis, const BvtWindowAxis *other)
{
	const BvtSpan *a = axis->spans;
	const BvtSpan *b = other->spans;
	const BvtSpan *a_end;
	const BvtSpan *b_end;
	BvtSpan *both;

	axis->hull = overlap(axis->hull, other->hull);
	if (other->nspans == 0)
		return;
	if (axis->nspans == 0)
	{
		axis->spans = other->spans;
		axis->nspans = other->nspans;
		return;
	}

	a_end = a + axis->nspans;
	b_end = b + other->nspans;
	axis->spans = both = MemoryContextAllocHuge(CurrentMemoryContext,
	                                            (axis->nspans + other->nspans) * sizeof(BvtSpan));
	axis->nspans = 0;
	while (a < a_end && b < b_end)
	{
		if (a->lo <= b->hi && b->lo <= a->hi)
			both[axis->nspans++] = overlap(*a, *b);
		if (a->hi < b->hi)
			a++;
		else
			b++;
	}
	if (axis->nspans == 0)
		axis->hull = BVT_NO_SPAN;
}

/* Does each row in the window meet the condition, unless its value is odd? */
static bool
window_settles(const BvtCondition *condition, int nclauses)
{
	if (nclauses > 1 && condition->column->axes > 1)
		return false;
	for (const BvtClause *clause = condition->clauses; clause != NULL; clause = clause->next)
		if (clause->test != NULL)
			return false;
	return true;
}

static int
compare_clauses(const void *a, const void *b)
{
	return compare_spans(((const ListedClause *) a)->clause->span,
	                     ((const ListedClause *) b)->clause->span);
}

static BvtClauseList *
list_clauses(const BvtCondition *condition, int nclauses)
{
	BvtClauseList *list = MemoryContextAllocHuge(
		CurrentMemoryContext, offsetof(BvtClauseList, items) + nclauses * sizeof(ListedClause));
	uint64 reach = 0;

	list->axis = condition->column->axis;
	list->count = 0;
	list->has_refinement = nclauses > 1 && condition->column->axes > 1;
	for (const BvtClause *clause = condition->clauses; clause != NULL; clause = clause->next)
	{
		list->items[list->count++].clause = clause;
		list->has_refinement |= clause->touches != NULL;
	}
	if (list->count > 1)
		qsort(list->items, list->count, sizeof(ListedClause), compare_clauses);
	for (int i = 0; i < list->count; i++)
		list->items[i].reach = reach = Max(reach, list->items[i].clause->span[0].hi);
	return list;
}

/* The first clause that can reach a coordinate on the first axis. */
static int
first_reaching(const BvtClauseList *list, uint64 at)
{
	int first = 0;

	for (int last = list->count - 1; first < last;)
	{
		int middle = first + (last - first) / 2;

		if (list->items[middle].reach < at)
			first = middle + 1;
		else
			last = middle;
	}
	return first;
}

static bool
clause_touches(const BvtClause *clause, const BvtSpan *box)
{
	BvtSpan part[BVT_MAX_AXES];

	for (int axis = 0; axis < clause->column->axes; axis++)
	{
		part[axis] = overlap(box[axis], clause->span[axis]);
		if (part[axis].lo > part[axis].hi)
			return false;
	}
	return clause->touches == NULL || clause->touches(clause, part);
}

static bool
condition_touches(const BvtClauseList *list, const BvtSpan *box)
{
	for (int i = first_reaching(list, box[0].lo);
	     i < list->count && list->items[i].clause->span[0].lo <= box[0].hi; i++)
		if (clause_touches(list->items[i].clause, box))
			return true;
	return false;
}

static bool
filter_touches(const BvtWindow *window, const BvtSpan *box, uint64_t flags)
{
	const BvtFilter *filter = (const BvtFilter *) window;

	for (int i = 0; i < filter->nconditions; i++)
	{
		const BvtClauseList *list = filter->conditions[i];

		if (list->has_refinement && !(flags & BVT_FLAGS(list->axis)) &&
		    !condition_touches(list, box + list->axis))
			return false;
	}
	return true;
}

static void
add_operator(const BvtIndex *index, ScanKey key, BvtFilter *filter)
{
	const BvtColumn *column = &index->columns[key->sk_attno - 1];
	BvtCondition *condition = &(BvtCondition){
		.column = column,
		.strategy = key->sk_strategy,
		.subtype = OidIsValid(key->sk_subtype)
	                   ? key->sk_subtype
	                   : index->store.index->rd_opcintype[key->sk_attno - 1],
	};
	int nclauses;

	if (key->sk_flags & SK_SEARCHARRAY)
		add_array(index, condition, key->sk_argument);
	else
		add_clauses(index, condition, key->sk_argument);
	nclauses = drop_empty_clauses(condition);

	filter->is_empty |= nclauses == 0 && !condition->admits_odd;
	filter->window.flags &=
		~bvt_column_flags(column, condition->admits_odd ? BVT_NULL_FLAG(0) : BVT_FLAGS(0));
	for (int axis = 0; axis < column->axes; axis++)
	{
		BvtWindowAxis united = unite(condition, nclauses, axis);

		intersect(&filter->window.axis[column->axis + axis], &united);
	}
	if (!window_settles(condition, nclauses))
		filter->tests_plain_rows = true;
	else if (!condition->admits_odd)
		return;
	filter->conditions[filter->nconditions] = list_clauses(condition, nclauses);
	if (filter->conditions[filter->nconditions++]->has_refinement)
		filter->window.touches = filter_touches;
}

static void
keep_only_nulls(const BvtColumn *column, BvtFilter *filter)
{
	filter->window.flags &= ~bvt_column_flags(column, BVT_ODD_FLAG(0));
	for (int axis = 0; axis < column->axes; axis++)
		filter->window.axis[column->axis + axis].hull = BVT_NO_SPAN;
}

static void
add_relaxed(const BvtIndex *index, ScanKey key, BvtFilter *filter)
{
	const BvtColumn *column = &index->columns[key->sk_attno - 1];
	uint64 nulls = filter->window.flags & bvt_column_flags(column, BVT_NULL_FLAG(0));
	bool was_empty = filter->is_empty;
	ScanKeyData inner;
	bool or_null;

	if (!bvt_read_relaxed_key(index, key, &inner, &or_null))
		return;
	if (inner.sk_flags & SK_ISNULL)
		filter->is_empty = true;
	else
		add_operator(index, &inner, filter);
	if (!or_null || was_empty)
		return;
	if (filter->is_empty)
		keep_only_nulls(column, filter);
	filter->is_empty = false;
	filter->window.flags |= nulls;
}

void
bvt_make_filter(const BvtIndex *index, ScanKey keys, int nkeys, BvtFilter *filter)
{
	const BvtColumn *last = &index->columns[index->nkeys - 1];

	filter->window.flags = UINT64_MAX;
	filter->window.touches = NULL;
	for (int axis = 0; axis < last->axis + last->axes; axis++)
		filter->window.axis[axis] = (BvtWindowAxis){.hull = BVT_WHOLE_SPAN};
	filter->is_empty = false;
	filter->tests_plain_rows = false;
	filter->nconditions = 0;
	filter->conditions = palloc(nkeys * sizeof(BvtClauseList *));

	for (ScanKey key = keys; key < keys + nkeys; key++)
	{
		const BvtColumn *column = &index->columns[key->sk_attno - 1];

		if (key->sk_flags & SK_SEARCHNULL)
			keep_only_nulls(column, filter);
		else if (key->sk_flags & SK_SEARCHNOTNULL)
			filter->window.flags &= ~bvt_column_flags(column, BVT_NULL_FLAG(0));
		else if (key->sk_strategy == BVT_RELAXED_STRATEGY)
			add_relaxed(index, key, filter);
		else if (key->sk_flags & SK_ISNULL)
			filter->is_empty = true; /* the other operators are strict */
		else
			add_operator(index, key, filter);
	}
}

static BvtVerdict
apply_clause(const BvtClause *clause, const BvtRow *row)
{
	const uint64_t *at = row->values + clause->column->axis;

	for (int axis = 0; axis < clause->column->axes; axis++)
		if (at[axis] < clause->span[axis].lo || at[axis] > clause->span[axis].hi)
			return BVT_NO;
	return clause->test != NULL ? clause->test(clause, row) : BVT_YES;
}

static BvtVerdict
apply_condition(const BvtClauseList *list, const BvtRow *row)
{
	uint64 at = row->values[list->axis];
	BvtVerdict best = BVT_NO;

	if (row->flags & BVT_FLAGS(list->axis))
		return BVT_MAYBE;
	for (int i = first_reaching(list, at);
	     i < list->count && list->items[i].clause->span[0].lo <= at && best != BVT_YES; i++)
	{
		BvtVerdict verdict = apply_clause(list->items[i].clause, row);

		best = Max(best, verdict);
		CHECK_FOR_INTERRUPTS();
	}
	return best;
}

BvtVerdict
bvt_apply_filter(const BvtFilter *filter, const BvtRow *row)
{
	BvtVerdict worst = BVT_YES;

	for (int i = 0; i < filter->nconditions && worst != BVT_NO; i++)
	{
		BvtVerdict verdict = apply_condition(filter->conditions[i], row);

		worst = Min(worst, verdict);
	}
	return worst;
}
