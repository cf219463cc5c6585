#include "core/keys/box.h"

#include "core/keys/extent.h"

namespace bvtree
{

Box
Box::everything(const RowLayout &row_layout)
{
	Box box(row_layout);
	std::fill_n(box.span.begin(), box.axes, kWholeSpan);
	box.flags = ~uint64_t{0};
	box.extent = INFINITY;
	return box;
}

double
Box::extent_of(const Row &row) const
{
	if (box_dimensions == 0 || (row.flags & BVT_FLAGS(box_axis)) != 0)
		return 0;
	return bvtree::extent_of(row.values + box_axis, box_dimensions);
}

// Each end lies within the extent of the other.
Span
Box::centres(int axis) const
{
	const Span lower = intersection(span[axis], widened(span[axis + box_dimensions], extent));
	const Span upper = intersection(span[axis + box_dimensions], widened(span[axis], extent));
	if (is_empty(lower) || is_empty(upper))
		return kNoSpan;
	return {centre_of(lower.lo, upper.lo), centre_of(lower.hi, upper.hi)};
}

bool
Box::covers(const Row &row) const
{
	for (int axis = 0; axis < axes; axis++)
		if ((row.flags & BVT_FLAGS(axis)) == 0 && !holds(span[axis], row.values[axis]))
			return false;
	return (row.flags & ~flags) == 0 && extent_of(row) <= extent;
}

void
Box::add(const Row &row)
{
	for (int axis = 0; axis < axes; axis++)
		if ((row.flags & BVT_FLAGS(axis)) == 0)
			span[axis] = hull(span[axis], {row.values[axis], row.values[axis]});
	flags |= row.flags;
	extent = std::max(extent, extent_of(row));
}

void
Box::add(const Box &other)
{
	for (int axis = 0; axis < axes; axis++)
		span[axis] = hull(span[axis], other.span[axis]);
	flags |= other.flags;
	extent = std::max(extent, other.extent);
}

void
Box::clip(const Box &other)
{
	for (int axis = 0; axis < axes; axis++)
		span[axis] = intersection(span[axis], other.span[axis]);
	flags &= other.flags;
	extent = std::min(extent, other.extent);
}

Window::Window(const BvtWindow &window, int axes, BvtScanOptions options)
	: window_(&window), flags_(window.flags), options_(options)
{
	for (int axis = 0; axis < axes; axis++)
	{
		const BvtWindowAxis &part = window.axis[axis];
		has_gaps_ |= part.nspans > 0;
		if (part.hull.lo != kWholeSpan.lo || part.hull.hi != kWholeSpan.hi || part.nspans > 0 ||
		    (~flags_ & BVT_FLAGS(axis)) != 0)
			bounded_[bounded_count_++] = static_cast<uint8_t>(axis);
	}
}

Span
Window::hull_within(int axis, Span span) const
{
	const BvtWindowAxis &part = window_->axis[axis];
	span = intersection(span, part.hull);
	if (is_empty(span) || part.nspans == 0)
		return span;
	const Span *end = part.spans + part.nspans;
	const Span *first =
		std::partition_point(part.spans, end, [&](Span one) { return one.hi < span.lo; });
	if (first == end || first->lo > span.hi)
		return kNoSpan;
	end = std::partition_point(first, end, [&](Span one) { return one.lo <= span.hi; });
	return intersection(span, {first->lo, end[-1].hi});
}

bool
Window::surely_admits(const RowSet &rows) const
{
	uint64_t faults = has_gaps_ ? 1 : 0;
	for (const int axis : bounded_axes())
	{
		const Span span = hull(axis);
		faults |= is_empty(span) ? 1 : 0;
		for (size_t row = 0; row < rows.size(); row++)
			faults |= (rows.lanes(row)[axis] - span.lo > span.hi - span.lo ? 1 : 0) |
			          (rows.flags(row) & BVT_FLAGS(axis));
	}
	return faults == 0;
}

void
Window::clip(Box &box) const
{
	for (const int axis : bounded_axes())
		box.span[axis] = intersection(box.span[axis], hull(axis));
	box.flags &= flags_;
}

} // namespace bvtree
