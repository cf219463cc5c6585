// One tree of an open index.
#pragma once

#include "core/base/page.h"
#include "core/keys/key_space.h"

namespace bvtree
{

class Forest;

// What has been done through one Tree, for tests and experiments.
struct Events
{
	uint64_t splits = 0;
	uint64_t elevations = 0;
	uint64_t demotions = 0;
	uint64_t merges = 0;
	uint64_t restarts = 0;
};

class Tree
{
public:
	Tree(Forest &forest, Block root);

	Forest &forest() const { return forest_; }
	PageStore &store() const { return store_; }
	const Layout &layout() const { return layout_; }

	// The root stays on this block, which also names the tree's structure lock.
	Block root() const { return root_; }
	uint32_t root_version() const;

	// May an entry lead to this block?
	bool can_be_child(Block block) const { return block >= first_child_; }

	// Keys mean something only under a root that is a directory: until then the
	// maps can change.  So lock the root before working one out.
	const KeySpace &keys() const { return keys_; }
	void reset_keys(BvtKeyOrder order);

	// Locks a root that is a leaf in the given mode, and a directory for reading.
	// Throws RowLayoutChanged, having reloaded the forest, if its row layout was out of date.
	PageLock lock_root(Mode leaf_mode);

	// Throws LimitExceeded unless splits would still end in a tree of this height.
	void require_height(int height) const;

	Events events;

private:
	Forest &forest_;
	PageStore &store_;
	const Layout &layout_;
	Block root_;
	Block first_child_ = 0;
	KeySpace keys_;
};

} // namespace bvtree
