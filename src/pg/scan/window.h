/* The source of a plain or bitmap scan: the matches in the window, in no particular order. */
#ifndef BVTREE_PG_SCAN_WINDOW_H
#define BVTREE_PG_SCAN_WINDOW_H

#include "pg/scan/search.h"

/* For a BvtStarter.  The source lasts until the search is started again. */
extern BVT_MUST_USE BvtStatus bvt_start_window_source(BvtSearch *search, BvtSource **source);

#endif /* BVTREE_PG_SCAN_WINDOW_H */
