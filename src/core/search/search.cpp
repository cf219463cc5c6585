#include "core/search/search.h"

namespace bvtree
{

WindowScan &
Search::prepare(size_t tree, const Window &window, Scope scope)
{
	tree_ = tree;
	is_by_distance_ = false;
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
	is_by_distance_ = true;
	if (!nearest_scans_[tree_])
		nearest_scans_[tree_] = std::make_unique<NearestScan>(forest_.trees()[tree_]);
	nearest_scan().start(window, metric, distances);
}

} // namespace bvtree
