#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/pg_statistic.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "utils/datum.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/selfuncs.h"
#include "utils/typcache.h"

#include "pg/cost/arguments.h"
#include "pg/cost/terms.h"
#include "pg/scan/common_operators.h"

/* The argument's value, or null if it is not known yet or may not be evaluated. */
static Const *
known_value(PlannerInfo *root, IndexOptInfo *index, BvtPathTerm *term, Node *argument)
{
	term->may_evaluate =
		IsA(argument, Const) || bvt_may_evaluate_clause(root, index->rel, term->source);
	if (!IsA(argument, Const) && term->may_evaluate)
		argument = estimate_expression_value(root, argument);
	return IsA(argument, Const) ? (Const *) argument : NULL;
}

/* ANALYZE counts no values of a type that lacks an equality operator, such as point. */
static bool
has_statistics(RegProcedure estimator, Node *operand)
{
	if (estimator == F_EQSEL)
		return OidIsValid(lookup_type_cache(exprType(operand), TYPECACHE_EQ_OPR)->eq_opr);
	return estimator == F_NEQSEL || estimator == F_SCALARLTSEL || estimator == F_SCALARLESEL ||
	       estimator == F_SCALARGESEL || estimator == F_SCALARGTSEL;
}

static void
read_operator(PlannerInfo *root, IndexOptInfo *index, Oid operator_id, List *arguments,
              BvtPathTerm *term)
{
	RegProcedure estimator = get_oprrest(operator_id);
	Const *value = known_value(root, index, term, lsecond(arguments));
	int strategy;
	Oid left_type;

	get_op_opfamily_properties(operator_id, index->opfamily[term->column], false, &strategy,
	                           &left_type, &term->key.sk_subtype);
	term->key.sk_strategy = strategy;
	term->key.sk_collation = index->indexcollations[term->column];
	term->operand = linitial(arguments);
	term->argument = lsecond(arguments);

	/* A filter that may be waived is mostly an equality, and its selectivity allows for the rest.
	 */
	term->is_equality =
		estimator == F_EQSEL || (strategy == BVT_RELAXED_STRATEGY && IsA(term->argument, CaseExpr));
	term->has_statistics = has_statistics(estimator, term->operand);
	term->is_known = value != NULL;
	if (value == NULL)
		return;
	term->key.sk_argument = value->constvalue;
	term->key.sk_flags |= value->constisnull ? SK_ISNULL : 0;
}

static BvtPathTerm *
make_term(PlannerInfo *root, IndexOptInfo *index, IndexClause *source, RestrictInfo *qual)
{
	BvtPathTerm *term = palloc(sizeof(BvtPathTerm));
	Expr *clause = qual->clause;

	*term = (BvtPathTerm){.qual = qual,
	                      .source = source->rinfo,
	                      .column = source->indexcol,
	                      .is_derived = bvt_is_derived(index->rel, source->rinfo),
	                      .may_evaluate = true,
	                      .key.sk_attno = source->indexcol + 1};
	if (IsA(clause, NullTest))
	{
		term->operand = (Node *) ((NullTest *) clause)->arg;
		term->is_equality = ((NullTest *) clause)->nulltesttype == IS_NULL;
		term->key.sk_flags = term->is_equality ? SK_SEARCHNULL : SK_SEARCHNOTNULL;
		term->is_known = term->has_statistics = true;
	}
	else if (IsA(clause, ScalarArrayOpExpr))
	{
		term->key.sk_flags = SK_SEARCHARRAY;
		read_operator(root, index, ((ScalarArrayOpExpr *) clause)->opno,
		              ((ScalarArrayOpExpr *) clause)->args, term);
	}
	else
		read_operator(root, index, castNode(OpExpr, clause)->opno, ((OpExpr *) clause)->args, term);
	return term;
}

List *
bvt_path_terms(PlannerInfo *root, IndexPath *path)
{
	List *terms = NIL;
	ListCell *cell;
	ListCell *qual;

	foreach (cell, path->indexclauses)
		foreach (qual, lfirst_node(IndexClause, cell)->indexquals)
			terms = lappend(terms, make_term(root, path->indexinfo, lfirst(cell), lfirst(qual)));
	return terms;
}

/*
 * An estimator evaluates its argument.  Where that is not allowed, the source is asked, whose
 * selectivity is cached.  A derived join condition may have been given one too: see radius_join.c.
 */
Selectivity
bvt_terms_selectivity(PlannerInfo *root, IndexOptInfo *index, List *terms)
{
	Selectivity given = 1;
	List *quals = NIL;
	ListCell *cell;

	foreach (cell, terms)
	{
		BvtPathTerm *term = lfirst(cell);

		if (term->key.sk_strategy == BVT_DISTANCE_BOUND_STRATEGY && term->qual->norm_selec >= 0)
			given *= term->qual->norm_selec;
		else
			quals = list_append_unique_ptr(quals, term->may_evaluate ? term->qual : term->source);
	}
	if (quals == NIL)
		return given;
	return given * clauselist_selectivity(root, quals, (int) index->rel->relid, JOIN_INNER, NULL);
}

List *
bvt_column_terms(List *terms, int column)
{
	List *found = NIL;
	ListCell *cell;

	foreach (cell, terms)
		if (((BvtPathTerm *) lfirst(cell))->column == column)
			found = lappend(found, lfirst(cell));
	return found;
}

/* The only term that bounds a column from this side with an unknown value, or null. */
static BvtPathTerm *
open_bound(List *terms, StrategyNumber strict, StrategyNumber or_equal)
{
	BvtPathTerm *found = NULL;
	ListCell *cell;

	foreach (cell, terms)
	{
		BvtPathTerm *term = lfirst(cell);

		if (term->is_known || !term->has_statistics || term->key.sk_flags != 0 ||
		    (term->key.sk_strategy != strict && term->key.sk_strategy != or_equal))
			continue;
		if (found != NULL)
			return NULL;
		found = term;
	}
	return found;
}

static bool
find_median(PlannerInfo *root, Node *operand, Datum *median)
{
	VariableStatData column;
	AttStatsSlot histogram;
	bool is_found;

	examine_variable(root, operand, 0, &column);
	is_found = HeapTupleIsValid(column.statsTuple) &&
	           get_attstatsslot(&histogram, column.statsTuple, STATISTIC_KIND_HISTOGRAM, InvalidOid,
	                            ATTSTATSSLOT_VALUES);
	if (is_found)
	{
		*median = datumCopy(histogram.values[histogram.nvalues / 2],
		                    get_typbyval(histogram.valuetype), get_typlen(histogram.valuetype));
		free_attstatsslot(&histogram);
	}
	ReleaseVariableStats(column);
	return is_found;
}

Selectivity
bvt_suppose_interval(PlannerInfo *root, List *terms)
{
	BvtPathTerm *start = open_bound(terms, BTLessStrategyNumber, BTLessEqualStrategyNumber);
	BvtPathTerm *end = open_bound(terms, BTGreaterStrategyNumber, BTGreaterEqualStrategyNumber);

	if (start == NULL || end == NULL || start->column == end->column ||
	    exprType(start->operand) != exprType(end->operand) ||
	    !find_median(root, start->operand, &start->key.sk_argument))
		return 0;
	end->key.sk_argument = start->key.sk_argument;
	start->key.sk_subtype = end->key.sk_subtype = InvalidOid;
	start->is_known = end->is_known = true;
	return equal(start->argument, end->argument) ? 0 : DEFAULT_RANGE_INEQ_SEL;
}
