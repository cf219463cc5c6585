#include "core/search/ranking.h"

namespace bvtree
{

namespace
{

// Some slots of a leaf's body, as the kernels see them through one column.
class Selection
{
public:
	Selection(const Leaf &leaf, int axis, Leaf::Slots &slots)
		: column_(leaf.coarse(axis)), rows_(leaf.body_rows()), slots_(slots)
	{
	}

	int count() const
	{
		int count = 0;
		for (int word = 0; word * 64 < rows_; word++)
			count += std::popcount(slots_.words[word]);
		return count;
	}

	// The least and the greatest cell.  There must be a slot.
	Span cells() const
	{
		return column_.cells != nullptr ? kernels::cell_range(column_.cells, rows_, slots_.words)
		                                : Span{0, 0};
	}

	Span coordinates_in(uint64_t cell) const
	{
		const uint64_t first = column_.base + (cell << column_.shift);
		return {first, first + std::min(column_.reach, ~first)};
	}

	void keep_cells(Span cells)
	{
		kernels::keep_within(column_.cells, rows_, static_cast<uint16_t>(cells.lo),
		                     static_cast<uint16_t>(cells.hi), slots_.words);
	}

	// Keeps at least the slots whose coordinates lie in the span.
	void keep_coordinates(Span span)
	{
		const auto cell_of = [&](uint64_t coordinate)
		{
			return std::min<uint64_t>(
				(std::max(coordinate, column_.base) - column_.base) >> column_.shift, UINT16_MAX);
		};
		if (column_.cells != nullptr)
			keep_cells({cell_of(span.lo), cell_of(span.hi)});
	}

private:
	kernels::CoarseColumn column_;
	int rows_;
	Leaf::Slots &slots_;
};

} // namespace

Span
Ranking::Digit::from(uint64_t least) const
{
	if (key.is_descending)
		return {0, ~least | ~mask};
	return {least - (least > 0 ? 1 : 0), kWholeSpan.hi}; // -0 lies just below 0
}

void
Ranking::reset(const BvtSortOrder &order, const Window &window, int axes)
{
	const auto add = [&](const BvtSortKey &key, int value, uint64_t mask, bool is_first)
	{
		const bool is_bounded = std::ranges::count(window.bounded_axes(), value) > 0;
		digits_.push_back({key, value, mask, is_first, value < axes, is_bounded});
	};
	window_ = window;
	digits_.clear();
	for (const BvtSortKey &key : std::span(order.keys, order.nkeys))
	{
		add(key, key.axis, ~uint64_t{0}, true);
		if (key.second_mask != 0)
			add(key, key.second, key.second_mask, false);
	}
	width_ = digits_.size() + order.nkeys;
	if (order.nkeys < 1 || order.nkeys > kMaxAxes)
		throw std::invalid_argument("the number of sort keys is impossible");
}

void
Ranking::rank_row(const Row &row, uint64_t *rank) const
{
	for (const Digit &digit : digits_)
	{
		const uint64_t flags = row.flags & BVT_FLAGS(digit.key.axis);
		if (digit.is_first)
			*rank++ = flags == 0                              ? kValue
			          : flags == BVT_ODD_FLAG(digit.key.axis) ? digit.nan_kind()
			                                                  : digit.null_kind();
		*rank++ = flags == 0 ? digit.word(row.values[digit.value]) : 0;
	}
}

Span
Ranking::side_in_window(const Directory &page, int slot, const Digit &digit) const
{
	const Span side = digit.is_axis ? page.side(slot, digit.value) : kWholeSpan;
	return digit.is_bounded ? window_.hull_within(digit.value, side) : side;
}

// A directory folds the flags of several axes together, so an odd flag may be another column's.
uint64_t
Ranking::flags_in_window(const Directory &page, int slot, const Digit &digit) const
{
	const int axis = digit.key.axis;
	return page.flags(slot) & window_.flags() &
	       (digit.key.is_float ? BVT_FLAGS(axis) : BVT_NULL_FLAG(axis));
}

void
Ranking::bound_entry(const Directory &page, int slot, uint64_t *rank) const
{
	Kind kind = kValue;
	for (const Digit &digit : digits_)
	{
		const Span side = side_in_window(page, slot, digit);
		if (digit.is_first)
		{
			const uint64_t flags = flags_in_window(page, slot, digit);
			kind = is_empty(side) ? kNullLast : kValue;
			if ((flags & BVT_NULL_FLAG(digit.key.axis)) != 0)
				kind = std::min(kind, digit.null_kind());
			if ((flags & BVT_ODD_FLAG(digit.key.axis)) != 0)
				kind = std::min(kind, digit.nan_kind());
			*rank++ = kind;
		}
		*rank++ = kind == kValue ? digit.word(digit.key.is_descending ? side.hi : side.lo) : 0;
	}
}

uint64_t
Ranking::greatest_head(const Directory &page, int slot) const
{
	const Digit &digit = digits_.front();
	const Span side = side_in_window(page, slot, digit);
	if (flags_in_window(page, slot, digit) != 0)
		return ~uint64_t{0};
	return digit.word(digit.key.is_descending ? side.lo : side.hi);
}

// Cuts by the first digit's coarse column, as if the rows were spread evenly over its cells.  If
// too many rows are left that all have one word there, the next digit parts those.
bool
Ranking::take_lowest(const Leaf &leaf, const uint64_t *floor, int wanted, Leaf::Slots &slots,
                     uint64_t *rest) const
{
	Buffer shared; // the words that all the slots that are left have, and then zeros
	std::fill_n(shared.begin(), width_, 0);
	Leaf::Slots all;
	std::copy_n(slots.words, (leaf.body_rows() + 63) / 64, all.words);
	bool has_rest = false;
	size_t word = 0;

	for (const Digit &digit : digits_)
	{
		if (!digit.is_axis || (leaf.flags() & window_.flags() & BVT_FLAGS(digit.key.axis)) != 0)
			break;
		if (digit.is_first)
			shared[word++] = kValue;
		Selection selection(leaf, digit.value, slots);
		if (std::equal(floor, floor + word, shared.begin()))
			selection.keep_coordinates(digit.from(floor[word]));

		Span cells = kNoSpan;
		for (int count = selection.count(); count > 2 * wanted; count = selection.count())
		{
			cells = selection.cells();
			if (cells.lo == cells.hi)
				break;
			const uint64_t step = (cells.hi - cells.lo) * wanted / count;
			const bool is_descending = digit.key.is_descending;
			selection.keep_cells(is_descending ? Span{cells.hi - step, cells.hi}
			                                   : Span{cells.lo, cells.lo + step});
			std::copy_n(shared.begin(), width_, rest);
			rest[word] =
				digit.word(is_descending ? selection.coordinates_in(cells.hi - step - 1).hi
			                             : selection.coordinates_in(cells.lo + step + 1).lo);
			has_rest = true;
		}
		if (cells.lo != cells.hi)
			break;
		const Span left = selection.coordinates_in(cells.lo);
		shared[word++] = digit.word(left.lo);
		if (digit.word(left.lo) != digit.word(left.hi) ||
		    (has_rest && std::equal(rest, rest + word, shared.begin())))
			break;
	}

	// Cells that differ can have one word, as the two zeros do.
	if (has_rest && !less(floor, rest))
	{
		std::copy_n(all.words, (leaf.body_rows() + 63) / 64, slots.words);
		return false;
	}
	return has_rest;
}

} // namespace bvtree
