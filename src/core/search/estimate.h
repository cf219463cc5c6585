// How much of a tree a window meets, for the planner.
#pragma once

#include "core/base/reports.h"
#include "core/search/walk.h"

namespace bvtree
{

// What the host knows of a tree.  It may be well off: it only stands in for pages that are not
// read.
struct TreeSize
{
	double rows;
	double pages;
};

// Keeps nothing of the tree from one call to the next.
class Estimator
{
public:
	explicit Estimator(Tree &tree) : tree_(tree), walk_(tree, frames_) {}

	// Counts a window of a few leaves, and samples a larger one.  Reads leaves only if allowed.
	BvtEstimate estimate(const Window &window, TreeSize size, bool reads_leaves);

	// A row from about so far through the tree, from 0 to below 1.  Valid until the next call.
	std::optional<Row> row_at(double position);

private:
	// The matches below a page.
	struct Tally
	{
		double rows = 0;
		double leaves = 0;
		double variance = 0;   // of `rows`
		double overlooked = 0; // at most, among the rows of leaves that were not tested in full
		double unread_leaves = 0;

		static Tally guess(double rows, double leaves)
		{
			return {rows, leaves, rows * rows, 0, leaves};
		}

		void add(const Tally &other)
		{
			rows += other.rows;
			leaves += other.leaves;
			variance += other.variance;
			unread_leaves += other.unread_leaves;
			overlooked += other.overlooked;
		}
	};

	// A child whose box meets the window, and how much of the box lies within.
	struct Child
	{
		Visit *visit;
		double share;
	};

	void suppose_size(const Directory &root, TreeSize size);
	BvtRowCount interval_of(const Tally &tally) const;
	double leaves_below(const Child &child) const;
	Tally guess_at(const Child &child) const;
	Tally below(const FrameRef &frame, size_t sample);
	Tally sample_of(std::span<const Child> children, size_t taken, size_t sample_below);
	Tally read(const Child &child, size_t sample);
	Tally in_leaf(const Visit &visit, const Page &page);
	double count_matches(const Visit &visit);

	Tree &tree_;
	Pool<Frame> frames_;
	Walk walk_;
	bool reads_leaves_ = false;
	RowSet rows_;
	double fan_out_ = 1; // below the root
	double leaf_rows_ = 0;
	double leaves_read_ = 0;
	BvtEstimate answer_{};
};

} // namespace bvtree
