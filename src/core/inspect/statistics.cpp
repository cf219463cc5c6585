#include "core/inspect/statistics.h"

#include "core/pages/leaf.h"
#include "core/search/walk.h"

namespace bvtree
{

namespace
{

class Surveyor
{
public:
	void add(Tree &tree);
	void add_free_pages(Forest &forest);
	BvtStats result() const;

private:
	// A walk meets an elevated page once for each fragment.
	bool is_new(Block block)
	{
		is_seen_.resize(std::max<size_t>(is_seen_.size(), size_t{block} + 1));
		const bool was_seen = is_seen_[block];
		is_seen_[block] = true;
		return !was_seen;
	}

	void add_leaf(double fill)
	{
		stats_.min_leaf_fill =
			stats_.leaf_pages++ == 0 ? fill : std::min(stats_.min_leaf_fill, fill);
		stats_.leaf_fill += fill;
	}

	BvtStats stats_{};
	std::vector<bool> is_seen_;
};

void
Surveyor::add(Tree &tree)
{
	// Without a row layout, rows that are just arriving could not be read.
	if (tree.layout().axes() == 0)
	{
		stats_.height = 1;
		add_leaf(0);
		return;
	}
	stats_.height = std::max(stats_.height, header_of(*tree.lock_root(Mode::kShare)).level + 1);

	Pool<Frame> frames;
	Walk walk(tree, frames);
	walk.start(Window());
	while (const FrameRef frame = walk.next_frame(1))
		if (is_new(frame->page.block()))
		{
			stats_.directory_pages++;
			stats_.elevated_entries += frame->page.begin(frame->page.level() - 1);
		}

	uint64_t rows = 0;
	Visit visit;
	walk.start(Window());
	for (PageLock page; walk.next_leaf(Mode::kShare, visit, page);)
		if (is_new(page->block))
		{
			const Leaf leaf(tree.layout(), *page);
			rows += leaf.rows();
			add_leaf(leaf.fill());
		}
	stats_.rows = std::max(stats_.rows, rows);
}

void
Surveyor::add_free_pages(Forest &forest)
{
	const Block blocks = forest.store().block_count();
	for (Block block = forest.first_child(); block < blocks; block++)
		if (is_new(block) &&
		    header_of(*PageLock(forest.store(), block, Mode::kShare)).kind == PageKind::kFree)
			stats_.free_pages++;
}

BvtStats
Surveyor::result() const
{
	BvtStats stats = stats_;
	stats.leaf_fill /= static_cast<double>(std::max<uint64_t>(1, stats.leaf_pages));
	return stats;
}

} // namespace

BvtStats
survey(Tree &tree)
{
	Surveyor surveyor;
	surveyor.add(tree);
	return surveyor.result();
}

BvtStats
survey(Forest &forest)
{
	Surveyor surveyor;
	for (Tree &tree : forest.trees())
		surveyor.add(tree);
	surveyor.add_free_pages(forest);
	return surveyor.result();
}

} // namespace bvtree
