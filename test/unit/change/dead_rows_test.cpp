// Scans kill dead rows, and inserts drop those that the table has pruned.
#include <gtest/gtest.h>

#include "core/change/insert.h"
#include "core/change/layout_change.h"
#include "core/inspect/statistics.h"
#include "unit/settings.h"

namespace bvtree::testing
{
namespace
{

class DeadRowsTest : public ::testing::Test
{
protected:
	static constexpr size_t kRows = 2000;

	// Kills all rows, and notes each.  None of the notes is written yet.
	static void note_all(World &world, RowKiller &killer)
	{
		world.client.kill(1);
		WindowScan scan(world.client.tree);
		scan.start(Window());
		for (Row row; scan.next(row);)
			killer.note(scan.leaf(), row.tid);
	}

	static void kill_all(World &world)
	{
		RowKiller killer(world.client.forest);
		note_all(world, killer);
		killer.end_scan();
	}

	static size_t count(World &world, bool ignores_killed)
	{
		RandomWindow window(world.ledger.row_layout);
		window.skip_dead(ignores_killed);
		WindowScan scan(world.client.tree);
		scan.start(window.view());
		size_t rows = 0;
		for (Row row; scan.next(row);)
			rows++;
		return rows;
	}
};

TEST_F(DeadRowsTest, StayKilledThroughSplitsButStayUntilPruned)
{
	for (const char *row_layout : {"Rr", "Rrrr", "IRrI+*"})
	{
		World world({row_layout});
		world.client.insert(kRows);
		kill_all(world);
		EXPECT_EQ(count(world, true), 0U);
		world.client.insert(kRows);
		EXPECT_EQ(count(world, true), kRows);
		EXPECT_EQ(count(world, false), 2 * kRows);
	}
}

TEST_F(DeadRowsTest, AreNeverKilledInFormatOne)
{
	World world({.format = 1});
	world.client.insert(kRows);
	const uint64_t writes = world.store.writes;
	kill_all(world);
	EXPECT_EQ(world.store.writes, writes);
}

TEST_F(DeadRowsTest, MakeRoomOncePruned)
{
	for (const uint32_t format : {1, BVT_FORMAT})
	{
		World world({.format = format});
		for (int round = 0; round < 10; round++)
		{
			world.client.kill(1);
			world.client.prune();
			world.client.insert(kRows);
		}
		world.verify();
		EXPECT_LT(survey(world.client.forest).rows, 3 * kRows);
	}
}

TEST_F(DeadRowsTest, AreSeldomSoughtWhereThereAreNone)
{
	World world({});
	size_t questions = 0;
	for (size_t row = 0; row < kRows; row++)
		insert(world.client.tree, world.ledger.announce(),
		       [&](uint64_t) { return ++questions == 0; });
	EXPECT_GT(questions, 0U);
	EXPECT_LT(questions, kRows / 20);
}

TEST_F(DeadRowsTest, DoNotPassTheirKilledBitsOnWithTheirTids)
{
	for (const bool is_dropped_first : {false, true})
	{
		constexpr size_t kLeafRows = 8;
		World world({.limits = {.leaf_rows = kLeafRows}});
		world.client.insert(kLeafRows);
		RowKiller killer(world.client.forest);
		note_all(world, killer);
		world.client.prune();
		world.client.insert(is_dropped_first ? 1 : 0);
		EXPECT_EQ(world.client.vacuum().rows_removed, is_dropped_first ? 0 : kLeafRows);
		world.client.reuse_tid();
		killer.end_scan();
		EXPECT_EQ(count(world, true), world.ledger.living());

		// The next scan knows of the sweep.
		note_all(world, killer);
		killer.end_scan();
		EXPECT_EQ(count(world, true), 0U);
	}
}

TEST_F(DeadRowsTest, AreNotKilledWhereTheirPageIsNoLongerALeaf)
{
	World world({.limits = kTiny});
	world.client.insert(kTiny.leaf_rows);
	RowKiller killer(world.client.forest);
	note_all(world, killer);
	world.client.insert(1);
	killer.end_scan();
	EXPECT_EQ(count(world, true), kTiny.leaf_rows + 1U);
}

TEST_F(DeadRowsTest, AreOnAKnownLeafWhenTheyAreMeasured)
{
	World world({});
	world.client.insert(20);
	NearestScan scan(world.client.tree);
	struct Watcher : RandomDistanceFunction
	{
		using RandomDistanceFunction::RandomDistanceFunction;
		Rank rank(int ordering, const Row &row) override
		{
			EXPECT_EQ(scan->leaf(), kRootBlock);
			return RandomDistanceFunction::rank(ordering, row);
		}
		const NearestScan *scan = nullptr;
	} distances(world.ledger.row_layout, world.client.random,
	            world.ledger.landmarks(world.client.random));
	distances.scan = &scan;
	scan.start(Window(), distances.metric(), distances);
	Row row;
	std::optional<double> distance;
	EXPECT_TRUE(scan.next(row, distance));
}

TEST_F(DeadRowsTest, GoUnmarkedInARootOfAnotherRowLayout)
{
	World world({});
	world.client.insert(20);
	RowKiller killer(world.client.forest);
	note_all(world, killer);

	Forest other(world.store);
	const auto first_axis = [](Row row) { return std::optional(row); };
	ASSERT_TRUE(change_row_layout(other, parse_row_layout("R"), first_axis));
	const uint64_t writes = world.store.writes;
	killer.end_scan();
	EXPECT_EQ(world.store.writes, writes);
}

} // namespace
} // namespace bvtree::testing
