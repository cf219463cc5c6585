#include "core/pages/tree.h"

#include "core/pages/directory.h"
#include "core/pages/forest.h"

namespace bvtree
{

Tree::Tree(Forest &forest, Block root)
	: forest_(forest), store_(forest.store()), layout_(forest.layout()), root_(root)
{
}

uint32_t
Tree::root_version() const
{
	return forest_.generation();
}

void
Tree::reset_keys(BvtKeyOrder order)
{
	first_child_ = forest_.first_child();
	keys_.reset(layout_, forest_.maps(), order);
}

PageLock
Tree::lock_root(Mode leaf_mode)
{
	for (Mode mode = Mode::kShare;;)
	{
		PageLock root(store_, root_, mode);
		const PageHeader header = header_of(*root);
		const bool is_leaf = header.kind == PageKind::kLeaf;
		require(is_leaf || header.kind == PageKind::kDirectory, root_, "the page is not a root");
		const uint32_t generation = forest_.generation();
		const bool is_known = is_leaf ? header.version == generation : forest_.is_fitted();
		if (is_known && (!is_leaf || mode == leaf_mode))
			return root;
		root.release();
		if (is_known)
		{
			mode = leaf_mode;
			continue;
		}

		const bool was_fitted = forest_.is_fitted();
		if (!was_fitted)
			forest_.reload();
		if (forest_.generation() != generation)
			throw RowLayoutChanged();
		require(!is_leaf, root_, "the root does not match the metapage");
		require(forest_.is_fitted(), kMetaBlock, "the tree has grown, but its axes have no maps");
	}
}

// A split posts one entry, and elevates up to one for each level below.  Were
// the height to near a page's capacity, root splits would never end.
void
Tree::require_height(int height) const
{
	const size_t fit = entry_space(layout_) / entry_size(layout_, height - 1, keys_.max_key_bits());
	if (height > kMaxHeight ||
	    2 * height > std::min(static_cast<int>(fit), layout_.limits.directory_entries))
		throw LimitExceeded("the tree has reached its greatest height");
}

} // namespace bvtree
