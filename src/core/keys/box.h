// Bounding boxes, and the windows that searches hold them against.
#pragma once

#include <algorithm>
#include <array>

#include "core/keys/row_set.h"

namespace bvtree
{

constexpr Span kNoSpan{~uint64_t{0}, 0};
constexpr Span kWholeSpan{0, ~uint64_t{0}};

inline bool
is_empty(Span span)
{
	return span.lo > span.hi;
}

inline bool
holds(Span span, uint64_t coordinate)
{
	return span.lo <= coordinate && coordinate <= span.hi;
}

inline Span
intersection(Span a, Span b)
{
	const Span both{std::max(a.lo, b.lo), std::min(a.hi, b.hi)};
	return is_empty(both) ? kNoSpan : both;
}

inline Span
hull(Span a, Span b)
{
	return {std::min(a.lo, b.lo), std::max(a.hi, b.hi)};
}

// Bounds a set of rows: on each axis their unflagged coordinates, and their flags together.
struct Box
{
	// Makes an empty box, which covers no row.
	explicit Box(const RowLayout &row_layout)
		: axes(row_layout.axes), box_axis(row_layout.box_axis),
		  box_dimensions(row_layout.box_dimensions)
	{
		std::fill_n(span.begin(), axes, kNoSpan);
	}

	static Box everything(const RowLayout &row_layout);

	bool covers(const Row &row) const;
	void add(const Row &row);
	void add(const Box &other);
	void clip(const Box &other);

	// Where the centres of the rows can lie, for the column of boxes, in the dimension whose lower
	// end is on this axis.
	Span centres(int axis) const;

	int axes;
	uint8_t box_axis; // as in the row layout
	uint8_t box_dimensions;
	uint64_t flags = 0;
	double extent = 0;               // no row in the column of boxes has a longer side
	std::array<Span, kMaxAxes> span; // valid up to `axes`

private:
	double extent_of(const Row &row) const;
};

// A search's view of a BvtWindow, which must outlive it, with the scan's options.
class Window
{
public:
	// Admits every row.
	Window() = default;
	Window(const BvtWindow &window, int axes, BvtScanOptions options = {});

	// The axes on which some row could fail.
	std::span<const uint8_t> bounded_axes() const { return {bounded_.data(), bounded_count_}; }
	Span hull(int axis) const { return window_->axis[axis].hull; }
	std::span<const Span> spans(int axis) const
	{
		const BvtWindowAxis &part = window_->axis[axis];
		return part.nspans > 0 ? std::span(part.spans, part.nspans) : std::span(&part.hull, 1);
	}
	uint64_t flags() const { return flags_; }
	bool has_gaps() const { return has_gaps_; }
	bool ignores_killed() const { return options_.ignores_killed; }
	size_t kept_pages() const { return options_.kept_pages; }
	void keep_pages(uint32_t count) { options_.kept_pages = count; }

	// The hull of what the window has on this axis within the span.
	Span hull_within(int axis, Span span) const;
	bool meets(int axis, Span span) const { return !is_empty(hull_within(axis, span)); }

	bool admits(const Row &row) const
	{
		for (const int axis : bounded_axes())
		{
			const uint64_t flag = row.flags & BVT_FLAGS(axis);
			const uint64_t at = row.values[axis];
			if (flag != 0 ? (flag & flags_) == 0
			              : !holds(hull(axis), at) || (has_gaps_ && !meets(axis, {at, at})))
				return false;
		}
		return true;
	}

	// Does the window admit all the rows?  It is a quick test, and may say no though it does.
	bool surely_admits(const RowSet &rows) const;

	// Is there more to ask of a box than whether it meets the spans?
	bool has_refinement() const { return window_ != nullptr && window_->touches != nullptr; }
	bool touches(const Box &box) const
	{
		return window_->touches(window_, box.span.data(), box.flags);
	}

	// Cuts the box down to the part that may hold rows of the window.
	void clip(Box &box) const;

private:
	const BvtWindow *window_ = nullptr;
	uint64_t flags_ = ~uint64_t{0};
	std::array<uint8_t, kMaxAxes> bounded_{};
	size_t bounded_count_ = 0;
	BvtScanOptions options_{};
	bool has_gaps_ = false;
};

} // namespace bvtree
