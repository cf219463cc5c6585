// What core/pages/kernels.h promises, one slot at a time: the reference for tests and benchmarks.
#pragma once

#include <algorithm>
#include <array>
#include <cfloat>

#include "core/pages/kernels.h"

namespace bvtree::testing::scalar
{

template <class Test>
void
keep_passing(int count, uint64_t *slots, Test passes)
{
	for (int first = 0; first < count; first += 64)
	{
		uint64_t passed = 0;
		for (int at = first; at < std::min(count, first + 64); at++)
			passed |= static_cast<uint64_t>(passes(at)) << (at - first);
		slots[first / 64] &= passed;
	}
}

inline void
keep_within(const uint16_t *cells, int count, uint16_t lo, uint16_t hi, uint64_t *slots)
{
	keep_passing(count, slots, [&](int at) { return (lo <= cells[at]) & (cells[at] <= hi); });
}

inline Span
cell_range(const uint16_t *cells, int count, const uint64_t *slots)
{
	Span range{UINT16_MAX, 0};
	for (int at = 0; at < count; at++)
		if ((slots[at / 64] >> (at % 64) & 1) != 0)
			range = {std::min<uint64_t>(range.lo, cells[at]),
			         std::max<uint64_t>(range.hi, cells[at])};
	return range;
}

inline void
keep_overlapping(const uint64_t *lo, const uint64_t *hi, int count, Span span, uint64_t *slots)
{
	keep_passing(count, slots, [&](int at) { return (lo[at] <= span.hi) & (span.lo <= hi[at]); });
}

inline double
with_gap(double sum, uint64_t lo_coordinate, uint64_t hi_coordinate, const BvtTerm &term,
         BvtNorm norm)
{
	const double lo = bvt_to_real(lo_coordinate);
	const double hi = bvt_to_real(hi_coordinate);
	const double gap = lo > term.hi ? lo - term.hi : term.lo > hi ? term.lo - hi : 0;
	const double part = std::min(gap, kernels::kMaxGap / std::max(term.weight, 1.0)) * term.weight;
	return norm == BVT_NORM_MAX ? std::max(sum, part)
	                            : sum + (norm == BVT_NORM_EUCLID ? part * part : part);
}

inline void
add_gaps(const uint64_t *lo, const uint64_t *hi, int count, const BvtTerm &term, BvtNorm norm,
         double *sums)
{
	for (int at = 0; at < count; at++)
		sums[at] = with_gap(sums[at], lo[at], hi[at], term, norm);
}

inline void
add_gaps(const kernels::CoarseColumn &lo, const kernels::CoarseColumn &hi, int count,
         const BvtTerm &term, BvtNorm norm, double *sums)
{
	const auto start = [](const kernels::CoarseColumn &column, int at)
	{
		return column.base +
		       (column.cells != nullptr ? uint64_t{column.cells[at]} << column.shift : 0);
	};
	for (int at = 0; at < count; at++)
		sums[at] = with_gap(sums[at], start(lo, at), start(hi, at) + hi.reach, term, norm);
}

inline double
grade(const double *sums, int count, int32_t *grades)
{
	const double least = count > 0 ? *std::min_element(sums, sums + count) : DBL_MAX;
	for (int at = 0; at < count; at++)
	{
		const uint64_t top = std::bit_cast<uint64_t>(std::abs(sums[at] - least)) >> 32;
		grades[at] = static_cast<int32_t>(top & ~low_bits(kernels::kSlotBits)) | at;
	}
	return least;
}

inline int
least(const int32_t *grades, int count, int32_t *front)
{
	std::array<int32_t, kernels::kLeastStep> firsts;
	firsts.fill(kernels::kNoGrade);
	int32_t limit = kernels::kNoGrade;
	for (int at = 0; at < count; at++)
	{
		int32_t &first = firsts[at % kernels::kLeastStep];
		limit = std::min(limit, std::max(first, grades[at]));
		first = std::min(first, grades[at]);
	}
	int32_t *end =
		std::copy_if(firsts.begin(), firsts.end(), front, [&](int32_t one) { return one < limit; });
	std::sort(front, end);
	return static_cast<int>(end - front);
}

} // namespace bvtree::testing::scalar
