// What makes it a BV-tree: low, well filled, and one page on each level for an exact search.
#include <cmath>

#include <gtest/gtest.h>

#include "core/build/fit.h"
#include "core/change/insert.h"
#include "core/inspect/statistics.h"
#include "core/search/exact.h"
#include "support/bulk.h"
#include "unit/settings.h"

namespace bvtree::testing
{
namespace
{

class Structure : public ::testing::TestWithParam<int>
{
protected:
	static Setting setting(const Limits &limits, const char *row_layout = "Rr")
	{
		return {row_layout, static_cast<Pattern>(GetParam()), limits, GetParam() + 10U};
	}

	static BvtStats expect_well_shaped(World &world, double least_mean_fill)
	{
		world.verify();
		Tree &tree = world.client.tree;
		const BvtStats stats = survey(world.client.forest);
		const Layout &layout = tree.layout();
		const size_t entries =
			entry_space(layout) / entry_size(layout, 1, tree.keys().max_key_bits());
		const double fan_out = std::min<double>(entries, layout.limits.directory_entries) / 3;
		EXPECT_LE(stats.height, 2 + std::log(stats.leaf_pages) / std::log(fan_out));
		EXPECT_GE(stats.leaf_fill, least_mean_fill);

		for (const Ledger::Fate &fate : world.ledger.fates())
		{
			const uint64_t before = world.store.reads;
			const Path path(tree, fate.row, Mode::kShare);
			demand(world.store.reads - before == static_cast<uint64_t>(stats.height),
			       "an exact search did not read one page on each level");
		}
		return stats;
	}
};

TEST_P(Structure, GrownByInserts)
{
	World world(setting({.leaf_rows = 8, .directory_entries = 14}));
	world.client.insert(5000);
	const BvtStats stats = expect_well_shaped(world, 0.55);
	EXPECT_GE(stats.height, 4);
	EXPECT_GT(stats.elevated_entries, 0U);
	EXPECT_GT(world.client.tree.events.elevations, 0U);
	EXPECT_GT(world.client.tree.events.demotions, 0U);
}

TEST_P(Structure, Built)
{
	World world(setting({.leaf_rows = 8, .directory_entries = 14}));
	world.client.build(5000, 1);
	const BvtStats stats = expect_well_shaped(world, 0.6);
	EXPECT_GE(stats.height, 4);
	EXPECT_GE(stats.min_leaf_fill, 0.25);
}

TEST_P(Structure, ThinnedByVacuum)
{
	World world(setting({.leaf_rows = 12, .directory_entries = 14}));
	world.client.insert(5000);
	const BvtStats before = survey(world.client.forest);
	world.client.kill(0.9);
	const BvtVacuumResult result = world.client.vacuum();
	const BvtStats after = expect_well_shaped(world, 0.4);
	EXPECT_LE(after.leaf_pages, before.leaf_pages / 4);
	EXPECT_LT(after.directory_pages, before.directory_pages / 3);
	EXPECT_GE(result.pages_freed, after.free_pages);

	// The freed pages are used before any new one.
	const Block blocks = world.store.block_count();
	world.client.insert(2000);
	EXPECT_EQ(world.store.block_count(), blocks);
}

TEST_P(Structure, StaysSmallUnderChurn)
{
	World world(setting({.leaf_rows = 12, .directory_entries = 14}));
	world.client.insert(800);
	Block settled = 0;
	for (int round = 0; round < 20; round++)
	{
		world.client.insert(400);
		world.client.kill(1.0 / 3);
		world.client.vacuum();
		settled = round == 3 ? world.store.block_count() : settled;
	}
	expect_well_shaped(world, 0.45);
	EXPECT_LE(world.store.block_count(), 1.3 * settled);
}

TEST_P(Structure, OnRealPages)
{
	World grown(setting({}));
	grown.client.insert(12000);
	EXPECT_GE(expect_well_shaped(grown, 0.5).min_leaf_fill, 0.25);
	World built(setting({}));
	built.client.build(12000, 1);
	EXPECT_GE(expect_well_shaped(built, 0.6).min_leaf_fill, 0.25);
}

// Directory pages are then bounded by their bytes, and long regions count.
TEST_P(Structure, WithFullSizedDirectories)
{
	for (const char *row_layout : {"Rr", "Rrrrrrrrrrrrrrrr"})
	{
		World world(setting({.leaf_rows = 3}, row_layout));
		world.client.build(1000, 1);
		world.client.insert(1000);
		EXPECT_GE(expect_well_shaped(world, 0.5).height, 3);
		world.client.kill(1);
		world.client.vacuum();
		EXPECT_EQ(expect_well_shaped(world, 0).height, 1);
	}
}

INSTANTIATE_TEST_SUITE_P(Patterns, Structure, ::testing::Range(0, kPatterns),
                         [](const auto &test)
                         { return name_of(static_cast<Pattern>(test.param)); });

TEST(Height, IsRefusedBeforeSplitsCouldGoOnForEver)
{
	World world({.limits = {.leaf_rows = 3, .directory_entries = 6}});
	EXPECT_THROW(world.client.insert(1000), LimitExceeded);
	EXPECT_EQ(survey(world.client.forest).height, 3);
	world.verify();

	world.client.kill(0.9);
	world.client.vacuum();
	world.client.insert(5);
	world.verify();

	World built({.limits = {.leaf_rows = 3, .directory_entries = 6}});
	EXPECT_THROW(built.client.build(1000, 1), LimitExceeded);
	EXPECT_FALSE(built.store.holds_locks());
}

// A split leaves a third of a page on either side, less what it elevates.  Suppose that
// every directory page stayed at a quarter, with the longest regions, over leaves of one row.
TEST(Height, LimitIsBeyondABillionRowsOfAnyRowLayout)
{
	for (const std::string &row_layout : kRowLayouts)
	{
		World world({.row_layout = row_layout, .limits = {}, .layout = BVT_LAYOUT_BOTH});
		for (const Tree &tree : world.client.forest.trees())
		{
			const Layout &layout = tree.layout();
			const int bits = tree.keys().max_key_bits();
			EXPECT_LE(bits, kMaxKeyBits) << row_layout;
			int height = 1;
			for (double rows = 1; rows < 1e9; height++)
				rows *= static_cast<double>(entry_space(layout)) /
				        static_cast<double>(entry_size(layout, height, bits)) / 4;
			EXPECT_NO_THROW(tree.require_height(height + 1)) << row_layout << ", " << height;
			EXPECT_THROW(tree.require_height(kMaxHeight + 1), LimitExceeded);
		}
	}
}

// At some of these sizes, cells of the plain scale hold just over a leaf.
TEST(Build, FillsLeavesWithEvenlySpreadPoints)
{
	for (int rows = 20000; rows < 40000; rows += rows / 6)
	{
		World world({.limits = {}, .seed = static_cast<uint64_t>(rows)});
		RowSet all(world.ledger.row_layout);
		RowSet sample(world.ledger.row_layout);
		for (int i = 0; i < rows; i++)
		{
			all.add(world.ledger.source.next());
			if (i % 4 == 0)
				sample.add(all[i]);
		}
		fit_to_sample(world.client.forest, sample, 0.25, 1);
		bulk_build(world.client.forest, all, 1, 1 << 20);
		EXPECT_GT(survey(world.client.forest).leaf_fill, 0.72) << rows;
	}
}

TEST(RowLayout, IsSettledByTheFirstUser)
{
	MemoryStore store;
	Forest::create(store, {}, BVT_LAYOUT_LEADING);
	Forest first(store);
	Forest second(store);
	first.settle_row_layout(parse_row_layout("Rrr"));
	second.settle_row_layout(parse_row_layout("Rr"));
	EXPECT_EQ(second.layout().axes(), 3);

	const OwnedRow row = RowSource(second.layout(), Pattern::kUniform, 1).next();
	insert(second.trees()[0], row);
	EXPECT_TRUE(contains(first.trees()[0], row));
}

} // namespace
} // namespace bvtree::testing
