#include "core/search/window_scan.h"

#include "core/pages/leaf.h"

namespace bvtree
{

namespace
{

Prefix
region_of(const BvtShare &share)
{
	return {&share.head, static_cast<int>(share.bits)};
}

} // namespace

void
WindowScan::prepare(const Window &window, Scope scope)
{
	walk_.start(window, std::move(scope));
	rows_.reset(tree_.layout().row_layout);
	next_row_ = 0;
}

bool
WindowScan::read_leaf()
{
	rows_.clear();
	next_row_ = 0;
	PageLock leaf;
	if (!walk_.next_leaf(Mode::kShare, visit_, leaf))
		return false;
	Leaf(tree_.layout(), *leaf).read_matching(walk_.window(), rows_);
	leaf_ = leaf->block;
	leaf.release();
	must_filter_ = walk_.must_filter(visit_);
	all_are_wanted_ = !must_filter_ && walk_.window().surely_admits(rows_);
	return true;
}

bool
WindowScan::is_wanted(const Row &row) const
{
	return walk_.window().admits(row) && (!must_filter_ || walk_.owns(visit_, row));
}

std::vector<BvtShare>
divide_keys(Tree &tree, const Window &window, size_t limit)
{
	constexpr size_t kEnough = 16;

	// Any regions will do.  Those of one level hold about as many rows each.
	std::vector<BvtShare> shares;
	Pool<Frame> frames;
	Walk walk(tree, frames);
	int level = header_of(*tree.lock_root(Mode::kShare)).level;
	for (; level > 0 && shares.size() < kEnough; level--)
	{
		shares.clear();
		walk.start(window);
		while (const FrameRef frame = walk.next_frame(level))
			frame->matches.for_each(
				frame->page.begin(level - 1), frame->page.end(level - 1),
				[&](int slot)
				{
					const Prefix region = frame->page.region(slot);
					shares.push_back(
						{region.words[0], static_cast<uint32_t>(std::min(region.bits, 64)), 0});
				});
	}

	shares.resize(std::min(shares.size(), limit - 1));
	shares.push_back({0, 0, 0});
	std::sort(shares.begin(), shares.end(),
	          [](const BvtShare &a, const BvtShare &b) { return region_of(a) < region_of(b); });
	const auto same = [](const BvtShare &a, const BvtShare &b)
	{ return region_of(a) == region_of(b); };
	shares.erase(std::unique(shares.begin(), shares.end(), same), shares.end());
	return shares;
}

Scope
scope_of(std::span<const BvtShare> shares, size_t which)
{
	Scope scope{Key(region_of(shares[which])), {}};
	for (const BvtShare &later : shares.subspan(which + 1))
		if (encloses(scope.region, region_of(later)) &&
		    (scope.holes.empty() || !encloses(scope.holes.back(), region_of(later))))
			scope.holes.emplace_back(region_of(later));
	return scope;
}

} // namespace bvtree
