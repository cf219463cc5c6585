// A cursor is opened after each write, and rests through the next few or the next hundred.
// That meets the short-lived states which the scheduler's few readers mostly miss.
#include <list>
#include <map>

#include <gtest/gtest.h>

#include "core/change/insert.h"
#include "core/search/exact.h"
#include "support/shared_store.h"
#include "unit/settings.h"

namespace bvtree::testing
{
namespace
{

class Cursor
{
public:
	explicit Cursor(World &world)
		: window_(world.ledger.row_layout), tally_(world.ledger, window_), scan_(world.client.tree)
	{
		scan_.start(window_.view());
		fetch(1 + world.client.random.below(1 + world.ledger.living() / 2));
	}

	void finish()
	{
		fetch(INT32_MAX);
		tally_.finish();
	}

private:
	void fetch(int rows)
	{
		for (Row row; rows > 0 && scan_.next(row); rows--)
			tally_.count(row);
	}

	RandomWindow window_;
	Tally tally_;
	WindowScan scan_;
};

// Returns how often a cursor found a page changed.
uint64_t
grow_and_shrink(const Setting &setting)
{
	World world(setting);
	world.client.insert(250);
	Sharing sharing(world.store, 0);
	SharedStore store(sharing);
	Client writer(store, setting.limits, world.ledger, setting.seed);

	std::multimap<int, Cursor> cursors; // by the write after which they go on
	sharing.after_write = [&, writes = 0]() mutable
	{
		const auto [first, end] = cursors.equal_range(++writes);
		std::for_each(first, end, [](auto &due) { due.second.finish(); });
		cursors.erase(first, end);
		cursors.emplace(writes + 1 + writer.random.below(4 << writer.random.below(6)), world);
	};
	for (const double share : {0.6, 0.6, 1.0})
	{
		writer.insert(30);
		writer.kill(share);
		writer.vacuum();
	}
	for (auto &[due, cursor] : cursors)
		cursor.finish();
	return world.client.tree.events.restarts;
}

// A join's inner scan goes on with the pages that it has kept, however old they get.
TEST(Cursors, KeptPagesServeThroughAnyChanges)
{
	for (int seed = 0; seed < seeds(30); seed++)
	{
		const Setting setting = tiny_setting(seed, 600);
		World world(setting);
		world.client.insert(250);
		const Ledger::Time snapshot = world.ledger.tick();
		WindowScan scan(world.client.tree);
		for (int turn = 0; turn < 60; turn++)
		{
			RandomWindow window(world.ledger.row_layout);
			window.keep_pages(1000);
			window.narrow(world.client.random, world.ledger.landmarks(world.client.random));
			Tally tally(world.ledger, window, snapshot);
			ASSERT_NO_THROW({
				scan.start(window.view());
				for (Row row; scan.next(row);)
					tally.count(row);
				tally.finish();
			}) << setting.name();
			world.client.insert(world.client.random.below(8));
			if (turn % 10 == 9)
			{
				world.client.kill(0.3);
				world.client.vacuum();
			}
		}
	}
}

bool
finds(WindowScan &scan, const Row &wanted)
{
	BvtWindow window{};
	window.flags = wanted.flags;
	for (int axis = 0; axis < 2; axis++)
		window.axis[axis].hull = {wanted.values[axis], wanted.values[axis]};
	bool is_found = false;
	scan.start({window, 2, {.ignores_killed = false, .kept_pages = 1000}});
	for (Row row; scan.next(row);)
		is_found |= row.tid == wanted.tid;
	return is_found;
}

// The rows of the row's leaf, if that is full and both it and the page below its entry are
// elevated.
RowSet
rows_about_to_sink(Tree &tree, const Row &row)
{
	const Path path(tree, row, Mode::kShare);
	const auto steps = path.steps();
	const Leaf leaf(tree.layout(), path.leaf());
	RowSet rows(tree.layout().row_layout);
	if (steps.size() > 2 && steps[0].holder != steps[1].child &&
	    steps[1].holder != steps[2].child && leaf.rows() == tree.layout().limits.leaf_rows)
		leaf.read_all(rows);
	return rows;
}

// An elevated page has several paths.  A scan has taken one when an entry sinks into it from
// another.
TEST(Cursors, KeptPagesServeBesideFreshOnes)
{
	int trials = 0;
	for (int seed = 0; seed < seeds(24); seed++)
	{
		World world(
			{"Rr", Pattern::kMagnitudes, {.leaf_rows = 3, .directory_entries = 12}, 120U + seed});
		Tree &tree = world.client.tree;
		for (std::vector<OwnedRow> old; old.size() < 800;)
		{
			const OwnedRow row = world.ledger.announce();
			const RowSet sinking = rows_about_to_sink(tree, row);
			std::list<WindowScan> scans;
			for (size_t i = 0; sinking.size() > 0 && i < old.size(); i += 4)
				ASSERT_TRUE(finds(scans.emplace_back(tree), old[i]));
			insert(tree, row);
			for (WindowScan &scan : scans)
				ASSERT_TRUE(finds(scan, sinking[world.client.random.below(sinking.size())]))
					<< "seed " << seed;
			trials += scans.empty() ? 0 : 1;
			old.push_back(row);
		}
	}
	EXPECT_GT(trials, 10);
}

TEST(Cursors, RestThroughAnyChanges)
{
	for (int seed = 0; seed < seeds(12); seed++)
	{
		const Setting setting = tiny_setting(seed, 280);
		ASSERT_NO_THROW(EXPECT_GT(grow_and_shrink(setting), 100U)) << setting.name();
	}
}

} // namespace
} // namespace bvtree::testing
