// Searches read few pages, whichever columns they name and whatever row layout their window has.
#include <gtest/gtest.h>

#include "core/inspect/statistics.h"
#include "unit/settings.h"

namespace bvtree::testing
{
namespace
{

class PagesRead : public ::testing::TestWithParam<bool>
{
protected:
	void fill(const char *row_layout, BvtLayout layout)
	{
		world_.emplace(Setting{row_layout, Pattern::kUniform, {.leaf_rows = 20}, 1, layout});
		if (GetParam())
			world_->client.build(kRows, 1);
		else
			world_->client.insert(kRows);
		leaves_ = static_cast<double>(survey(world_->client.tree).leaf_pages);
	}

	// The middle `share` of the rows on each of the axes.
	BvtWindow middle(std::initializer_list<int> axes, double share) const
	{
		BvtWindow window{};
		window.flags = ~uint64_t{0};
		for (BvtWindowAxis &part : window.axis)
			part.hull = kWholeSpan;
		for (const int axis : axes)
		{
			std::vector<uint64_t> values;
			for (const Ledger::Fate &fate : world_->ledger.fates())
				values.push_back(fate.row.values[axis]);
			std::ranges::sort(values);
			window.axis[axis].hull = {values[static_cast<size_t>(kRows * (0.4 - share / 2))],
			                          values[static_cast<size_t>(kRows * (0.4 + share / 2))]};
		}
		return window;
	}

	// As a share of one tree's leaves.
	double read_by(const BvtWindow &window)
	{
		const uint64_t before = world_->store.reads;
		Search search(world_->client.forest);
		search.start({window, world_->ledger.row_layout.axes});
		int found = 0;
		for (Row row; search.window_scan().next(row);)
			found++;
		EXPECT_GT(found, 0);
		return static_cast<double>(world_->store.reads - before) / leaves_;
	}

	static constexpr int kRows = 10000;
	std::optional<World> world_;
	double leaves_ = 0;
};

TEST_P(PagesRead, TwoTreesHaveTheBestOfBoth)
{
	std::array<std::array<double, 4>, 3> read{};
	for (const BvtLayout layout : {BVT_LAYOUT_BALANCED, BVT_LAYOUT_LEADING, BVT_LAYOUT_BOTH})
	{
		fill("RRR", layout);
		BvtWindow mostly_first = middle({0}, 0.002);
		mostly_first.axis[2] = middle({2}, 0.7).axis[2];
		BvtWindow mostly_later = middle({1, 2}, 0.1);
		mostly_later.axis[0] = middle({0}, 0.7).axis[0];
		read[layout] = {read_by(middle({0}, 0.002)), read_by(middle({1, 2}, 0.1)),
		                read_by(mostly_first), read_by(mostly_later)};
	}
	for (size_t query = 0; query < 4; query++)
	{
		const auto [best, worst] =
			std::minmax(read[BVT_LAYOUT_BALANCED][query], read[BVT_LAYOUT_LEADING][query]);
		EXPECT_LT(3 * best, worst) << query;
		EXPECT_LT(read[BVT_LAYOUT_BOTH][query], 1.5 * best) << query;
	}
}

TEST_P(PagesRead, ARefinementIsNotItsBoundingBox)
{
	fill("Rr", BVT_LAYOUT_LEADING);
	BvtWindow diagonal = middle({}, 0);
	diagonal.touches = [](const BvtWindow *, const BvtSpan *box, uint64_t)
	{ return box[0].lo <= box[1].hi && box[1].lo <= box[0].hi; };
	EXPECT_LT(read_by(diagonal), 0.2);
}

TEST_P(PagesRead, BoxesAreFoundByTheirCentres)
{
	fill("Brrr", BVT_LAYOUT_LEADING);
	double read = 0;
	for (int probe = 0; probe < 100; probe++)
	{
		const OwnedRow &row = world_->ledger.fates()[probe].row;
		BvtWindow overlap = middle({}, 0);
		for (int axis = 0; axis < 2; axis++)
		{
			overlap.axis[axis].hull.hi = std::max(row.values[axis], row.values[axis + 2]);
			overlap.axis[axis + 2].hull.lo = std::min(row.values[axis], row.values[axis + 2]);
		}
		read += read_by(overlap) / 100;
	}
	EXPECT_LT(read, 0.05);
}

TEST_P(PagesRead, LaterSearchesKeepTheDirectories)
{
	fill("Rr", BVT_LAYOUT_LEADING);
	const BvtStats stats = survey(world_->client.tree);
	BvtWindow all = middle({}, 0);
	Search search(world_->client.forest);
	const auto directories_read = [&](uint32_t kept_pages)
	{
		const uint64_t before = world_->store.reads;
		search.start({all, 2, {.ignores_killed = false, .kept_pages = kept_pages}});
		for (Row row; search.window_scan().next(row);)
			;
		return world_->store.reads - before - stats.leaf_pages;
	};
	const uint64_t every_one = directories_read(0);
	ASSERT_GT(every_one, 3U);
	const uint64_t second_visits = every_one - stats.directory_pages;
	EXPECT_LE(directories_read(100), every_one);
	EXPECT_LE(directories_read(100), second_visits);
	EXPECT_EQ(directories_read(0), every_one);
}

TEST_P(PagesRead, LeavesAreAnnouncedBeforeTheyAreRead)
{
	fill("Rr", BVT_LAYOUT_LEADING);
	MemoryStore &store = world_->store;
	read_by(middle({0}, 0.5));
	EXPECT_TRUE(store.announced.empty());

	store.pages_ahead = 8;
	Search search(world_->client.forest);
	const BvtWindow window = middle({0}, 0.5);
	search.start({window, 2});
	std::set<Block> leaves;
	size_t surprises = 0;
	for (Row row; search.window_scan().next(row);)
		if (leaves.insert(search.leaf()).second)
			surprises += store.announced.contains(search.leaf()) ? 0 : 1;
	EXPECT_GT(leaves.size(), 200U);
	EXPECT_LT(surprises, leaves.size() / 20);
	EXPECT_LT(store.announced.size(), leaves.size() * 5 / 4);
}

INSTANTIATE_TEST_SUITE_P(Either, PagesRead, ::testing::Bool(),
                         [](const auto &test) { return test.param ? "built" : "grown"; });

} // namespace
} // namespace bvtree::testing
