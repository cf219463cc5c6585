/* Turning scan keys into a filter, and applying it. */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/array.h"
#include "utils/lsyscache.h"

#include "pg/index/rows.h"
#include "pg/scan/clause_tree.h"
#include "pg/scan/common_operators.h"
#include "pg/scan/filter.h"
#include "types/scalars/scalar.h"

/* Up to this length, the executor's recheck of a list is cheap enough. */
#define SHORT_LIST 8

/* A condition that lying in the window does not settle. */
struct BvtClauseList
{
	const BvtIndex *index;
	const BvtColumn *column;
	BvtClauseTree tree;
	bool has_refinement;  /* do its clauses fill only part of the window? */
	FmgrInfo *comparison; /* a long list's, if we are to call it in place of a recheck */
	Oid collation;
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
		const BvtClause *earlier = condition->clauses;

		CHECK_FOR_INTERRUPTS();
		if (!isnull)
			add_clauses(index, condition, element);
		for (BvtClause *clause = condition->clauses; clause != earlier; clause = clause->next)
			clause->element = element;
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

/*
 * The executor's recheck goes through a whole list for each row.  So we compare the row with just
 * the element that is in doubt.  The row may be dead, but a B-tree's comparison raises no error.
 */
static bool
settles_by_comparison(ScanKey key, const BvtCondition *condition, int nclauses)
{
	return (key->sk_flags & SK_SEARCHARRAY) && nclauses > SHORT_LIST &&
	       condition->column->type->has_comparisons &&
	       condition->strategy <= BVT_NOT_EQUAL_STRATEGY && OidIsValid(key->sk_func.fn_oid);
}

static BvtClauseList *
list_clauses(const BvtIndex *index, ScanKey key, const BvtCondition *condition, int nclauses)
{
	BvtClauseList *list = palloc(sizeof(BvtClauseList));

	*list = (BvtClauseList){.index = index,
	                        .column = condition->column,
	                        .tree = bvt_make_clause_tree(condition, nclauses),
	                        .has_refinement = nclauses > 1 && condition->column->axes > 1,
	                        .collation = key->sk_collation};
	for (const BvtClause *clause = condition->clauses; clause != NULL; clause = clause->next)
		list->has_refinement |= clause->touches != NULL;
	if (settles_by_comparison(key, condition, nclauses))
	{
		list->comparison = palloc(sizeof(FmgrInfo));
		fmgr_info_copy(list->comparison, &key->sk_func, CurrentMemoryContext);
	}
	return list;
}

static bool
clause_touches(const BvtClause *clause, void *argument)
{
	const BvtSpan *box = argument;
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
filter_touches(const BvtWindow *window, const BvtSpan *box, uint64_t flags)
{
	const BvtFilter *filter = (const BvtFilter *) window;

	for (int i = 0; i < filter->nconditions; i++)
	{
		const BvtClauseList *list = filter->conditions[i];

		if (list->has_refinement && !(flags & BVT_FLAGS(list->column->axis)) &&
		    !bvt_find_clause(&list->tree, box + list->column->axis, clause_touches,
		                     unconstify(BvtSpan *, box + list->column->axis)))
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
	filter->conditions[filter->nconditions] = list_clauses(index, key, condition, nclauses);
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

typedef struct Trial
{
	const BvtClauseList *list;
	const BvtRow *row;
	BvtVerdict best;
} Trial;

static BvtVerdict
compare_with_element(const BvtClauseList *list, const BvtClause *clause, const BvtRow *row)
{
	int column = (int) (list->column - list->index->columns);
	Datum values[INDEX_MAX_KEYS];
	bool isnull[INDEX_MAX_KEYS];

	if (!bvt_deform_row(list->index, row, BVT_COLUMN(column), values, isnull))
		return BVT_MAYBE;
	return bvt_verdict(DatumGetBool(
		FunctionCall2Coll(list->comparison, list->collation, values[column], clause->element)));
}

/* The row lies within the clause's spans. */
static bool
surely_meets(const BvtClause *clause, void *argument)
{
	Trial *trial = argument;
	BvtVerdict verdict = clause->test != NULL ? clause->test(clause, trial->row) : BVT_YES;

	CHECK_FOR_INTERRUPTS();
	if (verdict == BVT_MAYBE && trial->list->comparison != NULL)
		verdict = compare_with_element(trial->list, clause, trial->row);
	trial->best = Max(trial->best, verdict);
	return verdict == BVT_YES;
}

static BvtVerdict
apply_condition(const BvtClauseList *list, const BvtRow *row)
{
	const BvtColumn *column = list->column;
	Trial trial = {list, row, BVT_NO};
	BvtSpan place[BVT_MAX_AXES];

	if (row->flags & BVT_FLAGS(column->axis))
		return BVT_MAYBE;
	for (int axis = 0; axis < column->axes; axis++)
		place[axis] = bvt_only(row->values[column->axis + axis]);
	bvt_find_clause(&list->tree, place, surely_meets, &trial);
	return trial.best;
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
