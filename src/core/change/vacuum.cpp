#include "core/change/vacuum.h"

#include "core/change/restructure.h"
#include "core/pages/leaf_writer.h"

namespace bvtree
{

namespace
{

// Bounds the memory for pages that wait to be tidied.
constexpr size_t kMaxUntidy = 8192;

// The work on one tree.
class Vacuum
{
public:
	Vacuum(Tree &tree, const DeadRows &dead, std::vector<bool> &is_leaf)
		: tree_(tree), dead_(dead), walk_(tree, frames_), is_leaf_(is_leaf)
	{
	}

	void sweep_leaves();
	void tidy();

	BvtVacuumResult result{};

private:
	double remove_dead(const Page &page, std::vector<uint32_t> &kept);
	void note_untidy(int level, const Visit &visit);
	void tidy_noted(int level);
	void tidy_directories();
	void note_freed(const Restructure &done);

	Tree &tree_;
	const DeadRows &dead_;
	Pool<Frame> frames_;
	Walk walk_;
	RowSet rows_;
	std::vector<Key> untidy_;
	std::vector<Key> waiting_;   // thin leaves whose merge found no room above
	bool lacked_room_ = false;   // on any level
	std::vector<bool> &is_leaf_; // by block, as far as known
};

// Walks by keys, not blocks: a split cannot move a row to where the walk has been.
void
Vacuum::sweep_leaves()
{
	walk_.start(Window());
	Visit visit;
	PageLock page;
	std::vector<uint32_t> kept;
	while (walk_.next_leaf(dead_ ? Mode::kExclusive : Mode::kShare, visit, page))
	{
		const double fill = remove_dead(*page, kept);
		is_leaf_.resize(std::max<size_t>(is_leaf_.size(), page->block + 1));
		is_leaf_[page->block] = fill >= kThinFill;
		page.release();

		const bool must_filter = walk_.must_filter(visit);
		result.rows_kept += std::count_if(
			kept.begin(), kept.end(),
			[&](uint32_t row) { return !must_filter || walk_.owns(visit, rows_[row]); });
		if (!visit.via_root &&
		    (fill < kThinFill || is_slack(tree_, visit, box_of(tree_.layout(), rows_, kept))))
			note_untidy(0, visit);
	}
}

// Returns how full the leaf then is.
double
Vacuum::remove_dead(const Page &page, std::vector<uint32_t> &kept)
{
	const Layout &layout = tree_.layout();
	const Leaf leaf(layout, page);
	rows_.reset(layout.row_layout);
	leaf.read_all(rows_);
	require(rows_.size() <= Limits::kMaxRows, page.block, "the leaf has too many rows");
	kept = rows_.all();
	if (!dead_)
		return leaf.fill();

	std::array<uint64_t, Limits::kMaxRows> tids;
	std::array<bool, Limits::kMaxRows> is_dead{};
	for (size_t row = 0; row < rows_.size(); row++)
		tids[row] = rows_[row].tid;
	dead_({tids.data(), rows_.size()}, is_dead.data());
	if (std::erase_if(kept, [&](uint32_t row) { return is_dead[row]; }) == 0)
		return leaf.fill();

	const Image image = pack_part(layout, header_of(page).version, rows_, kept, leaf.body_rows());
	require(image.size() <= layout.capacity, page.block, "the page's contents outgrow it");
	tree_.store().rewrite({{{&page, image}}});
	result.rows_removed += rows_.size() - kept.size();
	return Leaf(layout, {page.block, image, 0}).fill();
}

void
Vacuum::note_untidy(int level, const Visit &visit)
{
	if (const std::optional<Key> keys = walk_.some_keys(visit))
		untidy_.push_back(*keys);
	if (untidy_.size() == kMaxUntidy)
		tidy_noted(level);
}

// Backward, so that holes are merged before their enclosers are judged.
void
Vacuum::tidy_noted(int level)
{
	for (; !untidy_.empty(); untidy_.pop_back())
	{
		Restructure restructure(tree_);
		const bool had_room = restructure.tidy(level, untidy_.back());
		note_freed(restructure);
		lacked_room_ |= !had_room;
		if (!had_room && level == 0 && waiting_.size() < kMaxUntidy)
			waiting_.push_back(untidy_.back());
	}
}

void
Vacuum::note_freed(const Restructure &done)
{
	result.pages_freed += done.pages_freed();
	if (const std::optional<Block> block = done.freed_leaf(); block && *block < is_leaf_.size())
		is_leaf_[*block] = false;
}

// Merges on one level make room for those that had to wait on another.
void
Vacuum::tidy()
{
	for (uint64_t freed = 0;; freed = result.pages_freed)
	{
		tidy_noted(0);
		tidy_directories();
		if (!std::exchange(lacked_room_, false) || result.pages_freed == freed)
			return;
		untidy_.assign(waiting_.rbegin(), waiting_.rend());
		waiting_.clear();
	}
}

void
Vacuum::tidy_directories()
{
	for (int level = 1; level < header_of(*tree_.lock_root(Mode::kShare)).level; level++)
	{
		walk_.start(Window());
		while (const FrameRef frame = walk_.next_frame(level))
			if (frame->page.level() == level && !frame->origin.via_root)
				note_untidy(level, frame->origin);
		tidy_noted(level);
	}
	Restructure restructure(tree_);
	restructure.tidy_root();
	note_freed(restructure);
}

// A crash can lose the note that a page is free, or leave a new page unused.
// Returns how many are free.
uint64_t
recycle_free_pages(Forest &forest, std::vector<bool> &is_leaf)
{
	PageStore &store = forest.store();
	uint64_t count = 0;
	is_leaf.resize(store.block_count());
	for (Block block = forest.first_child(); block < is_leaf.size(); block++)
		if (!is_leaf[block] &&
		    header_of(*PageLock(store, block, Mode::kShare)).kind == PageKind::kFree)
		{
			store.recycle(block);
			count++;
		}
	return count;
}

} // namespace

BvtVacuumResult
vacuum(Forest &forest, const DeadRows &dead)
{
	if (forest.layout().axes() == 0)
		return {};
	BvtVacuumResult result{};
	std::vector<bool> is_leaf;
	std::list<Vacuum> passes;
	for (Tree &tree : forest.trees())
	{
		Vacuum &pass = passes.emplace_back(tree, dead, is_leaf);
		pass.sweep_leaves();
		result.rows_kept = std::max(result.rows_kept, pass.result.rows_kept);
		result.rows_removed = std::max(result.rows_removed, pass.result.rows_removed);
	}
	// The sweep is counted even if it removed nothing: an earlier one may have removed rows, and
	// failed before it was counted.
	if (dead)
		forest.count_sweep();
	for (Vacuum &pass : passes)
	{
		pass.tidy();
		result.pages_freed += pass.result.pages_freed;
	}
	result.free_pages = recycle_free_pages(forest, is_leaf);
	return result;
}

} // namespace bvtree
