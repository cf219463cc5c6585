#include "core/search/choice.h"

#include <cmath>

#include "core/search/walk.h"

namespace bvtree
{

namespace
{

constexpr size_t kLeadingTree = 0;
constexpr size_t kBalancedTree = 1;

// Reading so few leaves takes less time than finding out whether the other tree has fewer.
constexpr double kFewLeaves = 6;

// If the window admits a smaller share than this of the rows that a scan by distance passes, the
// balanced tree is better, as it can leave the others out.
constexpr double kRareRows = 1.0 / 256;

// A sorted scan is taken to stop after a page of results, and a leaf to hold so many rows.
constexpr double kFirstRows = 20;
constexpr double kLeafRows = 300;

bool
is_bounded(const Window &window, int first_axis, int end_axis)
{
	return std::ranges::any_of(window.bounded_axes(),
	                           [&](int axis)
	                           {
								   const Span hull = window.hull(axis);
								   return first_axis <= axis && axis < end_axis &&
		                                  (hull.lo != kWholeSpan.lo || hull.hi != kWholeSpan.hi);
							   });
}

// Does it admit only single values, or only flagged rows?  The two zeroes are neighbours.
bool
is_pinned(const Window &window, int axis)
{
	return is_bounded(window, axis, axis + 1) &&
	       std::ranges::all_of(window.spans(axis),
	                           [](Span span) { return is_empty(span) || span.hi - span.lo <= 1; });
}

// The first unit that the window does not pin.  A leading key is in its order.
std::pair<int, int>
first_free_unit(const RowLayout &row_layout, const Window &window)
{
	int first = 0;
	for (int axis = 0; axis < row_layout.axes && is_pinned(window, axis); axis++)
		if (axis + 1 == unit_end(row_layout, first))
			first = axis + 1;
	return {first, first < row_layout.axes ? unit_end(row_layout, first) : first};
}

} // namespace

size_t
Chooser::for_window(const Window &window, const std::function<double(size_t tree)> &leaves_met)
{
	if (forest_.trees().size() == 1)
		return 0;
	const RowLayout &row_layout = forest_.layout().row_layout;
	const int end = first_free_unit(row_layout, window).second;
	if (!is_bounded(window, end, row_layout.axes))
		return kLeadingTree;
	if (!is_bounded(window, 0, end))
		return kBalancedTree;

	const double leading = leaves_met(kLeadingTree);
	return leading <= kFewLeaves || leading <= leaves_met(kBalancedTree) ? kLeadingTree
	                                                                     : kBalancedTree;
}

size_t
Chooser::for_window(const Window &window)
{
	return for_window(window,
	                  [&](size_t tree)
	                  {
						  Pool<Frame> frames;
						  Walk walk(forest_.trees()[tree], frames);
						  walk.start(window);
						  return walk.look_ahead();
					  });
}

size_t
Chooser::for_nearest(const Window &window, int axis)
{
	if (forest_.trees().size() == 1)
		return 0;
	const RowLayout &row_layout = forest_.layout().row_layout;
	const auto [first, end] = first_free_unit(row_layout, window);
	const bool is_in_order = axis < end;
	if (is_in_order ? !is_bounded(window, end, row_layout.axes) : !is_bounded(window, 0, end))
		return is_in_order ? kLeadingTree : kBalancedTree;

	// Out of order, the leading tree reads all the leaves that the first columns leave it.
	if (share_of_rows(window, 0, is_in_order ? first : end) * overview().leaves <= kFewLeaves)
		return kLeadingTree;
	return is_in_order && share_of_rows(window, end, row_layout.axes) > kRareRows ? kLeadingTree
	                                                                              : kBalancedTree;
}

size_t
Chooser::for_sorted(const Window &window, const BvtSortOrder &order, const LeavesMet &leaves_met)
{
	if (forest_.trees().size() == 1)
		return 0;
	const RowLayout &row_layout = forest_.layout().row_layout;
	const int end = first_free_unit(row_layout, window).second;
	if (order.keys[0].axis >= end && !is_bounded(window, 0, end))
		return kBalancedTree;

	const double leading = first_leaves(kLeadingTree, window, order, leaves_met);
	return leading <= kFewLeaves ||
	               leading <= first_leaves(kBalancedTree, window, order, leaves_met)
	           ? kLeadingTree
	           : kBalancedTree;
}

// A scan reads the leaves at the start of its order, and then more for each row that it returns.
double
Chooser::first_leaves(size_t tree, const Window &window, const BvtSortOrder &order,
                      const LeavesMet &leaves_met)
{
	const RowLayout &row_layout = forest_.layout().row_layout;
	const int axis = order.keys[0].axis;
	if (tree == kBalancedTree)
	{
		const double cells = std::pow(overview().leaves, 1.0 / row_layout.axes);
		return leaves_met(tree) / (1 + cells * share_of_rows(window, axis, axis + 1));
	}

	const int end = first_free_unit(row_layout, window).second;
	if (axis >= end)
		return leaves_met(tree);

	// The tree is in order within each combination of the values that the earlier columns have.
	double runs = 1;
	for (int earlier = 0; earlier < axis; earlier++)
		runs *= static_cast<double>(window.spans(earlier).size());
	if (!is_bounded(window, end, row_layout.axes) && runs <= kFewLeaves)
		return runs;
	const double rows_per_leaf = kLeafRows * share_of_rows(window, end, row_layout.axes);
	const double leaves = runs + kFirstRows / std::max(rows_per_leaf, 1e-9);
	return leaves <= kFewLeaves ? leaves : std::min(leaves, leaves_met(tree));
}

const Chooser::Overview &
Chooser::overview()
{
	if (overview_ && overview_->leaves > 1)
		return *overview_;
	const Layout &layout = forest_.layout();
	const PageLock root = forest_.trees()[kLeadingTree].lock_root(Mode::kShare);
	Overview found{Box(layout.row_layout), 1};
	if (header_of(*root).kind == PageKind::kDirectory)
	{
		const Directory page(layout, *root);
		for (int slot = 0; slot < page.size(); slot++)
			found.box.add(page.box(slot));
		const size_t fan_out = entry_space(layout) / entry_size(layout, 1, 0) * 2 / 3;
		found.leaves = (page.size() - page.begin(page.level() - 1)) *
		               std::pow(static_cast<double>(fan_out), page.level() - 1);
	}
	return overview_.emplace(found);
}

// As if the axes were independent, and the rows spread evenly over the maps.
double
Chooser::share_of_rows(const Window &window, int first_axis, int end_axis)
{
	double share = 1;
	for (const int axis : window.bounded_axes())
	{
		const Span whole = overview().box.span[axis];
		if (axis < first_axis || axis >= end_axis || is_empty(whole))
			continue;

		// The offsets of equal values lie just before their own.
		const AxisMap &map = forest_.maps()[axis];
		const auto width = [&](Span span)
		{ return map.offset(span.hi) - map.offset(span.lo - (span.lo > 0 ? 1 : 0)); };
		double inside = 0;
		for (const Span span : window.spans(axis))
			if (const Span part = intersection(whole, span); !is_empty(part))
				inside += width(part);
		if (width(whole) > 0)
			share *= std::min(1.0, inside / width(whole));
	}
	return share;
}

} // namespace bvtree
