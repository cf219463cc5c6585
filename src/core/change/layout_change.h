// Giving a young index another row layout, once its rows have shown a better one.
#pragma once

#include <functional>

#include "core/pages/forest.h"

namespace bvtree
{

// The same row in the new row layout, valid until the next call; or nothing if it cannot be had.
using Conversion = std::function<std::optional<Row>(const Row &)>;

// Rewrites the metapage and the roots at once, while those are leaves that have never been
// split.  Returns false, having changed nothing, if it is too late, if the rows would not fit,
// or if they change meanwhile.  `convert` is called under no lock.
bool change_row_layout(Forest &forest, const RowLayout &row_layout, const Conversion &convert);

} // namespace bvtree
