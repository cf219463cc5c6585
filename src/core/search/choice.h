// Which of an index's trees serves a search best.  Either gives the same rows.
#pragma once

#include <functional>

#include "core/base/sort_order.h"
#include "core/pages/forest.h"

namespace bvtree
{

// The results are places in Forest::trees().
class Chooser
{
public:
	explicit Chooser(Forest &forest) : forest_(forest) {}

	// Mostly the window's bounded axes decide.  If not, `leaves_met` is asked how
	// many leaves of a tree the window meets: the leading one first, and each once.
	size_t for_window(const Window &window, const std::function<double(size_t tree)> &leaves_met);
	size_t for_window(const Window &window);

	// For a scan by the distance of the column that begins at this axis.
	size_t for_nearest(const Window &window, int axis);

	// For a sorted scan.  `leaves_met` is asked as above, but only where much is in doubt.
	using LeavesMet = std::function<double(size_t tree)>;
	size_t for_sorted(const Window &window, const BvtSortOrder &order, const LeavesMet &leaves_met);

	// About how many leaves a sorted scan of one of two trees reads for its first rows.
	double first_leaves(size_t tree, const Window &window, const BvtSortOrder &order,
	                    const LeavesMet &leaves_met);

	void forget_overview() { overview_.reset(); }

private:
	// What the leading tree's root says of the whole index.  It may grow stale.
	struct Overview
	{
		Box box;
		double leaves;
	};

	const Overview &overview();
	double share_of_rows(const Window &window, int first_axis, int end_axis);

	Forest &forest_;
	std::optional<Overview> overview_;
};

} // namespace bvtree
