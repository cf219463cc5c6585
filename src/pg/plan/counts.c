#include "postgres.h"

#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "optimizer/restrictinfo.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "pg/cost/estimate_cache.h"
#include "pg/cost/scan_estimate.h"
#include "pg/plan/counts.h"
#include "pg/plan/paths.h"
#include "pg/rules/conditions.h"

static bool
is_subset(List *these, List *those)
{
	ListCell *cell;

	foreach (cell, these)
		if (!list_member_ptr(those, lfirst(cell)))
			return false;
	return true;
}

static List *
clauses_of_arm(Node *arm)
{
	return is_andclause(arm) ? ((BoolExpr *) arm)->args : list_make1(arm);
}

/* The estimate that has counted just the clauses of both lists in a whole table, or null. */
static const BvtScanEstimate *
find_estimate(List *estimates, List *some, List *others)
{
	ListCell *cell;

	foreach (cell, estimates)
	{
		const BvtScanEstimate *estimate = lfirst(cell);

		if (estimate->index->indpred == NIL &&
		    list_length(estimate->counted) == list_length(some) + list_length(others) &&
		    is_subset(some, estimate->counted) && is_subset(others, estimate->counted))
			return estimate;
	}
	return NULL;
}

/* The arms may overlap, so the union is surely no more than their sum, and no less than one. */
static void
add_arm(BvtEstimate *sum, const BvtEstimate *arm)
{
	sum->count.rows += arm->count.rows;
	sum->count.low = Max(sum->count.low, arm->count.low);
	sum->count.high += arm->count.high;
	sum->count.is_firm &= arm->count.is_firm;
}

/* Each arm of an OR has been costed along with the same other clauses, if with any. */
static List *
add_union(List *estimates, RestrictInfo *clause)
{
	List *arms = ((BoolExpr *) clause->orclause)->args;
	List *first = clauses_of_arm(linitial(arms));
	ListCell *cell;
	ListCell *arm;

	foreach (cell, estimates)
	{
		const BvtScanEstimate *estimate = lfirst(cell);
		BvtScanEstimate sum = {.index = estimate->index, .sample.count.is_firm = true};

		if (estimate->index->indpred != NIL || !is_subset(first, estimate->counted))
			continue;
		sum.counted = list_difference_ptr(estimate->counted, first);
		foreach (arm, arms)
		{
			const BvtScanEstimate *part =
				find_estimate(estimates, sum.counted, clauses_of_arm(lfirst(arm)));

			if (part == NULL)
				return estimates;
			add_arm(&sum.sample, &part->sample);
		}
		sum.counted = lappend(sum.counted, clause);
		return lappend(estimates, memcpy(palloc(sizeof(sum)), &sum, sizeof(sum)));
	}
	return estimates;
}

static List *
estimates_with_counts(RelOptInfo *relation, List *implications)
{
	List *estimates = NIL;
	ListCell *cell;

	foreach (cell, bvt_estimate_cache(relation)->estimates)
	{
		BvtScanEstimate *estimate = lfirst(cell);

		if (estimate->counted != NIL &&
		    (estimate->index->indpred == NIL || estimate->index->predOK))
			estimates = lappend(estimates, estimate);
	}
	if (estimates == NIL)
		return NIL;
	foreach (cell, relation->baserestrictinfo)
		if (restriction_is_or_clause(lfirst(cell)))
			estimates = add_union(estimates, lfirst(cell));
	foreach (cell, implications)
		if (restriction_is_or_clause(((BvtImplication *) lfirst(cell))->implied))
			estimates = add_union(estimates, ((BvtImplication *) lfirst(cell))->implied);
	return estimates;
}

/* The query's own clause that a condition stands for, or is. */
static RestrictInfo *
source_of(RestrictInfo *clause, List *implications)
{
	ListCell *cell;

	foreach (cell, implications)
		if (((BvtImplication *) lfirst(cell))->implied == clause)
			return ((BvtImplication *) lfirst(cell))->source;
	return clause;
}

/* The query's own clauses that an estimate has counted, or NIL unless all are among those given. */
static List *
clauses_counted(const BvtScanEstimate *estimate, List *implications, List *among)
{
	List *clauses = NIL;
	ListCell *cell;

	foreach (cell, estimate->counted)
	{
		RestrictInfo *clause = source_of(lfirst(cell), implications);

		if (!list_member_ptr(among, clause))
			return NIL;
		clauses = list_append_unique_ptr(clauses, clause);
	}

	/* A partial index has applied its predicate. */
	if (estimate->index->indpred != NIL)
		foreach (cell, among)
			if (predicate_implied_by(list_make1(lfirst_node(RestrictInfo, cell)->clause),
			                         estimate->index->indpred, false))
				clauses = list_append_unique_ptr(clauses, lfirst(cell));
	return clauses;
}

/* As in "name LIKE 'a%z'": the server has the column's statistics, and we count only the prefix. */
static bool
compares_indexed_column(RelOptInfo *relation, Expr *clause)
{
	return is_opclause(clause) && bvt_families_of(relation, get_leftop(clause)) != NIL;
}

/* "flag" or "NOT flag", for which the server has the statistics too. */
static bool
is_flag(Expr *clause)
{
	return IsA(is_notclause(clause) ? get_notclausearg(clause) : clause, Var);
}

/* The geometric operators' estimators are constants, and their types have no statistics. */
static bool
has_constant_estimator(Expr *clause)
{
	ListCell *cell;

	if (IsA(clause, BoolExpr))
		foreach (cell, ((BoolExpr *) clause)->args)
			if (has_constant_estimator(lfirst(cell)))
				return true;
	if (!is_opclause(clause))
		return false;
	switch (get_oprrest(((OpExpr *) clause)->opno))
	{
		case InvalidOid:
		case F_AREASEL:
		case F_CONTSEL:
		case F_POSITIONSEL:
			return true;
		case F_EQSEL:
			return !OidIsValid(
				lookup_type_cache(exprType(get_leftop(clause)), TYPECACHE_EQ_OPR)->eq_opr);
		default:
			return false;
	}
}

static BvtCount *
make_count(RelOptInfo *relation, const BvtScanEstimate *estimate, List *implications, List *clauses)
{
	BvtCount *count = palloc(sizeof(BvtCount));
	ListCell *cell;

	*count = (BvtCount){.clauses = clauses,
	                    .index = estimate->index,
	                    .sample = estimate->sample,
	                    .ordering_columns = estimate->ordering_columns};
	foreach (cell, estimate->counted)
	{
		RestrictInfo *source = source_of(lfirst(cell), implications);

		if (source == lfirst(cell) || is_flag(source->clause))
			count->replaces_guess |= has_constant_estimator(source->clause);
		else if (compares_indexed_column(relation, source->clause))
			count->is_upper_bound = true;
		else
			count->replaces_guess = true;
	}
	return count;
}

/* The count of the most of these clauses, or null.  Of two such, the lesser has used more
 * conditions. */
static BvtCount *
best_count(RelOptInfo *relation, List *estimates, List *implications, List *among)
{
	const BvtScanEstimate *best = NULL;
	List *most = NIL;
	ListCell *cell;

	foreach (cell, estimates)
	{
		const BvtScanEstimate *estimate = lfirst(cell);
		List *clauses = clauses_counted(estimate, implications, among);

		if (list_length(clauses) > list_length(most) ||
		    (best != NULL && list_length(clauses) == list_length(most) &&
		     estimate->sample.count.high < best->sample.count.high))
		{
			best = estimate;
			most = clauses;
		}
	}
	return best != NULL ? make_count(relation, best, implications, most) : NULL;
}

List *
bvt_collect_counts(RelOptInfo *relation, List *implications)
{
	List *estimates = estimates_with_counts(relation, implications);
	List *rest = relation->baserestrictinfo;
	List *counts = NIL;
	BvtCount *count;

	while (rest != NIL && (count = best_count(relation, estimates, implications, rest)) != NULL)
	{
		counts = lappend(counts, count);
		rest = list_difference_ptr(rest, count->clauses);
	}
	return counts;
}
