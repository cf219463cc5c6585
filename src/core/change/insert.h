// Adding one row.
#pragma once

#include "core/change/dead_rows.h"

namespace bvtree
{

// Usually locks only the row's leaf for writing.  The payload is at most max_payload().
// Before a full leaf is split, it is rid of the rows that `is_pruned`, if given, says may go.
void insert(Tree &tree, const Row &row, const IsPruned &is_pruned = {});

} // namespace bvtree
