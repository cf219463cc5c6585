#include "postgres.h"

#include "optimizer/pathnode.h"

#include "pg/cost/estimate_cache.h"
#include "pg/cost/partitions.h"

#define SAMPLED_PARTITIONS 4

/* Shares that lie further apart than this tell nothing of the next partition's. */
#define AGREEMENT 4

/* One partition's share of rows for some terms. */
typedef struct Sample
{
	Index partition;
	List *terms;
	double share;
} Sample;

/* That of the topmost table, or null if the relation is no partition or inheritance child. */
static BvtEstimateCache *
cache_of_parent(PlannerInfo *root, RelOptInfo *relation)
{
	if (relation->reloptkind != RELOPT_OTHER_MEMBER_REL)
		return NULL;
	return bvt_estimate_cache(
		find_base_rel(root, bms_singleton_member(relation->top_parent_relids)));
}

bool
bvt_partitions_are_sampled(PlannerInfo *root, RelOptInfo *relation)
{
	BvtEstimateCache *parent = cache_of_parent(root, relation);
	Index last = 0;
	int others = 0;
	ListCell *cell;

	foreach (cell, parent != NULL ? parent->partition_samples : NIL)
	{
		Index partition = ((Sample *) lfirst(cell))->partition;

		others += partition != last && partition != relation->relid;
		last = partition;
	}
	return others >= SAMPLED_PARTITIONS;
}

void
bvt_note_partition(PlannerInfo *root, IndexOptInfo *index, List *terms, BvtRowCount count)
{
	BvtEstimateCache *parent = cache_of_parent(root, index->rel);
	MemoryContext caller;
	Sample *sample;

	if (parent == NULL || index->tuples < 1)
		return;
	caller = MemoryContextSwitchTo(parent->context);
	sample = palloc(sizeof(Sample));
	*sample = (Sample){index->rel->relid, terms, count.is_firm ? count.rows / index->tuples : 0};
	parent->partition_samples = lappend(parent->partition_samples, sample);
	MemoryContextSwitchTo(caller);
}

static bool
are_same_terms(List *these, List *those)
{
	ListCell *one;
	ListCell *other;

	if (list_length(these) != list_length(those))
		return false;
	forboth(one, these, other, those)
	{
		const BvtPathTerm *a = lfirst(one);
		const BvtPathTerm *b = lfirst(other);

		if (a->column != b->column || a->key.sk_strategy != b->key.sk_strategy ||
		    a->key.sk_flags != b->key.sk_flags || !equal(a->argument, b->argument))
			return false;
	}
	return true;
}

bool
bvt_count_like_siblings(PlannerInfo *root, IndexOptInfo *index, List *terms, BvtRowCount *count)
{
	double least = 1;
	double most = 0;
	double sum = 0;
	int found = 0;
	ListCell *cell;

	foreach (cell, cache_of_parent(root, index->rel)->partition_samples)
	{
		const Sample *sample = lfirst(cell);

		if (!are_same_terms(sample->terms, terms))
			continue;
		least = Min(least, sample->share);
		most = Max(most, sample->share);
		sum += sample->share;
		found++;
	}
	if (found < SAMPLED_PARTITIONS || least == 0 || most > least * AGREEMENT)
		return false;
	*count = (BvtRowCount){.rows = sum / found * index->tuples,
	                       .low = least / 2 * index->tuples,
	                       .high = most * 2 * index->tuples,
	                       .is_firm = true};
	return true;
}
