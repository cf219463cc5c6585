#include "postgres.h"

#include "pg/scan/predicate_locks.h"
#include "pg/scan/window.h"

typedef struct WindowSource
{
	BvtSource source;
	BvtSearch *search;
} WindowSource;

static bool
next_in_window(BvtSource *source, BvtMatch *match)
{
	BvtSearch *search = ((WindowSource *) source)->search;

	while (bvt_next_in_window(search->index->tree, &match->row))
		if (bvt_judge(search, match))
			return true;
	return false;
}

BvtStatus
bvt_start_window_source(BvtSearch *search, BvtSource **source)
{
	WindowSource *window = palloc(sizeof(WindowSource));

	*window = (WindowSource){{next_in_window}, search};
	*source = &window->source;
	bvt_take_predicate_locks(search->index, search->snapshot, &search->filter.window);
	return bvt_start_window(search->index->tree, &search->filter.window, search->options);
}
