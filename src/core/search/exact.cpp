#include "core/search/exact.h"

#include "core/pages/directory.h"
#include "core/pages/leaf.h"

namespace bvtree
{

Path::Path(Tree &tree, const Row &row, Mode leaf_mode)
{
	// An entry and its page change together.  So if the same entry leads to the wrong version
	// twice, the index is damaged.
	Step misled{};
	while (const Step *stale = descend(tree, row, leaf_mode))
	{
		require(stale->child != misled.child || stale->version != misled.version, stale->child,
		        "the page does not match its entry");
		misled = *stale;
		tree.events.restarts++;
	}
}

// Returns the entry whose page has changed since it was read, if any.
const Path::Step *
Path::descend(Tree &tree, const Row &row, Mode leaf_mode)
{
	page_.release();
	page_ = tree.lock_root(leaf_mode);
	levels_ = 0;
	if (header_of(*page_).kind != PageKind::kDirectory)
		return nullptr;

	Key key = tree.keys().key_of(row, 64);
	for (;;)
	{
		const Directory page(tree.layout(), *page_);
		if (page.has_long_regions())
			key = tree.keys().key_of(row);
		for (; static_cast<int>(levels_) < page.level(); levels_++)
			steps_[levels_].bits = -1;

		// The pending set: on each level below, the longest match so far.
		for (int level = 0; level < page.level(); level++)
			if (const int slot = page.owner(level, key); slot >= 0)
				if (const Link link = page.link(slot); link.bits >= steps_[level].bits)
					steps_[level] = {link.bits,  page.block(), slot,
					                 link.child, link.version, page.box(slot).covers(row)};

		const int level = page.level() - 1;
		const Step &step = steps_[level];
		require(step.bits >= 0 && tree.can_be_child(step.child), page.block(),
		        "no entry owns a key");
		page_.release();
		page_ = PageLock(tree.store(), step.child, level == 0 ? leaf_mode : Mode::kShare);
		const PageHeader header = header_of(*page_);
		if (header.version != step.version)
			return &step;
		require(header.level == level, step.child, "the page is not on its entry's level");
		if (level == 0)
			return nullptr;
	}
}

bool
Path::covers_row() const
{
	return std::all_of(steps().begin(), steps().end(),
	                   [](const Step &step) { return step.covers_row; });
}

bool
contains(Tree &tree, const Row &row, const uint64_t *spare, bool ignores_killed)
{
	const Path path(tree, row, Mode::kShare);
	const Layout &layout = tree.layout();
	RowSet found(layout.row_layout);
	Leaf(layout, path.leaf()).read_with_tid(row.tid, found);
	const auto is_same = [&](const Row &other)
	{
		for (int value = 0; value < layout.values(); value++)
		{
			const uint64_t compared = spare != nullptr ? ~spare[value] : UINT64_MAX;
			if (((other.values[value] ^ row.values[value]) & compared) != 0 &&
			    (value >= layout.axes() || (row.flags & BVT_NULL_FLAG(value)) == 0))
				return false;
		}
		return other.flags == row.flags;
	};
	for (size_t i = 0; i < found.size(); i++)
		if (is_same(found[i]) && !(ignores_killed && found.is_dead(i)))
			return true;
	return false;
}

} // namespace bvtree
