// A search of an index: it picks a tree, and scans it.
#pragma once

#include "core/search/choice.h"
#include "core/search/nearest_scan.h"
#include "core/search/sorted_scan.h"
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

	// The order's keys must outlive the scan.  It may move to the other tree on its way.
	void start(const Window &window, const BvtSortOrder &order);
	bool next_sorted(Row &row)
	{
		SortedScan::Step step;
		while ((step = sorted_scans_[tree_]->next(row)) == SortedScan::Step::kImpatient)
			reconsider_tree();
		return step == SortedScan::Step::kRow;
	}

	// The next choice of a tree looks at the index afresh.
	void forget_overview() { chooser_.forget_overview(); }

	// The scan that was started.
	WindowScan &window_scan() { return *window_scans_[tree_]; }
	NearestScan &nearest_scan() { return *nearest_scans_[tree_]; }

	uint64_t coming_tid()
	{
		return kind_ == Kind::kWindow    ? window_scan().coming_tid()
		       : kind_ == Kind::kNearest ? nearest_scan().coming_tid()
		                                 : sorted_scans_[tree_]->coming_tid();
	}

	// Where its last row was read.
	Block leaf()
	{
		return kind_ == Kind::kWindow    ? window_scan().leaf()
		       : kind_ == Kind::kNearest ? nearest_scan().leaf()
		                                 : sorted_scans_[tree_]->leaf();
	}

private:
	enum class Kind
	{
		kWindow,
		kNearest,
		kSorted
	};

	SortedScan &sorted_scan(size_t tree);
	void reconsider_tree();
	WindowScan &prepare(size_t tree, const Window &window, Scope scope = {});
	void choose_and_prepare(const Window &window);

	Forest &forest_;
	Chooser chooser_;
	size_t tree_ = 0;
	Kind kind_ = Kind::kWindow;
	std::array<std::unique_ptr<WindowScan>, 2> window_scans_;
	std::array<std::unique_ptr<NearestScan>, 2> nearest_scans_;
	std::array<std::unique_ptr<SortedScan>, 2> sorted_scans_;
	BvtSortOrder order_{};
};

} // namespace bvtree
