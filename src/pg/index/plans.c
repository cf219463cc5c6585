#include "postgres.h"

#include "nodes/pg_list.h"

#include "pg/index/plans.h"
#include "pg/index/rows.h"

/* A general plan costs some space.  Without it, its values would be read by every search. */
#define GENERAL_PLAN_VOTES 200

/* First rows are often fixtures.  So many rows of another kind outvote any number of them. */
#define RECENT_VOTES 8

void
bvt_open_ballot(BvtBallot *ballot, const BvtIndex *index)
{
	*ballot = (BvtBallot){.index = index, .max_lead = PG_INT32_MAX};
	for (int i = 0; i < index->nkeys; i++)
		ballot->plans[i] = bvt_plan_column(index, i, (Datum) 0, true);
}

static int
votes_for(uint32 plan)
{
	return (plan & BVT_PLAN_GENERAL) ? GENERAL_PLAN_VOTES : 1;
}

void
bvt_vote(BvtBallot *ballot, const Datum *values, const bool *isnull)
{
	for (int i = 0; i < ballot->index->nkeys; i++)
	{
		uint32 plan;
		int64 lead;

		if (isnull[i])
			continue;
		plan = bvt_plan_column(ballot->index, i, values[i], false);
		lead = ballot->leads[i] + (plan == ballot->plans[i] ? 1 : -1) * votes_for(plan);
		if (lead < 0)
			ballot->plans[i] = plan;
		ballot->leads[i] =
			Min(lead < 0 ? -lead : lead, ballot->max_lead * votes_for(ballot->plans[i]));
	}
}

static bool
wants_other_plans(const BvtIndex *index, const Datum *values, const bool *isnull)
{
	for (int i = 0; i < index->nkeys; i++)
		if (index->columns[i].type->plan_for != NULL && !isnull[i] &&
		    bvt_plan_column(index, i, values[i], false) != index->columns[i].plan)
			return true;
	return false;
}

static bool
has_other_plans(const BvtBallot *ballot)
{
	for (int i = 0; i < ballot->index->nkeys; i++)
		if (ballot->index->columns[i].type->plan_for != NULL &&
		    ballot->plans[i] != ballot->index->columns[i].plan)
			return true;
	return false;
}

/* The keys of a row that the index has. */
typedef struct Voter
{
	uint64 tid;
	Datum values[INDEX_MAX_KEYS];
	bool isnull[INDEX_MAX_KEYS];
} Voter;

static int
compare_voters(const ListCell *a, const ListCell *b)
{
	uint64 left = ((const Voter *) lfirst(a))->tid;
	uint64 right = ((const Voter *) lfirst(b))->tid;

	return (left > right) - (left < right);
}

/* In the table's order, which is about that of their age.  Fails if the index is no longer young.
 */
static bool
add_stored_votes(BvtIndex *index, BvtBallot *ballot)
{
	List *voters = NIL;
	ListCell *cell;
	BvtWindow window;
	BvtRow row;

	bvt_start_all_rows(index, &window);
	if (!bvt_is_young(index->tree))
		return false;
	while (bvt_next_in_window(index->tree, &row))
	{
		Voter *voter = palloc(sizeof(Voter));

		voter->tid = row.tid;
		if (bvt_deform_row(index, &row, index->decodable, voter->values, voter->isnull))
			voters = lappend(voters, voter);
	}
	list_sort(voters, compare_voters);
	foreach (cell, voters)
		bvt_vote(ballot, ((Voter *) lfirst(cell))->values, ((Voter *) lfirst(cell))->isnull);
	return true;
}

typedef struct Converter
{
	const BvtIndex *from;
	BvtIndex to; /* only its columns are its own */
	BvtRowBuffer buffer;
} Converter;

static bool
convert_row(void *argument, const BvtRow *from, BvtRow *to)
{
	Converter *converter = argument;

	if (!bvt_convert_row(converter->from, from, &converter->to, &converter->buffer))
		return false;
	*to = converter->buffer.row;
	return true;
}

static void
plan_again(BvtIndex *index, const uint32 *plans)
{
	Converter converter = {.from = index, .to = *index};
	BvtRowLayout row_layout;

	if (bvt_lay_out(&converter.to, plans, &row_layout))
		bvt_change_row_layout(index->tree, &row_layout, convert_row, &converter);
	bvt_row_layout_changed(index);
}

void
bvt_plan_for_row(BvtIndex *index, const Datum *values, const bool *isnull)
{
	BvtBallot ballot;

	if (index->has_row_layout &&
	    !(bvt_is_young(index->tree) && wants_other_plans(index, values, isnull)))
		return;
	bvt_open_ballot(&ballot, index);
	ballot.max_lead = RECENT_VOTES;
	if (index->has_row_layout && !add_stored_votes(index, &ballot))
		return;
	bvt_vote(&ballot, values, isnull);
	if (!index->has_row_layout)
		bvt_settle_plans(index, ballot.plans);
	else if (has_other_plans(&ballot))
		plan_again(index, ballot.plans);
}
