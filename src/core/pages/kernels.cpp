#include "core/pages/kernels.h"

#include <cfloat>
#include <cmath>

// Highway compiles the rest of this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/pages/kernels.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace bvtree::kernels::HWY_NAMESPACE
{

namespace hn = hwy::HWY_NAMESPACE;

using Cells = hn::CappedTag<uint16_t, 32>;
using Reals = hn::CappedTag<double, 8>;
using Words = hn::RebindToUnsigned<Reals>;
using SignedWords = hn::RebindToSigned<Reals>;
using Grades = hn::CappedTag<int32_t, 16>;

// Clears the slots that fail `test`, which takes a vector's first slot.
template <class Tag, class Test>
HWY_INLINE void
keep_passing(Tag tag, int count, uint64_t *slots, Test test)
{
	const int lanes = static_cast<int>(hn::Lanes(tag));
	for (int first = 0; first < count; first += 64, slots++)
	{
		if (*slots == 0)
			continue;
		uint64_t passed = 0;
		for (int at = 0; at < 64 && first + at < count; at += lanes)
		{
			uint8_t bits[8] = {};
			hn::StoreMaskBits(tag, test(first + at), bits);
			passed |= reorder<std::endian::little>(load<uint64_t>(bits)) << at;
		}
		*slots &= passed;
	}
}

void
KeepWithin(const uint16_t *cells, int count, uint16_t lo, uint16_t hi, uint64_t *slots)
{
	const Cells tag;
	const auto from = hn::Set(tag, lo);
	const auto width = hn::Set(tag, static_cast<uint16_t>(hi - lo));
	keep_passing(tag, count, slots,
	             [&](int at) HWY_ATTR
	             { return hn::Not(hn::Gt(hn::Sub(hn::LoadU(tag, cells + at), from), width)); });
}

Span
CellRange(const uint16_t *cells, int count, const uint64_t *slots)
{
	const Cells tag;
	const int lanes = static_cast<int>(hn::Lanes(tag));
	auto least = hn::Set(tag, UINT16_MAX);
	auto greatest = hn::Zero(tag);
	for (int at = 0; at < count; at += lanes)
	{
		uint8_t bits[8];
		store(bits, reorder<std::endian::little>(slots[at / 64] >> (at % 64)));
		const auto is_set = hn::LoadMaskBits(tag, bits);
		const auto some = hn::LoadU(tag, cells + at);
		least = hn::Min(least, hn::IfThenElse(is_set, some, least));
		greatest = hn::Max(greatest, hn::IfThenElseZero(is_set, some));
	}
	return {hn::GetLane(hn::MinOfLanes(tag, least)), hn::GetLane(hn::MaxOfLanes(tag, greatest))};
}

void
KeepOverlapping(const uint64_t *lo, const uint64_t *hi, int count, Span span, uint64_t *slots)
{
	const Words tag;
	const auto from = hn::Set(tag, span.lo);
	const auto to = hn::Set(tag, span.hi);
	keep_passing(tag, count, slots,
	             [&](int at) HWY_ATTR
	             {
					 return hn::Not(hn::Or(hn::Gt(hn::LoadU(tag, lo + at), to),
		                                   hn::Lt(hn::LoadU(tag, hi + at), from)));
				 });
}

// bvt_to_real()
HWY_INLINE hn::Vec<Reals>
to_real(hn::Vec<Words> coordinates)
{
	const Words words;
	const auto positive = hn::BroadcastSignBit(hn::BitCast(SignedWords(), coordinates));
	const auto flips = hn::Or(hn::Not(hn::BitCast(words, positive)), hn::Set(words, BVT_SIGN_BIT));
	return hn::BitCast(Reals(), hn::Xor(coordinates, flips));
}

// The loaders take a vector's first slot.  A NaN on either side makes no gap.
template <class LoadLo, class LoadHi>
HWY_INLINE void
add_gaps(LoadLo load_lo, LoadHi load_hi, int count, const BvtTerm &term, BvtNorm norm, double *sums)
{
	const Reals tag;
	const auto from = hn::Set(tag, term.lo);
	const auto to = hn::Set(tag, term.hi);
	const auto weight = hn::Set(tag, term.weight);
	const auto cap = hn::Set(tag, kMaxGap / HWY_MAX(term.weight, 1.0));
	for (int at = 0; at < count; at += static_cast<int>(hn::Lanes(tag)))
	{
		const auto lo = load_lo(at);
		const auto hi = load_hi(at);
		const auto gap = hn::IfThenElse(hn::Gt(lo, to), hn::Sub(lo, to),
		                                hn::IfThenElseZero(hn::Gt(from, hi), hn::Sub(from, hi)));
		const auto part = hn::Mul(hn::Min(gap, cap), weight);
		const auto sum = hn::LoadU(tag, sums + at);
		hn::StoreU(norm == BVT_NORM_EUCLID ? hn::Add(sum, hn::Mul(part, part))
		           : norm == BVT_NORM_SUM  ? hn::Add(sum, part)
		                                   : hn::Max(sum, part),
		           tag, sums + at);
	}
}

void
AddExactGaps(const uint64_t *lo, const uint64_t *hi, int count, const BvtTerm &term, BvtNorm norm,
             double *sums)
{
	add_gaps([=](int at) HWY_ATTR { return to_real(hn::LoadU(Words(), lo + at)); },
	         [=](int at) HWY_ATTR { return to_real(hn::LoadU(Words(), hi + at)); }, count, term,
	         norm, sums);
}

HWY_INLINE hn::Vec<Words>
load_coarse(const uint16_t *cells, int at, int shift, uint64_t base)
{
	const Words words;
	if (cells == nullptr)
		return hn::Set(words, base);
	const auto narrow = hn::LoadU(hn::Rebind<uint16_t, Words>(), cells + at);
	const auto wide = hn::PromoteTo(words, hn::PromoteTo(hn::Rebind<uint32_t, Words>(), narrow));
	return hn::Add(hn::ShiftLeftSame(wide, shift), hn::Set(words, base));
}

// Do all of its cells have one sign and exponent?  Their reals are then evenly spaced.
bool
is_linear(const CoarseColumn &column)
{
	const uint64_t last = column.base + (uint64_t{UINT16_MAX} << column.shift) + column.reach;
	return column.cells != nullptr && column.shift <= 36 && (column.base ^ last) >> 52 == 0 &&
	       std::isnormal(bvt_to_real(column.base));
}

// The reals of a linear column, from that of its first cell.  Nothing here is rounded.
struct LinearCells
{
	LinearCells(const CoarseColumn &column, uint64_t first)
		: cells(column.cells), start(bvt_to_real(first)),
		  step(bvt_to_real(first + (uint64_t{1} << column.shift)) - start)
	{
	}

	HWY_INLINE hn::Vec<Reals> operator()(int at) const
	{
		const Reals tag;
		const auto narrow = hn::LoadU(hn::Rebind<uint16_t, Reals>(), cells + at);
		const auto wide = hn::PromoteTo(tag, hn::PromoteTo(hn::Rebind<int32_t, Reals>(), narrow));
		return hn::MulAdd(wide, hn::Set(tag, step), hn::Set(tag, start));
	}

	const uint16_t *cells;
	double start;
	double step;
};

void
AddCoarseGaps(CoarseColumn lo, CoarseColumn hi, int count, const BvtTerm &term, BvtNorm norm,
              double *sums)
{
	const uint64_t top = hi.base + hi.reach;
	if (!is_linear(lo) || !is_linear(hi))
		add_gaps([=](int at) HWY_ATTR
		         { return to_real(load_coarse(lo.cells, at, lo.shift, lo.base)); },
		         [=](int at) HWY_ATTR { return to_real(load_coarse(hi.cells, at, hi.shift, top)); },
		         count, term, norm, sums);
	else if (lo.cells != hi.cells)
		add_gaps(LinearCells(lo, lo.base), LinearCells(hi, top), count, term, norm, sums);
	else // so that the compiler sees that each cell is needed twice
		add_gaps(LinearCells(lo, lo.base), LinearCells(lo, top), count, term, norm, sums);
}

double
Grade(const double *sums, int count, int32_t *grades)
{
	const Reals tag;
	const hn::Rebind<uint32_t, Reals> halves;
	const int lanes = static_cast<int>(hn::Lanes(tag));
	auto even = hn::Set(tag, DBL_MAX);
	auto odd = even;
	for (int at = 0; at < count; at += 2 * lanes)
	{
		even = hn::Min(even, hn::LoadU(tag, sums + at));
		odd = hn::Min(odd, hn::LoadU(tag, sums + at + lanes));
	}
	const auto least = hn::MinOfLanes(tag, hn::Min(even, odd));

	const auto top_bits = hn::Set(halves, static_cast<uint32_t>(kNoGrade & ~low_bits(kSlotBits)));
	auto slots = hn::Iota(halves, 0);
	for (int at = 0; at < count; at += lanes)
	{
		const auto excess = hn::BitCast(Words(), hn::Sub(hn::LoadU(tag, sums + at), least));
		const auto top = hn::And(hn::TruncateTo(halves, hn::ShiftRight<32>(excess)), top_bits);
		hn::StoreU(hn::Or(top, slots), halves, reinterpret_cast<uint32_t *>(grades) + at);
		slots = hn::Add(slots, hn::Set(halves, static_cast<uint32_t>(lanes)));
	}
	return hn::GetLane(least);
}

// Deals the grades into columns.  The columns' least grades that lie below every
// second least are the least of all.  Near rows have near slots, so many do.
int
Least(const int32_t *grades, int count, int32_t *front)
{
	const Grades tag;
	const int lanes = static_cast<int>(hn::Lanes(tag));
	int32_t firsts[kLeastStep];
	auto seconds = hn::Set(tag, kNoGrade);
	for (int column = 0; column < kLeastStep; column += lanes)
	{
		auto first = hn::Set(tag, kNoGrade);
		for (int at = column; at < count; at += kLeastStep)
		{
			const auto grade = hn::LoadU(tag, grades + at);
			seconds = hn::Min(seconds, hn::Max(first, grade));
			first = hn::Min(first, grade);
		}
		hn::StoreU(first, tag, firsts + column);
	}

	// Sorts by counting the smaller ones, which takes no branch.
	const auto limit = hn::MinOfLanes(tag, seconds);
	int32_t places[kLeastStep];
	size_t found = 0;
	for (int column = 0; column < kLeastStep; column += lanes)
	{
		const auto first = hn::LoadU(tag, firsts + column);
		auto place = hn::Zero(tag);
#pragma GCC unroll 8
		for (const int32_t other : firsts)
			place = hn::Sub(place, hn::VecFromMask(tag, hn::Lt(hn::Set(tag, other), first)));
		hn::StoreU(place, tag, places + column);
		found += hn::CountTrue(tag, hn::Lt(first, limit));
	}
	for (int column = 0; column < kLeastStep; column++)
		front[places[column]] = firsts[column];
	return static_cast<int>(found);
}

} // namespace bvtree::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bvtree::kernels
{

HWY_EXPORT(KeepWithin);
HWY_EXPORT(CellRange);
HWY_EXPORT(KeepOverlapping);
HWY_EXPORT(AddExactGaps);
HWY_EXPORT(AddCoarseGaps);
HWY_EXPORT(Grade);
HWY_EXPORT(Least);

void
keep_within(const uint16_t *cells, int count, uint16_t lo, uint16_t hi, uint64_t *slots)
{
	HWY_DYNAMIC_DISPATCH(KeepWithin)(cells, count, lo, hi, slots);
}

Span
cell_range(const uint16_t *cells, int count, const uint64_t *slots)
{
	return HWY_DYNAMIC_DISPATCH(CellRange)(cells, count, slots);
}

void
keep_overlapping(const uint64_t *lo, const uint64_t *hi, int count, Span span, uint64_t *slots)
{
	HWY_DYNAMIC_DISPATCH(KeepOverlapping)(lo, hi, count, span, slots);
}

void
add_gaps(const uint64_t *lo, const uint64_t *hi, int count, const BvtTerm &term, BvtNorm norm,
         double *sums)
{
	HWY_DYNAMIC_DISPATCH(AddExactGaps)(lo, hi, count, term, norm, sums);
}

void
add_gaps(const CoarseColumn &lo, const CoarseColumn &hi, int count, const BvtTerm &term,
         BvtNorm norm, double *sums)
{
	HWY_DYNAMIC_DISPATCH(AddCoarseGaps)(lo, hi, count, term, norm, sums);
}

double
grade(const double *sums, int count, int32_t *grades)
{
	return HWY_DYNAMIC_DISPATCH(Grade)(sums, count, grades);
}

int
least(const int32_t *grades, int count, int32_t *front)
{
	return HWY_DYNAMIC_DISPATCH(Least)(grades, count, front);
}

} // namespace bvtree::kernels
#endif
