#include "core/search/search.h"

namespace bvtree
{

WindowScan &
Search::prepare(size_t tree, const Window &window, Scope scope)
{
	tree_ = tree;
	kind_ = Kind::kWindow;
	if (!window_scans_[tree])
		window_scans_[tree] = std::make_unique<WindowScan>(forest_.trees()[tree]);
	window_scan().prepare(window, std::move(scope));
	return window_scan();
}

// The pages that decide are those that the chosen scan would read first in any case.
void
Search::choose_and_prepare(const Window &window)
{
	std::array<bool, 2> is_prepared{};
	tree_ = chooser_.for_window(window,
	                            [&](size_t tree)
	                            {
									is_prepared[tree] = true;
									return prepare(tree, window).look_ahead();
								});
	if (!is_prepared[tree_])
		prepare(tree_, window);
}

void
Search::start(const Window &window)
{
	choose_and_prepare(window);
	window_scan().begin();
}

std::vector<BvtShare>
Search::divide(const Window &window, size_t limit)
{
	choose_and_prepare(window);
	std::vector<BvtShare> shares = divide_keys(forest_.trees()[tree_], window, limit);
	for (BvtShare &share : shares)
		share.tree = static_cast<uint32_t>(tree_);
	return shares;
}

void
Search::start(const Window &window, std::span<const BvtShare> shares, size_t which)
{
	// Whoever made the shares may have seen maps that came after this handle did.
	if (shares.size() > 1 && !forest_.is_fitted())
	{
		const uint32_t generation = forest_.generation();
		forest_.reload();
		if (forest_.generation() != generation)
			throw RowLayoutChanged();
	}
	prepare(shares[which].tree, window, scope_of(shares, which)).begin();
}

void
Search::start(const Window &window, const BvtMetric &metric, DistanceFunction &distances)
{
	tree_ = chooser_.for_nearest(window, metric.axis);
	kind_ = Kind::kNearest;
	if (!nearest_scans_[tree_])
		nearest_scans_[tree_] = std::make_unique<NearestScan>(forest_.trees()[tree_]);
	nearest_scan().start(window, metric, distances);
}

SortedScan &
Search::sorted_scan(size_t tree)
{
	if (!sorted_scans_[tree])
		sorted_scans_[tree] = std::make_unique<SortedScan>(forest_.trees()[tree]);
	return *sorted_scans_[tree];
}

void
Search::start(const Window &window, const BvtSortOrder &order)
{
	constexpr double kFirstPatience = 24;

	tree_ = chooser_.for_sorted(window, order,
	                            [&](size_t tree) { return sorted_scan(tree).leaves_met(window); });
	kind_ = Kind::kSorted;
	order_ = order;
	sorted_scan(tree_).start(window, order);
	if (forest_.trees().size() > 1)
		sorted_scan(tree_).set_patience(kFirstPatience);
}

// The choice knew neither how many rows are wanted, nor how the columns are correlated.  So a scan
// moves once it has wasted twice what the other tree should cost.  Each move doubles the patience.
void
Search::reconsider_tree()
{
	SortedScan &scan = sorted_scan(tree_);
	const size_t other = 1 - tree_;
	const double wasted = scan.wasted_leaves();
	const double cost = chooser_.first_leaves(
		other, scan.window(), order_,
		[&](size_t tree) { return sorted_scan(tree).leaves_met(scan.window()); });
	if (wasted < 2 * cost)
	{
		scan.set_patience(2 * cost);
		return;
	}
	tree_ = other;
	sorted_scan(other).take_over(scan, order_);
	sorted_scan(other).set_patience(2 * wasted);
}

} // namespace bvtree
