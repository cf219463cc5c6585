/* Choosing the axis choices of the columns whose types leave their axes to the data. */
#ifndef BVTREE_PG_INDEX_AXIS_CHOICE_H
#define BVTREE_PG_INDEX_AXIS_CHOICE_H

#include "pg/index/index.h"

/* Boyer and Moore's vote: an axis choice that has most votes is sure to win it. */
typedef struct BvtAxisVote
{
	const BvtIndex *index;
	int64 max_lead; /* so many later votes can always turn the result */
	uint32 choices[INDEX_MAX_KEYS];
	int64 leads[INDEX_MAX_KEYS];
} BvtAxisVote;

/* Without votes, each column has its axis choice for a null. */
extern void bvt_start_vote(BvtAxisVote *vote, const BvtIndex *index);
extern void bvt_add_vote(BvtAxisVote *vote, const Datum *values, const bool *isnull);

/*
 * Before a row is inserted.  The first row settles the axis choices.  While the index is
 * young, a row that wants others has the newest rows vote again.
 */
extern void bvt_choose_axes_for_row(BvtIndex *index, const Datum *values, const bool *isnull);

#endif /* BVTREE_PG_INDEX_AXIS_CHOICE_H */
