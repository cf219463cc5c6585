// The rows in a window, a leaf at a time.
#pragma once

#include "core/search/walk.h"

namespace bvtree
{

// Holds no lock between calls.  Returns once each row that was in the tree all along.
class WindowScan
{
public:
	explicit WindowScan(Tree &tree) : tree_(tree), walk_(tree, frames_) {}

	void start(const Window &window, Scope scope = {})
	{
		prepare(window, std::move(scope));
		begin();
	}

	// The same in steps, between which the walk may look ahead.
	void prepare(const Window &window, Scope scope);
	double look_ahead() { return walk_.look_ahead(); }
	void begin() { read_leaf(); }

	// The row stays valid until the next call.
	bool next(Row &row)
	{
		do
			while (next_row_ < rows_.size())
			{
				row = rows_[next_row_++];
				if (all_are_wanted_ || is_wanted(row))
					return true;
			}
		while (read_leaf());
		return false;
	}

	// The TID of a row that is likely to come next, or 0.
	uint64_t coming_tid() const { return next_row_ < rows_.size() ? rows_[next_row_].tid : 0; }

	// Where the last row was read.
	Block leaf() const { return leaf_; }

private:
	bool read_leaf();
	bool is_wanted(const Row &row) const;

	Tree &tree_;
	Pool<Frame> frames_;
	Walk walk_;
	Visit visit_;
	Block leaf_ = 0;
	bool must_filter_ = false;
	bool all_are_wanted_ = false; // of rows_
	RowSet rows_;
	size_t next_row_ = 0;
};

// Divides all keys into at most `limit` shares, in key order, so that several
// scans can read the window between them.  A share's holes are later shares.
std::vector<BvtShare> divide_keys(Tree &tree, const Window &window, size_t limit);
Scope scope_of(std::span<const BvtShare> shares, size_t which);

} // namespace bvtree
