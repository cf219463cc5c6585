// The exact search: one page on each level, whatever has been elevated.
#pragma once

#include "core/pages/tree.h"

namespace bvtree
{

// The way to a row's leaf.  Holds one lock at a time, and the leaf's at the end.
class Path
{
public:
	// The entry that owns the key on one level.
	struct Step
	{
		int bits; // its region's; -1 until one is seen
		Block holder;
		int slot;
		Block child;
		uint32_t version;
		bool covers_row; // does its box?
	};

	Path(Tree &tree, const Row &row, Mode leaf_mode);

	const Page &leaf() const { return *page_; }
	void release() { page_.release(); }

	// By level; none if the root is the leaf.
	std::span<const Step> steps() const { return {steps_.data(), levels_}; }
	bool covers_row() const;

private:
	const Step *descend(Tree &tree, const Row &row, Mode leaf_mode);

	PageLock page_;
	size_t levels_ = 0;
	std::array<Step, kMaxHeight> steps_;
};

// Does the tree hold a row with this TID, these flags and these values?
// If given, `spare` has for each value the bits that may differ.
bool contains(Tree &tree, const Row &row, const uint64_t *spare = nullptr,
              bool ignores_killed = false);

} // namespace bvtree
