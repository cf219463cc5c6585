/*
 * The tree speaks for the conditions whose arguments are known.  The statistics
 * give the rows that the others leave, and a model of the keys their leaves.
 */
#include "postgres.h"

#include <math.h>

#include "access/genam.h"
#include "catalog/pg_am.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "optimizer/paths.h"
#include "optimizer/restrictinfo.h"
#include "parser/parsetree.h"
#include "utils/memutils.h"
#include "utils/selfuncs.h"

#include "core/api/estimate.h"
#include "pg/cost/scan_estimate.h"
#include "pg/cost/terms.h"
#include "pg/index/compat.h"
#include "pg/index/handle_cache.h"
#include "pg/scan/common_operators.h"
#include "pg/scan/filter.h"

/* Of a directory page, where the tree is not read. */
#define TYPICAL_FAN_OUT 150

/* The server costs a path several times over, and makes one relation's paths at a time. */
typedef struct Notes
{
	RelOptInfo *relation;
	List *reaches;
	MemoryContextCallback forgetter;
} Notes;

static Notes *notes;

/* One path's question to an index. */
typedef struct Inquiry
{
	PlannerInfo *root;
	IndexOptInfo *info;
	BvtIndex *index; /* null if it cannot be read */
	MemoryContext scratch;
	List *terms;
	List *measured; /* those that the tree has spoken for */
	BvtEstimate estimate;
} Inquiry;

/* What the terms leave of one column. */
typedef struct Bounds
{
	int axes;
	double probes; /* separate windows */
	double share;  /* of the rows, in each */
	bool is_pinned;
} Bounds;

static void
forget_notes(void *argument)
{
	if (notes == argument)
		notes = NULL;
}

List *
bvt_reaches(RelOptInfo *relation)
{
	return notes != NULL && notes->relation == relation ? notes->reaches : NIL;
}

/* The notes are in the relation's own memory, and so cannot be taken for a later one's. */
static const BvtReach *
take_note(const BvtReach *reach)
{
	RelOptInfo *relation = reach->index->rel;
	MemoryContext caller = MemoryContextSwitchTo(GetMemoryChunkContext(relation));
	BvtReach *copy = palloc(sizeof(BvtReach));

	if (notes == NULL || notes->relation != relation)
	{
		notes = palloc(sizeof(Notes));
		*notes = (Notes){relation, NIL, {.func = forget_notes, .arg = notes}};
		MemoryContextRegisterResetCallback(CurrentMemoryContext, &notes->forgetter);
	}
	*copy = *reach;
	copy->counted = list_copy(reach->counted);
	copy->clauses = list_copy(reach->clauses);
	copy->order_columns = list_copy(reach->order_columns);
	notes->reaches = lappend(notes->reaches, copy);
	MemoryContextSwitchTo(caller);
	return copy;
}

static bool
is_for(const BvtReach *reach, IndexPath *path)
{
	ListCell *noted;
	ListCell *cell;

	if (reach->index != path->indexinfo ||
	    list_length(reach->clauses) != list_length(path->indexclauses) ||
	    !equal(reach->order_columns, path->indexorderbycols))
		return false;
	forboth(noted, reach->clauses, cell, path->indexclauses)
	{
		if (lfirst(noted) != lfirst_node(IndexClause, cell)->rinfo)
			return false;
	}
	return true;
}

static bool
is_fixed(IndexOptInfo *btree, int column)
{
	ListCell *cell;

	foreach (cell, btree->rel->baserestrictinfo)
	{
		RestrictInfo *clause = lfirst(cell);
		bool is_on_left = bms_is_empty(clause->right_relids);

		if (list_member_oid(clause->mergeopfamilies, btree->opfamily[column]) &&
		    (is_on_left || bms_is_empty(clause->left_relids)) &&
		    ((OpExpr *) clause->clause)->inputcollid == btree->indexcollations[column] &&
		    restriction_is_securely_promotable(clause, btree->rel) &&
		    match_index_to_operand(is_on_left ? get_leftop(clause->clause)
		                                      : get_rightop(clause->clause),
		                           column, btree))
			return true;
	}
	return false;
}

/* Does a unique B-tree lead straight to the only row?  Then ours need not even be opened. */
static bool
has_whole_key(RelOptInfo *relation)
{
	ListCell *cell;

	foreach (cell, relation->indexlist)
	{
		IndexOptInfo *other = lfirst(cell);
		int column = 0;

		if (other->relam != BTREE_AM_OID || !other->unique ||
		    (other->indpred != NIL && !other->predOK))
			continue;
		while (column < other->nkeycolumns && is_fixed(other, column))
			column++;
		if (column == other->nkeycolumns)
			return true;
	}
	return false;
}

static BvtEstimate
whole_index(IndexOptInfo *info, int trees)
{
	double leaves = Max(1.0, ((double) info->pages - 1) / trees);

	return (BvtEstimate){.height = 1 + (int) ceil(log(leaves) / log(TYPICAL_FAN_OUT)),
	                     .all_leaves = leaves,
	                     .leaves = leaves,
	                     .rows = info->tuples};
}

/* An estimate must not be a count of rows that the user may not see. */
static bool
has_hidden_rows(PlannerInfo *root, RelOptInfo *relation)
{
	Index table = relation->relid;

	while (planner_rt_fetch(table, root)->securityQuals == NIL)
	{
		if (root->append_rel_array == NULL || root->append_rel_array[table] == NULL)
			return false;
		table = root->append_rel_array[table]->parent_relid;
	}
	return true;
}

static bool
can_prune(const BvtColumn *column, StrategyNumber strategy)
{
	if (column->type->prunes == NULL || strategy == BVT_DISTANCE_BOUND_STRATEGY)
		return true;
	if (strategy == BVT_IN_RANGE_STRATEGY || strategy == BVT_IN_MULTIRANGE_STRATEGY)
		strategy = BTLessStrategyNumber;
	return column->type->prunes(column, strategy);
}

static void
ask_tree(Inquiry *inquiry, int ordered_column)
{
	BvtIndex *index = inquiry->index;
	ScanKey keys = palloc(list_length(inquiry->terms) * sizeof(ScanKeyData));
	List *known = NIL;
	ListCell *cell;
	MemoryContext caller;
	BvtFilter filter;
	BvtQuestion question = {
		.window = &filter.window,
		.nearest_axis = ordered_column >= 0 ? index->columns[ordered_column].axis : -1,
		.rows = inquiry->info->tuples,
		.pages = inquiry->info->pages,
		.reads_leaves = !has_hidden_rows(inquiry->root, inquiry->info->rel),
	};

	foreach (cell, inquiry->terms)
	{
		BvtPathTerm *term = lfirst(cell);
		const BvtColumn *column = &index->columns[term->column];

		term->prunes = term->argument == NULL || can_prune(column, term->key.sk_strategy);
		if (!term->is_known || !term->prunes)
			continue;
		keys[list_length(known)] = term->key;
		known = lappend(known, term);
	}
	if (known == NIL)
		return;

	caller = MemoryContextSwitchTo(inquiry->scratch);
	bvt_make_filter(index, keys, list_length(known), &filter);
	MemoryContextSwitchTo(caller);
	if (filter.is_empty)
		inquiry->estimate.rows = inquiry->estimate.leaves = 0;
	else if (!bvt_estimate(index->tree, &question, &inquiry->estimate))
		return;
	inquiry->measured = known;
}

/* The tree's count is shared alike between the columns for which there is nothing better. */
static Bounds
column_bounds(const Inquiry *inquiry, int column, double measured_share)
{
	Bounds bounds = {inquiry->index != NULL ? inquiry->index->columns[column].axes : 1, 1, 1,
	                 false};
	List *estimated = NIL;
	ListCell *cell;

	foreach (cell, bvt_column_terms(inquiry->terms, column))
	{
		BvtPathTerm *term = lfirst(cell);

		if (!term->prunes)
			continue;
		if (term->has_statistics || !list_member_ptr(inquiry->measured, term))
			estimated = lappend(estimated, term);
		else
			bounds.share = measured_share;
		if (term->key.sk_flags & SK_SEARCHARRAY)
			bounds.probes = Max(1, bvt_array_length(inquiry->root, term->argument));
		bounds.is_pinned |= term->is_equality;
	}
	bounds.share *= bvt_terms_selectivity(inquiry->root, inquiry->info, estimated) / bounds.probes;
	return bounds;
}

/* How many cells the column's windows meet, of so many that divide it evenly. */
static double
cells_met(Bounds bounds, double cells)
{
	double side = pow(cells, 1.0 / bounds.axes);
	double met = bounds.is_pinned
	                 ? Max(1.0, bounds.share * cells)
	                 : pow(pow(bounds.share, 1.0 / bounds.axes) * side + 1, bounds.axes);

	return Min(cells, bounds.probes * met);
}

/* A leading key serves up to the first column that is not pinned, and a balanced one all alike. */
static double
model_leaves(const Inquiry *inquiry)
{
	int count = inquiry->info->nkeycolumns;
	BvtLayout layout = inquiry->index != NULL ? bvt_layout(inquiry->index->tree) : BVT_LAYOUT_BOTH;
	double all = inquiry->estimate.all_leaves;
	double measured_share = pow(Min(1.0, inquiry->estimate.rows / Max(1.0, inquiry->info->tuples)),
	                            1.0 / Max(1, list_length(inquiry->measured)));
	Bounds bounds[INDEX_MAX_KEYS];
	int axes = 0;
	double probes = 1;
	double leading = all;
	double balanced = 1;

	for (int i = 0; i < count; i++)
	{
		bounds[i] = column_bounds(inquiry, i, measured_share);
		axes += bounds[i].axes;
	}
	for (int i = 0; i < count; i++)
		balanced *= cells_met(bounds[i], pow(all, (double) bounds[i].axes / axes));
	for (int i = 0; i < count && (i == 0 || bounds[i - 1].is_pinned); i++)
	{
		leading = cells_met(bounds[i], Max(1.0, leading / probes)) * probes;
		probes = Min(leading, probes * bounds[i].probes);
	}
	return layout == BVT_LAYOUT_LEADING    ? leading
	       : layout == BVT_LAYOUT_BALANCED ? balanced
	                                       : Min(leading, balanced);
}

/*
 * The statistics are good for one column, and know nothing of dead rows or of
 * the coarseness of coordinates.  So no column can leave more rows than they say.
 */
static void
note_count(const Inquiry *inquiry, BvtReach *reach)
{
	List *comparisons = NIL;
	bool is_news = false;
	ListCell *cell;

	foreach (cell, inquiry->measured)
	{
		BvtPathTerm *term = lfirst(cell);

		is_news |= !term->has_statistics ||
		           term->column != ((BvtPathTerm *) linitial(inquiry->measured))->column;
		if (term->has_statistics)
			comparisons = lappend(comparisons, term);
		reach->counted = list_append_unique_ptr(reach->counted, term->source);
	}
	if (!is_news || has_hidden_rows(inquiry->root, inquiry->info->rel))
	{
		reach->counted = NIL;
		return;
	}
	reach->counted_rows = Min(inquiry->estimate.rows, inquiry->info->tuples);
	for (int i = 0; i < inquiry->info->nkeycolumns && comparisons != NIL; i++)
		reach->counted_rows =
			Min(reach->counted_rows, inquiry->info->rel->tuples *
		                                 bvt_terms_selectivity(inquiry->root, inquiry->info,
		                                                       bvt_column_terms(comparisons, i)));
}

static void
inquire(PlannerInfo *root, IndexPath *path, BvtIndex *index, MemoryContext scratch, BvtReach *reach)
{
	int trees = index != NULL && bvt_layout(index->tree) == BVT_LAYOUT_BOTH ? 2 : 1;
	int ordered_column = path->indexorderbys != NIL ? linitial_int(path->indexorderbycols) : -1;
	Inquiry inquiry = {.root = root,
	                   .info = path->indexinfo,
	                   .index = index,
	                   .scratch = scratch,
	                   .terms = bvt_path_terms(root, path),
	                   .estimate = whole_index(path->indexinfo, trees)};
	List *rest;

	if (index != NULL)
	{
		Selectivity margin = bvt_suppose_interval(root, inquiry.terms);

		ask_tree(&inquiry, ordered_column);
		inquiry.estimate.rows += margin * inquiry.info->tuples;
		inquiry.estimate.leaves += margin * inquiry.estimate.all_leaves;
		note_count(&inquiry, reach);
		if (ordered_column >= 0)
			reach->ordered_axes = index->columns[ordered_column].axes;
	}
	rest = list_difference_ptr(inquiry.terms, inquiry.measured);
	reach->height = inquiry.estimate.height;
	reach->rows = inquiry.estimate.rows * bvt_terms_selectivity(root, inquiry.info, rest);
	reach->leaves = inquiry.estimate.leaves;
	if (rest != NIL)
		reach->leaves = Min(reach->leaves, model_leaves(&inquiry));
}

/* Only our own work is done in the scratch memory.  The server's estimators may leave notes in the
 * plan. */
static void
open_and_inquire(PlannerInfo *root, IndexPath *path, BvtReach *reach)
{
	Relation relation = index_open(path->indexinfo->indexoid, NoLock); /* the planner has one */
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "bvtree reach", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(scratch);
	BvtIndex *index = bvt_acquire_index(relation, true);

	MemoryContextSwitchTo(caller);

	/* A handle that lacks the row layout is not kept, so that the next is opened afresh. */
	if (index != NULL && !index->has_row_layout)
		index = NULL;
	inquire(root, path, index, scratch, reach);
	if (index != NULL)
		bvt_release_index(index);
	MemoryContextDelete(scratch);
	index_close(relation, NoLock);
}

static void
work_out(PlannerInfo *root, IndexPath *path, BvtReach *reach)
{
	IndexOptInfo *info = path->indexinfo;

	if (has_whole_key(info->rel))
	{
		BvtEstimate whole = whole_index(info, 1);

		reach->height = whole.height;
		reach->leaves = whole.leaves;
		reach->rows = whole.rows;
	}
	else if (info->hypothetical)
		inquire(root, path, NULL, NULL, reach);
	else
		open_and_inquire(root, path, reach);
}

const BvtReach *
bvt_reach_of(PlannerInfo *root, IndexPath *path)
{
	BvtReach reach = {.index = path->indexinfo, .order_columns = path->indexorderbycols};
	ListCell *cell;

	foreach (cell, bvt_reaches(path->indexinfo->rel))
		if (is_for(lfirst(cell), path))
			return lfirst(cell);

	foreach (cell, path->indexclauses)
		reach.clauses = lappend(reach.clauses, lfirst_node(IndexClause, cell)->rinfo);
	work_out(root, path, &reach);
	return take_note(&reach);
}
