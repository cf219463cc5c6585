// Every instruction set that this processor has gives the scalar code's results, bit for bit.
#include <cmath>

#include <gtest/gtest.h>
#include <hwy/targets.h>

#include "support/rows.h"
#include "support/scalar_kernels.h"

namespace bvtree::testing
{
namespace
{

using Words = std::vector<uint64_t>;
using Sums = std::vector<double>;
using Grades = std::vector<int32_t>;

class Kernels : public ::testing::TestWithParam<int64_t>
{
protected:
	void SetUp() override { hwy::SetSupportedTargetsForTest(GetParam()); }
	void TearDown() override { hwy::SetSupportedTargetsForTest(0); }

	// Around each multiple of a vector's width, and the most that a page can hold.
	static std::vector<int> counts()
	{
		std::vector<int> all(200);
		std::iota(all.begin(), all.end(), 0);
		all.insert(all.end(), {Limits::kMaxEntries, Limits::kMaxRows});
		return all;
	}

	// With just the slack that the kernels may use, so that ASan sees them pass it.
	template <class Make>
	static auto column(int count, Make make)
	{
		std::vector<decltype(make())> values(count + PageStore::kSlack / sizeof(make()));
		std::ranges::generate(values, make);
		return values;
	}

	Words some_slots(int count)
	{
		Words slots;
		for (int first = 0; first < count; first += 64)
			slots.push_back((random.chance(0.1) ? 0 : random.word() | random.word()) &
			                low_bits(count - first));
		return slots;
	}

	// Often equal to another, or at an end of the range or beside its sign bit.
	template <class T>
	T edgy()
	{
		constexpr T kSign = T{1} << (8 * sizeof(T) - 1);
		return static_cast<T>(random.chance(0.5) ? random.word()
		                                         : random.below(2) * kSign + random.below(4) - 2);
	}

	uint64_t real() { return random.coordinate(BVT_REAL); }

	Sums some_sums(int count)
	{
		return column(count,
		              [&] {
						  return random.chance(0.3)
			                         ? 0
			                         : std::ldexp(random.unit(), random.below(2000) - 1060);
					  });
	}

	static Words bits_of(const Sums &sums, int count)
	{
		Words bits(count);
		std::transform(sums.begin(), sums.begin() + count, bits.begin(),
		               std::bit_cast<uint64_t, double>);
		return bits;
	}

	template <class Column>
	void compare_gaps(const Column &lo, const Column &hi, int count)
	{
		for (const BvtNorm norm : {BVT_NORM_SUM, BVT_NORM_EUCLID, BVT_NORM_MAX})
		{
			const auto [from, to] = std::minmax({real(), real()});
			const double weight =
				random.chance(0.1) ? 0 : std::ldexp(random.unit(), random.below(40));
			const BvtTerm term{0, 0, bvt_to_real(from), bvt_to_real(to), weight};
			Sums found = some_sums(count);
			Sums expected = found;
			kernels::add_gaps(lo, hi, count, term, norm, found.data());
			scalar::add_gaps(lo, hi, count, term, norm, expected.data());
			ASSERT_EQ(bits_of(found, count), bits_of(expected, count)) << count << " slots";
			// A slot whose sum overflowed would count as taken, and its row be lost.
			for (int at = 0; at < count; at++)
				ASSERT_TRUE(std::isfinite(found[at]));
		}
	}

	Random random{1};
};

TEST_P(Kernels, KeepWithin)
{
	for (const int count : counts())
	{
		const auto cells = column(count, [&] { return edgy<uint16_t>(); });
		const auto [lo, hi] = std::minmax({edgy<uint16_t>(), edgy<uint16_t>()});
		Words found = some_slots(count);
		Words expected = found;
		kernels::keep_within(cells.data(), count, lo, hi, found.data());
		scalar::keep_within(cells.data(), count, lo, hi, expected.data());
		ASSERT_EQ(found, expected) << count << " slots";
	}
}

TEST_P(Kernels, CellRange)
{
	for (const int count : counts())
	{
		const auto cells = column(count, [&] { return edgy<uint16_t>(); });
		Words slots = some_slots(count);
		for (uint64_t &word : slots)
			word &= random.word() & random.word();
		const Span found = kernels::cell_range(cells.data(), count, slots.data());
		const Span expected = scalar::cell_range(cells.data(), count, slots.data());
		ASSERT_EQ(std::pair(found.lo, found.hi), std::pair(expected.lo, expected.hi))
			<< count << " slots";
	}
}

TEST_P(Kernels, KeepOverlapping)
{
	for (const int count : counts())
	{
		const Words lo = column(count, [&] { return edgy<uint64_t>(); });
		const Words hi = column(count, [&] { return edgy<uint64_t>(); });
		const auto [from, to] = std::minmax({edgy<uint64_t>(), edgy<uint64_t>()});
		Words found = some_slots(count);
		Words expected = found;
		kernels::keep_overlapping(lo.data(), hi.data(), count, {from, to}, found.data());
		scalar::keep_overlapping(lo.data(), hi.data(), count, {from, to}, expected.data());
		ASSERT_EQ(found, expected) << count << " slots";
	}
}

TEST_P(Kernels, AddExactGaps)
{
	for (const int count : counts())
	{
		const Words lo = column(count, [&] { return real(); });
		const Words hi = column(count, [&] { return real(); });
		ASSERT_NO_FATAL_FAILURE(compare_gaps(lo.data(), hi.data(), count));
	}
}

TEST_P(Kernels, AddCoarseGaps)
{
	for (const int count : counts())
	{
		const auto cells = column(count + 1, [&] { return edgy<uint16_t>(); });
		const auto coarse = [&](const uint16_t *first) -> kernels::CoarseColumn
		{
			const int shift = random.below(64);
			return {random.chance(0.2) ? nullptr : first, real(), shift, low_bits(shift)};
		};
		const kernels::CoarseColumn lo = coarse(&cells[0]);
		ASSERT_NO_FATAL_FAILURE(compare_gaps(lo, coarse(&cells[1]), count));
		ASSERT_NO_FATAL_FAILURE(compare_gaps(lo, lo, count));
	}
}

TEST_P(Kernels, Grade)
{
	for (int count = 0; count <= Limits::kMaxRows + 1; count += kernels::kLeastStep)
	{
		Sums sums = some_sums(count);
		const double offset = random.chance(0.5) ? 0 : random.unit();
		for (double &sum : sums)
			sum += offset;
		Grades found(count);
		Grades expected(count);
		const double least = kernels::grade(sums.data(), count, found.data());
		ASSERT_EQ(least, scalar::grade(sums.data(), count, expected.data()));
		ASSERT_EQ(found, expected) << count << " slots";
		for (int at = 0; at < count; at++)
			ASSERT_LE(kernels::excess_of(found[at]), sums[at] - least);
	}
}

TEST_P(Kernels, Least)
{
	for (int count = 0; count <= 5 * kernels::kLeastStep; count += kernels::kLeastStep)
		for (int at = 0; at <= count; at++)
		{
			Grades grades(count);
			for (int slot = 0; slot < count; slot++)
				grades[slot] = slot == at ? slot
				               : random.chance(0.3)
				                   ? kernels::kNoGrade
				                   : random.below(1000) << kernels::kSlotBits | slot;
			Grades found(kernels::kLeastStep);
			Grades expected(kernels::kLeastStep);
			found.resize(kernels::least(grades.data(), count, found.data()));
			expected.resize(scalar::least(grades.data(), count, expected.data()));
			ASSERT_EQ(found, expected);

			std::ranges::sort(grades);
			ASSERT_EQ(found.empty(), count == 0 || grades[0] == kernels::kNoGrade);
			ASSERT_TRUE(std::equal(found.begin(), found.end(), grades.begin()));
		}
}

INSTANTIATE_TEST_SUITE_P(Targets, Kernels, ::testing::ValuesIn(hwy::SupportedAndGeneratedTargets()),
                         [](const auto &test) { return hwy::TargetName(test.param); });

} // namespace
} // namespace bvtree::testing
