/* A node's clauses are halved at the median of one axis, and the axes take turns. */
#include "postgres.h"

#include "common/hashfn.h"
#include "miscadmin.h"

#include "pg/scan/clause_tree.h"

/* A node with no more clauses than this has neither a box nor children. */
#define LEAF_CLAUSES 4

static inline uint64
centre(const BvtClause *clause, int axis)
{
	return clause->span[axis].lo + (clause->span[axis].hi - clause->span[axis].lo) / 2;
}

/* Hoare's selection: afterwards no clause of the first half lies beyond one of the second. */
static void
halve(const BvtClause **clauses, int count, int axis)
{
	for (int first = 0, last = count - 1; first < last;)
	{
		uint64 pivot =
			centre(clauses[first + murmurhash32(first + last) % (last - first + 1)], axis);
		int low = first;
		int high = last;

		CHECK_FOR_INTERRUPTS();
		while (low <= high)
		{
			while (centre(clauses[low], axis) < pivot)
				low++;
			while (centre(clauses[high], axis) > pivot)
				high--;
			if (low <= high)
			{
				const BvtClause *moved = clauses[low];

				clauses[low++] = clauses[high];
				clauses[high--] = moved;
			}
		}
		if (high < count / 2)
			first = low;
		if (count / 2 < low)
			last = high;
	}
}

static bool
differ_on(const BvtClause **clauses, int count, int axis)
{
	for (int i = 1; i < count; i++)
		if (centre(clauses[i], axis) != centre(clauses[0], axis))
			return true;
	return false;
}

static void
build(BvtClauseTree *tree, size_t node, const BvtClause **clauses, int count, int axis)
{
	BvtSpan *box;

	if (count <= LEAF_CLAUSES)
		return;
	box = tree->boxes + node * tree->axes;
	for (int a = 0; a < tree->axes; a++)
	{
		box[a] = BVT_NO_SPAN;
		for (int i = 0; i < count; i++)
			box[a] = (BvtSpan){Min(box[a].lo, clauses[i]->span[a].lo),
			                   Max(box[a].hi, clauses[i]->span[a].hi)};
	}
	for (int tries = 1; tries < tree->axes && !differ_on(clauses, count, axis); tries++)
		axis = (axis + 1) % tree->axes;
	halve(clauses, count, axis);
	build(tree, 2 * node, clauses, count / 2, (axis + 1) % tree->axes);
	build(tree, 2 * node + 1, clauses + count / 2, count - count / 2, (axis + 1) % tree->axes);
}

BvtClauseTree
bvt_make_clause_tree(const BvtCondition *condition, int count)
{
	BvtClauseTree tree = {
		condition->column->axes, 0,
		MemoryContextAllocHuge(CurrentMemoryContext, count * sizeof(BvtClause *))};
	size_t nodes = 1;

	for (const BvtClause *clause = condition->clauses; clause != NULL; clause = clause->next)
		tree.clauses[tree.count++] = clause;
	if (count <= LEAF_CLAUSES)
		return tree;
	for (int largest = count; largest > LEAF_CLAUSES; largest -= largest / 2)
		nodes *= 2;
	tree.boxes = MemoryContextAllocHuge(CurrentMemoryContext, nodes * tree.axes * sizeof(BvtSpan));
	build(&tree, 1, tree.clauses, count, 0);
	return tree;
}

typedef struct Lookup
{
	const BvtClauseTree *tree;
	const BvtSpan *box;
	BvtClauseTest accepts;
	void *argument;
} Lookup;

static inline bool
meets(const Lookup *lookup, const BvtSpan *other)
{
	for (int axis = 0; axis < lookup->tree->axes; axis++)
		if (lookup->box[axis].lo > other[axis].hi || lookup->box[axis].hi < other[axis].lo)
			return false;
	return true;
}

static inline bool
find_in_leaf(const Lookup *lookup, const BvtClause **clauses, int count)
{
	for (int i = 0; i < count; i++)
		if (meets(lookup, clauses[i]->span) && lookup->accepts(clauses[i], lookup->argument))
			return true;
	return false;
}

static bool
find(const Lookup *lookup, size_t node, const BvtClause **clauses, int count)
{
	if (count <= LEAF_CLAUSES)
		return find_in_leaf(lookup, clauses, count);
	return meets(lookup, lookup->tree->boxes + node * lookup->tree->axes) &&
	       (find(lookup, 2 * node, clauses, count / 2) ||
	        find(lookup, 2 * node + 1, clauses + count / 2, count - count / 2));
}

bool
bvt_find_clause(const BvtClauseTree *tree, const BvtSpan *box, BvtClauseTest accepts,
                void *argument)
{
	return find(&(Lookup){tree, box, accepts, argument}, 1, tree->clauses, tree->count);
}
