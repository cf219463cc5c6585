// A picture must not mislead: each row lies on the colour of its own leaf.
#include <gtest/gtest.h>

#include "core/inspect/outlines.h"
#include "core/inspect/statistics.h"
#include "unit/specimen.h"

namespace bvtree::testing
{
namespace
{

constexpr BvtView kEverything{{0, 1}, {kWholeSpan, kWholeSpan}};

std::vector<BvtOutline>
outlines_of(Tree &tree, int level, size_t limit = 10000, const BvtView &view = kEverything)
{
	std::vector<BvtOutline> outlines(limit);
	outlines.resize(sketch(tree, view, level, outlines).count);
	return outlines;
}

TEST(Sketch, PaintsEachRowOnItsLeaf)
{
	Specimen specimen("Rr");
	const std::vector<BvtOutline> outlines = outlines_of(specimen.client.tree, 0);
	int painted = 0;
	for (const BvtOutline &leaf : outlines)
	{
		const RowSet rows = specimen.rows(leaf.block);
		for (size_t i = 0; i < rows.size(); i++)
		{
			const auto shows = [row = rows[i]](const BvtOutline &it)
			{ return holds(it.side[0], row.values[0]) && holds(it.side[1], row.values[1]); };
			if (rows[i].flags != 0)
				continue;
			EXPECT_TRUE(shows(leaf));
			if (!leaf.is_exact)
				continue;
			const auto top = std::find_if(outlines.rbegin(), outlines.rend(),
			                              [&](const auto &it) { return it.is_exact && shows(it); });
			EXPECT_EQ(top->block, leaf.block);
			painted++;
		}
	}
	EXPECT_GT(painted, 250);
}

TEST(Sketch, ShowsEachEntryOnce)
{
	World world({"Rr", Pattern::kSpiral, kTiny, 3});
	world.client.insert(600);
	Tree &tree = world.client.tree;
	const BvtStats stats = survey(tree);
	uint64_t pages = 0;
	uint64_t elevated = 0;
	for (int level = 0; level < stats.height; level++)
		for (const BvtOutline &outline : outlines_of(tree, level))
		{
			pages++;
			elevated += outline.elevation > 0 ? 1 : 0;
		}
	EXPECT_EQ(pages, stats.leaf_pages + stats.directory_pages);
	EXPECT_EQ(elevated, stats.elevated_entries);
	EXPECT_GT(elevated, 0);
}

TEST(Sketch, KeepsTheLargestRegions)
{
	Specimen specimen("Rr");
	std::vector<BvtOutline> all = outlines_of(specimen.client.tree, 0);
	const std::vector<BvtOutline> few = outlines_of(specimen.client.tree, 0, 10);
	ASSERT_EQ(few.size(), 10);
	std::ranges::sort(all, {}, &BvtOutline::bits);
	for (const BvtOutline &outline : few)
	{
		EXPECT_LE(outline.bits, all[9].bits);
		EXPECT_EQ(outline.depth, std::ranges::find(all, outline.block, &BvtOutline::block)->depth);
	}
}

} // namespace
} // namespace bvtree::testing
