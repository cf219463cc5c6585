// Predicate locks: a row meets the lock of every window that it lies in, and of few others.
#include <gtest/gtest.h>

#include <cmath>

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
	return locked.empty() || !lock_keys_against(row_layout, row, is_locked).empty();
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
				ASSERT_TRUE(
					conflicts(ledger.row_layout,
			                  lock_keys_of(ledger.row_layout, {window, ledger.row_layout.axes},
			                               one_of(ledger, random)),
			                  row));
			}
		});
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
