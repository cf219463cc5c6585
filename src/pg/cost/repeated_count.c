#include "postgres.h"

#include "utils/memutils.h"

#include "pg/cost/repeated_count.h"
#include "pg/cost/tree_count.h"

/* It lies in the statement's own memory. */
typedef struct Count
{
	PlannerGlobal *statement;
	Oid index;
	List *clauses;
	BvtEstimate sample;
	MemoryContextCallback on_reset;
} Count;

static Count *latest;

static void
forget_count(void *count)
{
	if (latest == count)
		latest = NULL;
}

static List *
clauses_of(List *terms)
{
	List *clauses = NIL;
	ListCell *cell;

	foreach (cell, terms)
		clauses = lappend(clauses, ((BvtPathTerm *) lfirst(cell))->qual->clause);
	return clauses;
}

void
bvt_remember_count(PlannerInfo *root, IndexOptInfo *index, List *terms, const BvtEstimate *sample)
{
	MemoryContext caller;
	Count *count;

	if (!bvt_may_be_min_or_max(root))
		return;
	caller = MemoryContextSwitchTo(GetMemoryChunkContext(root->glob));
	count = palloc(sizeof(Count));
	*count = (Count){root->glob,
	                 index->indexoid,
	                 copyObject(clauses_of(terms)),
	                 *sample,
	                 {.func = forget_count, .arg = count}};
	MemoryContextRegisterResetCallback(CurrentMemoryContext, &count->on_reset);
	MemoryContextSwitchTo(caller);
	latest = count;
}

bool
bvt_recall_count(PlannerInfo *root, IndexOptInfo *index, List *terms, BvtEstimate *sample)
{
	if (latest == NULL || latest->statement != root->glob || latest->index != index->indexoid ||
	    bvt_has_hidden_rows(root, index->rel) || !equal(latest->clauses, clauses_of(terms)))
		return false;
	*sample = latest->sample;
	return true;
}
