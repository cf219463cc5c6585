#include "postgres.h"

#include "nodes/pg_list.h"

#include "core/api/change.h"
#include "core/api/scan.h"
#include "pg/index/axis_choice.h"
#include "pg/index/columns.h"
#include "pg/index/row_layout.h"
#include "pg/index/rows.h"

/* A general axis choice costs some space.  Without it, its values would be read by every search. */
#define GENERAL_CHOICE_VOTES 200

/* First rows are often fixtures.  So many rows of another kind outvote any number of them. */
#define RECENT_VOTES 8

/* The axes that the other columns leave are shared equally between those that choose. */
static uint32
choose_column_axes(const BvtIndex *index, int column, Datum value, bool isnull)
{
	const BvtType *type = index->columns[column].type;

	if (type->choose_axes == NULL)
		return type->axes;
	return type->choose_axes(value, isnull,
	                         1 + (BVT_MAX_AXES - bvt_least_axes(index)) /
	                                 Max(1, bvt_count_choosing(index)),
	                         RelationGetIndexAttOptions(index->store.index, false)[column]);
}

void
bvt_start_vote(BvtAxisVote *vote, const BvtIndex *index)
{
	*vote = (BvtAxisVote){.index = index, .max_lead = PG_INT32_MAX};
	for (int i = 0; i < index->nkeys; i++)
		vote->choices[i] = choose_column_axes(index, i, (Datum) 0, true);
}

static int
votes_for(uint32 choice)
{
	return (choice & BVT_CHOICE_GENERAL) ? GENERAL_CHOICE_VOTES : 1;
}

void
bvt_add_vote(BvtAxisVote *vote, const Datum *values, const bool *isnull)
{
	for (int i = 0; i < vote->index->nkeys; i++)
	{
		uint32 choice;
		int64 lead;

		if (isnull[i])
			continue;
		choice = choose_column_axes(vote->index, i, values[i], false);
		lead = vote->leads[i] + (choice == vote->choices[i] ? 1 : -1) * votes_for(choice);
		if (lead < 0)
			vote->choices[i] = choice;
		vote->leads[i] = Min(lead < 0 ? -lead : lead, vote->max_lead * votes_for(vote->choices[i]));
	}
}

static bool
wants_other_choices(const BvtIndex *index, const Datum *values, const bool *isnull)
{
	for (int i = 0; i < index->nkeys; i++)
		if (index->columns[i].type->choose_axes != NULL && !isnull[i] &&
		    choose_column_axes(index, i, values[i], false) != index->columns[i].choice)
			return true;
	return false;
}

static bool
has_other_choices(const BvtAxisVote *vote)
{
	for (int i = 0; i < vote->index->nkeys; i++)
		if (vote->index->columns[i].type->choose_axes != NULL &&
		    vote->choices[i] != vote->index->columns[i].choice)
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

/* Rows vote in TID order, which is about that of their age.  Fails once the index has split. */
static bool
add_stored_votes(BvtIndex *index, BvtAxisVote *vote)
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
		bvt_add_vote(vote, ((Voter *) lfirst(cell))->values, ((Voter *) lfirst(cell))->isnull);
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

/* If another user has changed the row layout since the vote, theirs stands. */
static void
choose_again(BvtIndex *index, const uint32 *choices)
{
	Converter converter = {.from = index, .to = *index};
	BvtRowLayout row_layout;

	if (bvt_lay_out(&converter.to, choices, &row_layout) &&
	    bvt_change_row_layout(index->tree, &row_layout, convert_row, &converter) == BVT_DONE)
		bvt_adopt_row_layout(index);
}

void
bvt_choose_axes_for_row(BvtIndex *index, const Datum *values, const bool *isnull)
{
	BvtAxisVote vote;

	if (index->has_row_layout &&
	    !(bvt_is_young(index->tree) && wants_other_choices(index, values, isnull)))
		return;
	bvt_start_vote(&vote, index);
	vote.max_lead = RECENT_VOTES;
	if (index->has_row_layout && !add_stored_votes(index, &vote))
		return;
	bvt_add_vote(&vote, values, isnull);
	if (!index->has_row_layout)
		bvt_settle_axes(index, vote.choices);
	else if (has_other_choices(&vote))
		choose_again(index, vote.choices);
}
