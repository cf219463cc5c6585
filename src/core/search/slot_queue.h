// A page's slots, nearest first.
#pragma once

#include <vector>

#include "core/pages/directory.h"
#include "core/pages/leaf.h"

namespace bvtree
{

// Works out a lower bound for every slot at once, and then hands the slots out
// one by one.  Most searches want only a few, so only a few are sorted at a time.
class SlotQueue
{
public:
	// The page's primary entries among `matches`.
	void fill(const Directory &page, const Directory::Slots &matches, const BvtMetric &metric);

	// The body's slots that may be in the window.  The tail's rows are numbered after them.
	void fill(const Leaf &leaf, const RowSet &tail, const Window &window, const BvtMetric &metric);

	bool is_empty() const { return next_ == front_size_; }

	// A lower bound on the distance of every slot that is left.
	double bound(const BvtMetric &metric) const;

	int pop()
	{
		const int at = front_[next_++] & ((1 << kernels::kSlotBits) - 1);
		grades_[at] = kernels::kNoGrade;
		if (next_ == front_size_)
			refill();
		return first_ + at;
	}

private:
	void begin(int first, int count);
	void refill();
	void set_flagged(int at, uint64_t flags, const BvtMetric &metric);
	template <class Slots>
	void finish(const Slots &wanted, int tested);

	int first_ = 0;
	int count_ = 0;
	int padded_ = 0;
	int next_ = 0;
	int front_size_ = 0;
	double least_sum_ = 0;
	int32_t front_[kernels::kLeastStep]; // the least grades, in order
	std::vector<double> sums_;
	std::vector<int32_t> grades_;
};

} // namespace bvtree
