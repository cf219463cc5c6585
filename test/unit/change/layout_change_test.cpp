// A young index takes another row layout, and those who have it open find out.
#include <gtest/gtest.h>

#include "core/change/insert.h"
#include "core/change/layout_change.h"
#include "core/inspect/check.h"
#include "core/inspect/statistics.h"
#include "core/search/exact.h"
#include "unit/settings.h"

namespace bvtree::testing
{
namespace
{

class LayoutChange : public ::testing::Test
{
protected:
	// From "IR" to "IRr": the last coordinate twice.
	std::optional<Row> widen(const Row &row)
	{
		values_ = {row.values[0], row.values[1], row.values[1]};
		return Row{row.tid, 0, values_.data(), nullptr, 0};
	}

	bool try_change(
		Forest &forest, const std::function<void()> &meanwhile = [] {})
	{
		return change_row_layout(forest, parse_row_layout("IRr"),
		                         [&](const Row &row)
		                         {
									 meanwhile();
									 return widen(row);
								 });
	}

	World world_{{.row_layout = "IR", .layout = BVT_LAYOUT_BOTH}};

private:
	std::array<uint64_t, 3> values_{};
};

TEST_F(LayoutChange, KeepsEveryRowInBothTrees)
{
	world_.client.insert(50);
	Forest forest(world_.store);
	ASSERT_TRUE(try_change(forest));
	EXPECT_EQ(forest.layout().axes(), 3);
	check(forest);
	for (Tree &tree : forest.trees())
		for (const Ledger::Fate &fate : world_.ledger.fates())
			EXPECT_TRUE(contains(tree, *widen(fate.row)));
}

TEST_F(LayoutChange, TurnsBackThoseWhoKnowTheOldRowLayout)
{
	world_.client.insert(5);
	Forest inserter(world_.store);
	Forest scanner(world_.store);
	Forest forest(world_.store);
	ASSERT_TRUE(try_change(forest));

	const uint64_t writes = world_.store.writes;
	EXPECT_THROW(insert(inserter.trees()[1], world_.ledger.announce()), RowLayoutChanged);
	EXPECT_THROW(Search(scanner).start(Window()), RowLayoutChanged);
	EXPECT_EQ(world_.store.writes, writes);
	EXPECT_EQ(inserter.layout().axes(), 3);
	EXPECT_FALSE(world_.store.holds_locks());
}

TEST_F(LayoutChange, IsNoticedAfterTheRootHasSplit)
{
	Forest forest(world_.store, kTiny);
	ASSERT_TRUE(try_change(forest));
	RowSource source(forest.layout(), Pattern::kUniform, 1);
	for (int i = 0; i < 20; i++)
		insert(forest.trees()[0], source.next());
	EXPECT_THROW(world_.client.insert(), RowLayoutChanged);
}

TEST_F(LayoutChange, GivesWayToAnInsert)
{
	world_.client.insert(1);
	Forest forest(world_.store);
	EXPECT_FALSE(try_change(forest, [&] { world_.client.insert(); }));
	EXPECT_EQ(forest.layout().axes(), 2);
	world_.verify();
}

TEST_F(LayoutChange, IsTooLateOnceEitherRootHasSplit)
{
	Forest forest(world_.store);
	Forest grower(world_.store, kTiny);
	for (int i = 0; i < 20; i++)
		insert(grower.trees()[1], world_.ledger.announce());
	EXPECT_FALSE(try_change(forest));
	EXPECT_EQ(Forest(world_.store).layout().axes(), 2);
}

TEST_F(LayoutChange, StaysTooLateWhenTheRootsAreLeavesAgain)
{
	Forest forest(world_.store);
	world_.client.insert(2000);
	world_.client.kill(1);
	world_.client.vacuum();
	ASSERT_EQ(survey(world_.client.forest).height, 1);
	EXPECT_FALSE(try_change(forest));
	EXPECT_EQ(Forest(world_.store).layout().axes(), 2);
}

TEST_F(LayoutChange, LeavesTheFirstFormatAlone)
{
	World old({.row_layout = "IR", .format = 1});
	old.client.insert(5);
	EXPECT_FALSE(try_change(old.client.forest));
	old.verify();
}

} // namespace
} // namespace bvtree::testing
