// Choosing the maps of a new index from a sample of its rows.
#pragma once

#include "core/pages/forest.h"

namespace bvtree
{

// The sample is about `share` of the rows, which will fill leaves up to `fill`.  If all the rows
// are sure to fit in the root, no maps are chosen yet.
void fit_to_sample(Forest &forest, const RowSet &sample, double share, double fill);

} // namespace bvtree
