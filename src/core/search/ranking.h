// A sort order as numbers: the ranks of rows, and lower bounds on the ranks within boxes and
// leaves.
#pragma once

#include "core/base/sort_order.h"
#include "core/pages/directory.h"
#include "core/pages/leaf.h"

namespace bvtree
{

// A rank is width() words, and ranks are in lexicographic order.  Each key has a word that
// tells a value from a null or a NaN, and then one for each coordinate that it sorts by.
class Ranking
{
public:
	static constexpr size_t kMaxWidth = size_t{3} * kMaxAxes;
	using Buffer = std::array<uint64_t, kMaxWidth>;

	// The window's spans must outlive the ranking.
	void reset(const BvtSortOrder &order, const Window &window, int axes);

	size_t width() const { return width_; }

	bool less(const uint64_t *a, const uint64_t *b) const
	{
		for (size_t word = 0; word < width_; word++)
			if (a[word] != b[word])
				return a[word] < b[word];
		return false;
	}

	// One word that decides most comparisons.  A lesser head means a lesser rank.
	static uint64_t head(const uint64_t *rank)
	{
		return rank[0] == kValue ? rank[1] : rank[0] < kValue ? 0 : ~uint64_t{0};
	}

	void rank_row(const Row &row, uint64_t *rank) const;

	// None of the entry's rows in the window ranks lower.  That is the rank of a corner of its box.
	void bound_entry(const Directory &page, int slot, uint64_t *rank) const;

	// None of the entry's rows has a greater head.
	uint64_t greatest_head(const Directory &page, int slot) const;

	// Cuts the slots of a leaf's body down to about the `wanted` lowest that rank from `floor` on.
	// Returns whether it has left out any of those: they then rank from `rest` on, above `floor`.
	bool take_lowest(const Leaf &leaf, const uint64_t *floor, int wanted, Leaf::Slots &slots,
	                 uint64_t *rest) const;

private:
	// A key's first word.
	enum Kind : uint64_t
	{
		kNullFirst,
		kNanFirst,
		kValue,
		kNanLast,
		kNullLast
	};

	// One coordinate of a key.
	struct Digit
	{
		BvtSortKey key;
		int value; // its place in a row
		uint64_t mask;
		bool is_first; // of its key
		bool is_axis;
		bool is_bounded; // by the window

		uint64_t word(uint64_t coordinate) const
		{
			const uint64_t kept = bvt_sort_coordinate(&key, coordinate) & mask;
			return key.is_descending ? ~kept : kept;
		}

		// The coordinates whose words are no less than this one, and perhaps one more.
		Span from(uint64_t least) const;

		Kind null_kind() const { return key.nulls_first ? kNullFirst : kNullLast; }
		Kind nan_kind() const { return key.is_descending ? kNanFirst : kNanLast; }
	};

	Span side_in_window(const Directory &page, int slot, const Digit &digit) const;
	uint64_t flags_in_window(const Directory &page, int slot, const Digit &digit) const;

	std::vector<Digit> digits_;
	Window window_;
	size_t width_ = 0;
};

} // namespace bvtree
