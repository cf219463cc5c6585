#include "core/inspect/outlines.h"

#include <unordered_set>

#include "core/search/walk.h"

namespace bvtree
{

namespace
{

struct Region
{
	Key key;
	BvtOutline outline;
};

std::optional<BvtOutline>
outline_of(const KeySpace &keys, const BvtView &view, Prefix region)
{
	const Cell cell = keys.cell_of(region);
	if (cell.fit == Cell::kFlagged)
		return std::nullopt;
	BvtOutline outline{};
	outline.bits = region.bits;
	outline.is_exact = cell.fit != Cell::kLoose;
	for (const int side : {0, 1})
	{
		const int axis = view.axis[side];
		outline.side[side] =
			intersection(view.span[side], axis < 0 ? kWholeSpan : cell.box.span[axis]);
		if (is_empty(outline.side[side]))
			return std::nullopt;
	}
	return outline;
}

void
keep_largest(std::vector<Region> &regions, size_t limit)
{
	if (regions.size() <= limit)
		return;
	const auto end = regions.begin() + static_cast<ptrdiff_t>(limit);
	std::ranges::nth_element(regions, end, {}, [](const Region &it) { return it.key.bits(); });
	regions.erase(end, regions.end());
}

// Sorts the regions, and counts those around each.
void
nest(std::vector<Region> &regions)
{
	std::sort(regions.begin(), regions.end(),
	          [](const Region &a, const Region &b) { return Prefix(a.key) < Prefix(b.key); });
	std::vector<Prefix> around;
	for (Region &region : regions)
	{
		while (!around.empty() && !encloses(around.back(), region.key))
			around.pop_back();
		region.outline.depth = static_cast<int>(around.size());
		around.push_back(region.key);
	}
}

} // namespace

BvtSketch
sketch(Tree &tree, const BvtView &view, int level, std::span<BvtOutline> into)
{
	BvtSketch result{};
	result.height = header_of(*tree.lock_root(Mode::kShare)).level + 1;
	std::vector<Region> regions;
	if (level == result.height - 1)
	{
		regions.push_back({Key(), {{view.span[0], view.span[1]}, tree.root(), 0, 0, 0, true}});
		result.in_view++;
	}

	Pool<Frame> frames;
	Walk walk(tree, frames);
	walk.start(Window());
	// A walk meets an elevated page once for each fragment.
	std::unordered_set<Block> seen;
	while (const FrameRef frame = walk.next_frame(level + 1))
	{
		const Directory &page = frame->page;
		if (!seen.insert(page.block()).second)
			continue;
		for (int slot = page.begin(level); slot < page.end(level); slot++)
			if (auto outline = outline_of(tree.keys(), view, page.region(slot)))
			{
				outline->block = page.link(slot).child;
				outline->elevation = page.level() - 1 - level;
				regions.push_back({Key(page.region(slot)), *outline});
				result.in_view++;
			}
		if (regions.size() > 2 * into.size())
			keep_largest(regions, into.size());
	}

	keep_largest(regions, into.size());
	nest(regions);
	std::ranges::transform(regions, into.begin(), &Region::outline);
	result.count = regions.size();
	return result;
}

} // namespace bvtree
