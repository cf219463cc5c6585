// Predicate locks: a reader's window as a few tags, which a writer finds from its row.
//
// What a tag stands for depends on coordinates alone, and on no key, map, tree or page.
// So nothing that happens to the index moves a lock, and empty space is covered.
#pragma once

#include <functional>
#include <vector>

#include "core/pages/tree.h"

namespace bvtree
{

// Less than 2^31.  Tags that coincide by chance only add conflicts.
using Tag = uint32_t;

// Gives a few rows from near a place.  Any rows will do: they only make locks fit better.
using Sampler = std::function<void(const Row &place, RowSet &rows)>;
void sample_leaf(Tree &tree, const Row &place, RowSet &rows);

// What to lock before reading the window.  None if only a lock on everything will do.
std::vector<Tag> tags_of(const RowLayout &row_layout, const Window &window, const Sampler &sample);

// The locked tags whose holders a new row conflicts with.  If the row lies in a
// window whose tags are all locked, one of those is among them.
std::vector<Tag> tags_against(const RowLayout &row_layout, const Row &row,
                              const std::function<bool(Tag)> &is_locked);

// Narrows the window, but keeps each of its rows that is no farther than `radius`.
void narrow_to_radius(const RowLayout &row_layout, const BvtMetric &metric, double radius,
                      BvtWindow &window);

} // namespace bvtree
