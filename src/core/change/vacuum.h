// Removing rows, and tidying the tree after them.
#pragma once

#include <functional>

#include "core/pages/forest.h"

namespace bvtree
{

// Sets dead[i] for each of the TIDs whose row is to go.  Called under a leaf's lock.
using DeadRows = std::function<void(std::span<const uint64_t> tids, bool *dead)>;

// Asks `dead`, if it is given, about every row that is in a tree throughout, and about some more
// than once.  Merges thin pages, tightens boxes, finishes demotions, lowers the trees and recycles
// free pages.  Takes a structure lock for one change at a time.
BvtVacuumResult vacuum(Forest &forest, const DeadRows &dead);

} // namespace bvtree
