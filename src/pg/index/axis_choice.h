/* Some types, such as cube, leave a column's axes to the data.  Its rows vote on that choice. */
#ifndef BVTREE_PG_INDEX_AXIS_CHOICE_H
#define BVTREE_PG_INDEX_AXIS_CHOICE_H

#include "pg/index/index.h"

/* Boyer and Moore's majority vote: a choice that has over half of the votes is sure to win. */
typedef struct BvtAxisVote
{
	const BvtIndex *index;
	int64 max_lead; /* so many later votes can always turn the result */
	uint32 choices[INDEX_MAX_KEYS];
	int64 leads[INDEX_MAX_KEYS];
} BvtAxisVote;

/* Until there are votes, each column has the choice that its type makes for a null. */
extern void bvt_start_vote(BvtAxisVote *vote, const BvtIndex *index);
extern void bvt_add_vote(BvtAxisVote *vote, const Datum *values, const bool *isnull);

/*
 * To be called before a row is inserted.  The first row decides.  Until the index's first split, a
 * row that would choose otherwise starts a new vote, in which the newest rows count most.
 */
extern void bvt_choose_axes_for_row(BvtIndex *index, const Datum *values, const bool *isnull);

#endif /* BVTREE_PG_INDEX_AXIS_CHOICE_H */
