#include "core/search/slot_queue.h"

#include <cfloat>
#include <cmath>

namespace bvtree
{

namespace
{

// A sum above any that the kernels make, and a valid bound for an infinite distance.
constexpr double kFar = 1e305;

// Covers the rounding of both the kernels' sums and the host's.
constexpr double kMargin = 1 - 1e-12;

std::span<const BvtTerm>
terms_of(const BvtMetric &metric)
{
	return {metric.terms, static_cast<size_t>(metric.nterms)};
}

} // namespace

void
SlotQueue::begin(int first, int count)
{
	first_ = first;
	count_ = count;
	padded_ = (count + kernels::kLeastStep - 1) / kernels::kLeastStep * kernels::kLeastStep;
	sums_.assign(padded_ + 8, 0);
}

// Takes out those of the first `tested` slots that are not wanted.
template <class Slots>
void
SlotQueue::finish(const Slots &wanted, int tested)
{
	std::fill(sums_.begin() + count_, sums_.begin() + padded_, kFar);
	grades_.resize(std::max<size_t>(grades_.size(), padded_));
	least_sum_ = kernels::grade(sums_.data(), padded_, grades_.data());
	Slots unwanted;
	for (int word = first_ / 64; word * 64 < first_ + tested; word++)
		unwanted.words[word] = ~wanted.words[word];
	if (tested > 0)
		unwanted.for_each(first_, first_ + tested,
		                  [&](int slot) { grades_[slot - first_] = kernels::kNoGrade; });
	std::fill(grades_.begin() + count_, grades_.begin() + padded_, kernels::kNoGrade);
	refill();
}

void
SlotQueue::refill()
{
	next_ = 0;
	front_size_ = kernels::least(grades_.data(), padded_, front_);
}

void
SlotQueue::set_flagged(int at, uint64_t flags, const BvtMetric &metric)
{
	if ((flags & BVT_FLAGS(metric.axis)) != 0)
		sums_[at] = (flags & BVT_NULL_FLAG(metric.axis)) != 0 || metric.odd_bound > kFar ? kFar : 0;
}

void
SlotQueue::fill(const Directory &page, const Directory::Slots &matches, const BvtMetric &metric)
{
	const int first = page.begin(page.level() - 1);
	begin(first, page.size() - first);
	for (const BvtTerm &term : terms_of(metric))
	{
		Directory::Sides lo;
		Directory::Sides hi;
		page.sides(term.lo_axis, lo);
		page.sides(term.hi_axis, hi);
		kernels::add_gaps(lo.lo + first, hi.hi + first, count_, term, metric.norm, sums_.data());
	}
	if ((page.flags() & BVT_ODD_FLAG(metric.axis)) != 0 && metric.odd_bound <= kFar)
		for (int at = 0; at < count_; at++)
			if ((page.flags(first + at) & BVT_ODD_FLAG(metric.axis)) != 0)
				sums_[at] = 0;
	finish(matches, count_);
}

void
SlotQueue::fill(const Leaf &leaf, const RowSet &tail, const Window &window, const BvtMetric &metric)
{
	const int body = leaf.body_rows();
	const int loose = static_cast<int>(tail.size());
	begin(0, body + loose);
	if (body > 0)
		for (const BvtTerm &term : terms_of(metric))
			kernels::add_gaps(leaf.coarse(term.lo_axis), leaf.coarse(term.hi_axis), body, term,
			                  metric.norm, sums_.data());
	if ((leaf.flags() & BVT_FLAGS(metric.axis)) != 0)
		for (int slot = 0; slot < body; slot++)
			set_flagged(slot, leaf.flags(slot), metric);

	if (loose > 0)
	{
		std::fill(sums_.begin() + body, sums_.end(), 0);
		uint64_t lo[Limits::kMaxRows + 8];
		uint64_t hi[Limits::kMaxRows + 8];
		for (const BvtTerm &term : terms_of(metric))
		{
			for (int row = 0; row < (loose + 7) / 8 * 8; row++)
			{
				const uint64_t *lanes = tail.lanes(std::min(row, loose - 1));
				lo[row] = lanes[term.lo_axis];
				hi[row] = lanes[term.hi_axis];
			}
			kernels::add_gaps(lo, hi, loose, term, metric.norm, &sums_[body]);
		}
		for (int row = 0; row < loose; row++)
			set_flagged(body + row, tail[row].flags, metric);
	}

	Leaf::Slots matches;
	leaf.match(window, matches);
	finish(matches, body);
}

double
SlotQueue::bound(const BvtMetric &metric) const
{
	if (metric.nterms == 0)
		return -INFINITY;
	const double sum = least_sum_ + kernels::excess_of(front_[next_]);
	if (sum <= 2 * DBL_MIN)
		return 0;
	return (metric.norm == BVT_NORM_EUCLID ? std::sqrt(sum) : sum) * kMargin;
}

} // namespace bvtree
