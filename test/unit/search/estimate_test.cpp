// An estimate is exact for a small window, and its interval holds the truth for a large one.
#include <gtest/gtest.h>

#include "core/inspect/statistics.h"
#include "core/search/estimate.h"
#include "unit/settings.h"

namespace bvtree::testing
{
namespace
{

struct Outcome
{
	int exact = 0;
	int sampled = 0;
	int outside = 0; // of the sampled, those whose interval misses the truth
};

void
try_windows(World &world, Outcome &outcome)
{
	const BvtStats stats = survey(world.client.tree);
	const TreeSize size{static_cast<double>(stats.rows),
	                    static_cast<double>(stats.leaf_pages + stats.directory_pages)};
	Estimator estimator(world.client.tree);
	for (int turn = 0; turn < 60; turn++)
	{
		RandomWindow window(world.ledger.row_layout);
		window.narrow(world.client.random, world.ledger.landmarks(world.client.random));
		const auto truth = static_cast<double>(
			std::ranges::count_if(world.ledger.fates(), [&](const Ledger::Fate &fate)
		                          { return window.holds(fate.row); }));
		const BvtRowCount count = estimator.estimate(window.view(), size, true).count;
		if (count.low == count.high)
		{
			EXPECT_EQ(count.rows, truth);
			outcome.exact++;
			continue;
		}
		outcome.sampled++;
		outcome.outside += truth < count.low || truth > count.high ? 1 : 0;
	}
}

TEST(Estimates, AreExactOrSayHowFarOffTheyMayBe)
{
	Outcome outcome;
	for (int pattern = 0; pattern < kPatterns; pattern++)
		for (const char *row_layout : {"Rr", "RIRI"})
		{
			World world({row_layout, static_cast<Pattern>(pattern), {20, 24}});
			world.client.build(3000, 0.9);
			try_windows(world, outcome);
		}
	EXPECT_GT(outcome.exact, 50);
	EXPECT_GT(outcome.sampled, 200);
	EXPECT_LT(outcome.outside, outcome.sampled / 25);
}

} // namespace
} // namespace bvtree::testing
