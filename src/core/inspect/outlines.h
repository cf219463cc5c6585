// The regions of one level, as rectangles for a picture.
#pragma once

#include "core/pages/tree.h"

namespace bvtree
{

// Writes out the level's regions that meet the view, each before its holes.  If
// there are too many, it keeps the largest: no hole then lacks its encloser.
// Regions of flagged rows alone have no place in any view.
BvtSketch sketch(Tree &tree, const BvtView &view, int level, std::span<BvtOutline> into);

} // namespace bvtree
