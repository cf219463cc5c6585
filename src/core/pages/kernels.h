// The loops over a page's columns, vectorised for the processor found at run time.
//
// Each reads and writes whole vectors: up to 64 bytes past the end of an array.
#pragma once

#include "core/base/vocabulary.h"

namespace bvtree::kernels
{

// The top bits of a leaf's column: row i's coordinate lies within `reach` above
// base + (cells[i] << shift).  Without cells, every row's is `base`.
struct CoarseColumn
{
	const uint16_t *cells;
	uint64_t base;
	int shift;
	uint64_t reach;
};

// Clears the bit in `slots` of each cell outside [lo, hi].
void keep_within(const uint16_t *cells, int count, uint16_t lo, uint16_t hi, uint64_t *slots);

// The least and the greatest of the cells whose bits are set.  It is empty if none is.
Span cell_range(const uint16_t *cells, int count, const uint64_t *slots);

// Clears the bit in `slots` of each [lo[i], hi[i]] that misses the span.
void keep_overlapping(const uint64_t *lo, const uint64_t *hi, int count, Span span,
                      uint64_t *slots);

// Adds one term to each slot's sum, which is squared for the Euclidean norm.
// Weighted gaps are capped at kMaxGap, so that sums stay finite.
constexpr double kMaxGap = 1e150;
void add_gaps(const uint64_t *lo, const uint64_t *hi, int count, const BvtTerm &term, BvtNorm norm,
              double *sums);
void add_gaps(const CoarseColumn &lo, const CoarseColumn &hi, int count, const BvtTerm &term,
              BvtNorm norm, double *sums);

// Turns sums into grades, which are in their order but for rounding, and are quicker to compare.
// A grade is the top bits of the sum's excess over the least, and then the number of its slot.
// Returns that least sum.  `count` is a multiple of kLeastStep.
constexpr int kSlotBits = 11;
constexpr int kLeastStep = 32;
constexpr int32_t kNoGrade = INT32_MAX; // above all
double grade(const double *sums, int count, int32_t *grades);

// A lower bound on the excess over the least sum that the grade was made from.
inline double
excess_of(int32_t grade)
{
	return std::bit_cast<double>((static_cast<uint64_t>(grade) & ~low_bits(kSlotBits)) << 32);
}

// Writes the least few grades to `front`, in order, and returns how many: at least
// one, unless all are kNoGrade.  `front` has room for kLeastStep.
int least(const int32_t *grades, int count, int32_t *front);

} // namespace bvtree::kernels
