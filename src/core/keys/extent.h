// The arithmetic of a column of boxes that is keyed by size and centre.
//
// It holds for any coordinates, also infinite or crossed ones.
#pragma once

#include <algorithm>
#include <cmath>

#include "core/base/vocabulary.h"

namespace bvtree
{

// Small enough for sums and differences to be finite.
constexpr double kMaxReal = 0x1p1022;

inline double
finite_real(uint64_t coordinate)
{
	return bvt_to_real(std::clamp(coordinate, bvt_from_real(-kMaxReal), bvt_from_real(kMaxReal)));
}

// The coordinates whose finite_real() lies between the two.
inline Span
coordinates_within(double lo, double hi)
{
	return {lo > -kMaxReal ? bvt_from_real(lo == 0 ? -0.0 : std::min(lo, kMaxReal)) : 0,
	        hi < kMaxReal ? bvt_from_real(hi == 0 ? 0.0 : std::max(hi, -kMaxReal)) : ~uint64_t{0}};
}

// The centre of an interval.  It never falls when either end rises.
inline uint64_t
centre_of(uint64_t lower, uint64_t upper)
{
	return bvt_from_real(finite_real(lower) / 2 + finite_real(upper) / 2 + 0.0);
}

// The longest side of a box: its lower corner, and then its upper.
inline double
extent_of(const uint64_t *corners, int dimensions)
{
	double extent = 0;
	for (int i = 0; i < dimensions; i++)
		extent = std::max(extent,
		                  std::abs(finite_real(corners[dimensions + i]) - finite_real(corners[i])));
	return extent;
}

// The coordinates that lie within `reach` of the span, with room for rounding.
inline Span
widened(Span span, double reach)
{
	const auto margin = [&](double end)
	{ return reach * (1 + 0x1p-40) + std::abs(end) * 0x1p-50 + 0x1p-1022; };
	const double lo = finite_real(span.lo);
	const double hi = finite_real(span.hi);
	return coordinates_within(lo - margin(lo), hi + margin(hi));
}

} // namespace bvtree
