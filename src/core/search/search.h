// A search of an index: it picks a tree, and scans it.
#pragma once

#include "core/search/choice.h"
#include "core/search/nearest_scan.h"
#include "core/search/window_scan.h"

namespace bvtree
{

// Each start ends the scan before it, and reads the root: only a start can throw RowLayoutChanged.
class Search
{
public:
	explicit Search(Forest &forest) : forest_(forest), chooser_(forest) {}

	void start(const Window &window);

	// Several searches can read a window between them, a share at a time.
	std::vector<BvtShare> divide(const Window &window, size_t limit);
	void start(const Window &window, std::span<const BvtShare> shares, size_t which);

	void start(const Window &window, const BvtMetric &metric, DistanceFunction &distances);

	// The next choice of a tree looks at the index afresh.
	void forget_overview() { chooser_.forget_overview(); }

	// The scan that was started.
	WindowScan &window_scan() { return *window_scans_[tree_]; }
	NearestScan &nearest_scan() { return *nearest_scans_[tree_]; }

	uint64_t coming_tid()
	{
		return is_by_distance_ ? nearest_scan().coming_tid() : window_scan().coming_tid();
	}

	// Where its last row was read.
	Block leaf() { return is_by_distance_ ? nearest_scan().leaf() : window_scan().leaf(); }

private:
	WindowScan &prepare(size_t tree, const Window &window, Scope scope = {});
	void choose_and_prepare(const Window &window);

	Forest &forest_;
	Chooser chooser_;
	size_t tree_ = 0;
	bool is_by_distance_ = false;
	std::array<std::unique_ptr<WindowScan>, 2> window_scans_;
	std::array<std::unique_ptr<NearestScan>, 2> nearest_scans_;
};

} // namespace bvtree
