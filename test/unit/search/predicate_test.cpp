// Predicate locks: a row meets the lock of every window that it lies in, and of few others.
#include <gtest/gtest.h>

#include <cmath>
#include <set>

#include "core/search/predicate.h"
#include "unit/settings.h"

namespace bvtree::testing
{
namespace
{

bool
conflicts(const RowLayout &row_layout, const std::vector<PredicateLockKey> &locked, const Row &row)
{
	const auto is_locked = [&](PredicateLockKey key)
	{ return std::ranges::count(locked, key) > 0; };
	return !lock_keys_against(row_layout, row, is_locked).empty();
}

Sampler
one_of(const Ledger &ledger, Random &random)
{
	return [&](const Row &, RowSet &rows)
	{
		if (random.chance(0.5))
			rows.add(ledger.fates()[random.below(ledger.fates().size())].row);
	};
}

BvtWindow
window_of(std::initializer_list<Span> spans)
{
	BvtWindow window{};
	for (BvtWindowAxis &axis : window.axis)
		axis.hull = kWholeSpan;
	for (int axis = 0; const Span span : spans)
		window.axis[axis++].hull = span;
	return window;
}

// Calls the function several times for each row layout and pattern, with some rows in the ledger.
void
for_each_ledger(const std::function<void(Ledger &, Random &)> &function)
{
	for (const std::string &letters : kRowLayouts)
		for (int seed = 0; seed < seeds(kPatterns); seed++)
		{
			SCOPED_TRACE(letters + ", seed " + std::to_string(seed));
			Ledger ledger({parse_row_layout(letters), MemoryStore::kDefaultCapacity, {}},
			              static_cast<Pattern>(seed % kPatterns), seed);
			for (int i = 0; i < 20; i++)
				ledger.announce();
			Random random(seed * 100 + letters.size());
			for (int i = 0; i < (ledger.row_layout.axes <= 4 ? 12 : 2); i++)
				function(ledger, random);
		}
}

TEST(Predicate, NoRowOfAWindowEscapes)
{
	int tested = 0;
	for_each_ledger(
		[&](Ledger &ledger, Random &random)
		{
			RandomWindow window(ledger.row_layout);
			window.narrow(random, ledger.landmarks(random));
			const std::vector<PredicateLockKey> locked =
				lock_keys_of(ledger.row_layout, window.view(), one_of(ledger, random));
			for (const Ledger::Fate &fate : ledger.fates())
				if (!locked.empty() && window.holds(fate.row))
				{
					ASSERT_TRUE(conflicts(ledger.row_layout, locked, fate.row));
					tested++;
				}
		});
	EXPECT_GT(tested, 500);
}

// Windows that are open on some sides, as overlaps are, and end just at a row or near it.
TEST(Predicate, NoRowEscapesAnOpenWindow)
{
	int tested = 0;
	for_each_ledger(
		[&](Ledger &ledger, Random &random)
		{
			const OwnedRow &row = ledger.fates()[random.below(ledger.fates().size())].row;
			const Landmarks landmark = ledger.landmarks(random);
			for (int i = 0; i < 4; i++)
			{
				BvtWindow window = window_of({});
				window.flags = row.flags;
				for (int axis = 0; axis < ledger.row_layout.axes; axis++)
				{
					const uint64_t at = row.values[axis];
					const uint64_t near = random.chance(0.3) ? at : landmark(axis);
					if (random.chance(0.5))
						window.axis[axis].hull.lo = std::min(at, near);
					else
						window.axis[axis].hull.hi = std::max(at, near);
				}
				if (i % 2 == 1)
					widen_within_leaf(ledger.row_layout, one_of(ledger, random), 1, window);
				const std::vector<PredicateLockKey> locked = lock_keys_of(
					ledger.row_layout, {window, ledger.row_layout.axes}, one_of(ledger, random));
				if (locked.empty())
					continue;
				ASSERT_TRUE(conflicts(ledger.row_layout, locked, row));
				tested++;
			}
		});
	EXPECT_GT(tested, 1000);
}

// A backend with an older library looks for these very numbers.
TEST(Predicate, LockKeysNeverChange)
{
	const auto keys =
		[](const std::string &letters, uint64_t flags, std::initializer_list<Span> spans)
	{
		const RowLayout row_layout = parse_row_layout(letters);
		BvtWindow window = window_of(spans);
		window.flags = flags;
		return lock_keys_of(row_layout, {window, row_layout.axes}, [](const Row &, RowSet &) {});
	};
	const auto integer = bvt_from_integer;
	const auto real = bvt_from_real;
	using Keys = std::vector<PredicateLockKey>;

	EXPECT_EQ(keys("I", 0, {{integer(7), integer(7)}}), (Keys{457225855, 208039421}));
	EXPECT_EQ(keys("I", BVT_NULL_FLAG(0), {{1, 0}}), (Keys{457225855, 96113562}));
	EXPECT_EQ(keys("Rr", 0, {{real(-0.5), real(0.5)}, {real(51), real(52)}}),
	          (Keys{688054887, 1079075753, 377891196, 276918334}));
	EXPECT_EQ(keys("RI", 0, {{0, real(1000)}, {integer(-5), UINT64_MAX}}),
	          (Keys{550690689, 693602169, 1354410594, 1795635564}));
	EXPECT_EQ(keys("Ii", BVT_ODD_FLAG(0), {{0, integer(1024)}, {integer(1000), UINT64_MAX}}),
	          (Keys{1689941559, 458295607, 212620200, 688884763}));
}

TEST(Predicate, WidenedWindowsShareKeys)
{
	constexpr int64_t kLeaves = 5;
	constexpr int64_t kRows = 100;
	constexpr int64_t kGap = 1000;
	constexpr int64_t kEnd = kLeaves * kRows * kGap;
	const RowLayout row_layout = parse_row_layout("I");
	const Sampler read = [](const Row &place, RowSet &rows)
	{
		const int64_t leaf = std::min(bvt_to_integer(place.values[0]), kEnd - 1) / (kRows * kGap);
		for (int64_t row = leaf * kRows; row < (leaf + 1) * kRows; row++)
			rows.add({1, 0, std::array{bvt_from_integer(row * kGap)}.data(), nullptr, 0});
	};

	for (const int64_t wanted : {kRows / 10, kRows})
	{
		// Half of these lie beyond the last leaf.
		std::set<PredicateLockKey> all;
		for (int64_t value = 0; value < 2 * kEnd; value += 997)
		{
			BvtWindow window = window_of({{bvt_from_integer(value), bvt_from_integer(value)}});
			widen_within_leaf(row_layout, read, wanted, window);
			const std::vector<PredicateLockKey> locked =
				lock_keys_of(row_layout, {window, 1}, read);
			const auto meets = [&](int64_t other)
			{
				return conflicts(row_layout, locked,
				                 {1, 0, std::array{bvt_from_integer(other)}.data(), nullptr, 0});
			};

			ASSERT_TRUE(meets(value));
			ASSERT_FALSE(value < kEnd && meets(value + 5 * wanted * kGap));
			all.insert(locked.begin(), locked.end());
		}
		EXPECT_LE(all.size(), 2 * kLeaves * kRows / wanted + 10);
	}
}

TEST(Predicate, ABallKeepsTheRowsWithinIt)
{
	int left_out = 0;
	for_each_ledger(
		[&](Ledger &ledger, Random &random)
		{
			RandomDistanceFunction distances(ledger.row_layout, random, ledger.landmarks(random));
			const std::optional<double> radius =
				distances.distance(0, ledger.fates()[random.below(ledger.fates().size())].row);
			if (!radius || !std::isfinite(*radius))
				return;
			BvtWindow window = window_of({});
			window.flags = ~uint64_t{0};
			narrow_to_radius(ledger.row_layout, distances.metric(), *radius, window);
			for (const Ledger::Fate &fate : ledger.fates())
				if (!Window(window, ledger.row_layout.axes).admits(fate.row))
				{
					ASSERT_FALSE(distances.distance(0, fate.row).value_or(NAN) <= *radius);
					left_out++;
				}
		});
	EXPECT_GT(left_out, 500);
}

class Strangers : public ::testing::Test
{
protected:
	static uint64_t real(double value) { return bvt_from_real(value); }
	static uint64_t integer(int64_t value) { return bvt_from_integer(value); }

	void lock(const std::string &letters, const BvtWindow &window, std::vector<uint64_t> usual = {})
	{
		row_layout_ = parse_row_layout(letters);
		locked_ = lock_keys_of(row_layout_, {window, row_layout_.axes},
		                       [&](const Row &, RowSet &rows)
		                       {
								   if (!usual.empty())
									   rows.add({1, 0, usual.data(), nullptr, 0});
							   });
		EXPECT_GE(locked_.size(), 2U);
		EXPECT_LE(locked_.size(), 6U);
	}

	bool meets(std::vector<uint64_t> values, uint64_t flags = 0) const
	{
		return conflicts(row_layout_, locked_, {1, flags, values.data(), nullptr, 0});
	}

private:
	RowLayout row_layout_{};
	std::vector<PredicateLockKey> locked_;
};

TEST_F(Strangers, InAPlaneAroundItsOrigin)
{
	lock("Rr", window_of({{real(-0.5), real(0.5)}, {real(51), real(52)}}));
	EXPECT_TRUE(meets({real(-0.0), real(51.5)}));
	EXPECT_FALSE(meets({real(4), real(51.5)}));
	EXPECT_FALSE(meets({real(0), real(56)}));
	EXPECT_FALSE(meets({0, 0}, BVT_NULL_FLAG(0) | BVT_NULL_FLAG(1)));
}

TEST_F(Strangers, InOneRoomOnOtherDays)
{
	lock("IIi",
	     window_of({{integer(7), integer(7)}, {0, integer(1024)}, {integer(1000), ~uint64_t{0}}}));
	EXPECT_TRUE(meets({integer(7), integer(1024), integer(1100)}));
	EXPECT_TRUE(meets({integer(7), integer(-1000000), integer(1000000)}));
	EXPECT_FALSE(meets({integer(8), integer(1000), integer(1024)}));
	EXPECT_FALSE(meets({integer(7), integer(1200), integer(1300)}));
	EXPECT_FALSE(meets({integer(7), integer(700), integer(800)}));
}

TEST_F(Strangers, AtAnInstantAmongLongRows)
{
	lock("Ii", window_of({{0, integer(50000)}, {integer(50000), ~uint64_t{0}}}),
	     {integer(0), integer(1000)});
	EXPECT_TRUE(meets({integer(49000), integer(50000)}));
	EXPECT_FALSE(meets({integer(52000), integer(55000)}));
}

TEST_F(Strangers, OnEitherSide)
{
	lock("R", window_of({{0, real(1000)}}));
	EXPECT_TRUE(meets({real(-1e300)}));
	EXPECT_FALSE(meets({real(2000)}));
	lock("R", window_of({{real(6000), ~uint64_t{0}}}));
	EXPECT_TRUE(meets({real(NAN)}));
	EXPECT_FALSE(meets({real(3000)}));
}

TEST_F(Strangers, BetweenTheValuesOfAnArray)
{
	const Span spans[] = {{integer(1), integer(1)}, {integer(90), integer(90)}};
	BvtWindow window = window_of({});
	window.axis[0] = {{integer(1), integer(90)}, spans, 2};
	lock("I", window);
	EXPECT_TRUE(meets({integer(90)}));
	EXPECT_FALSE(meets({integer(2)}));
}

} // namespace
} // namespace bvtree::testing
