// Predicate locks for serializable snapshot isolation (SSI): a reader's window as a few lock keys,
// which a writer finds from its row.  docs/design.md works through an example.
//
// What a lock key stands for depends on coordinates alone, and on no key, map, tree or page.
// So nothing that happens to the index moves a lock, and empty space is covered.
//
// Backends with different releases of the library share one table of locks.  So the key of a
// given span must never change, and a reader may lock no kind of key that 1.1 does not look for.
#pragma once

#include <functional>
#include <vector>

#include "core/pages/tree.h"

namespace bvtree
{

// Less than 2^31.  Lock keys that coincide by chance only add conflicts.
using PredicateLockKey = uint32_t;

// Gives rows from near a place: a few of a leaf, or all of it.  Any rows will do, as they only make
// locks fit better.
using Sampler = std::function<void(const Row &place, RowSet &rows)>;
void sample_leaf(Tree &tree, const Row &place, RowSet &rows);
void read_leaf(Tree &tree, const Row &place, RowSet &rows);

// What to lock before reading the window.  None if only a lock on everything will do.
std::vector<PredicateLockKey> lock_keys_of(const RowLayout &row_layout, const Window &window,
                                           const Sampler &sample);

// Widens the window to take in about so many rows of the leaf nearest to it, or all of that leaf.
// However many different windows there are, the widened ones share a few keys for each such piece.
void widen_within_leaf(const RowLayout &row_layout, const Sampler &read, size_t rows_wanted,
                       BvtWindow &window);

// The keys that are locked, and whose holders conflict with a new row.  If the row lies in a
// window whose lock keys are all locked, one of those is among them.
std::vector<PredicateLockKey>
lock_keys_against(const RowLayout &row_layout, const Row &row,
                  const std::function<bool(PredicateLockKey)> &is_locked);

// Narrows the window, but keeps each of its rows that is no farther than `radius`.
void narrow_to_radius(const RowLayout &row_layout, const BvtMetric &metric, double radius,
                      BvtWindow &window);

} // namespace bvtree
