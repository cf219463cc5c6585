// The leaves of a small window, found by one short descent with no copy of any page.
//
// A walk can go on whatever happens to the tree, but needs copies of pages and sets of keys for
// that, which cost a small statement more than its rows do.  This gives up at any change instead.
// All the entries are read before any leaf.  A row that moves between two leaves changes both
// their versions.  So if each leaf then has its entry's version, no row is met twice or missed.
#pragma once

#include <optional>

#include "core/keys/box.h"
#include "core/pages/directory.h"
#include "core/pages/tree.h"

namespace bvtree
{

class SmallWindow
{
public:
	static constexpr int kMaxLeaves = 4;

	// The window must outlive this.
	SmallWindow(Tree &tree, const Window &window) : tree_(tree), window_(window) {}

	// Calls on_root(directory) and then on_leaf(page), each under the page's lock.  Fails if the
	// window meets too many pages, or one has changed.  What the calls saw is then void.
	template <class OnRoot, class OnLeaf>
	bool read(OnRoot on_root, OnLeaf on_leaf)
	{
		PageLock page = tree_.lock_root(Mode::kShare);
		if (header_of(*page).kind == PageKind::kLeaf)
		{
			on_leaf(*page);
			return true;
		}
		const Directory root(tree_.layout(), *page);
		on_root(root);
		const bool has_room = add_matches(root);
		page.release();
		if (!has_room || !descend(root.level() - 1))
			return false;
		for (int i = 0; i < taken_count_; i++)
		{
			if (!follow(taken_[i], page))
				return false;
			on_leaf(*page);
			page.release();
		}
		return true;
	}

private:
	static constexpr int kMaxPending = 16;

	bool add_matches(const Directory &page);
	void note_owners(const Directory &page);
	bool take_level(int level);
	bool follow(const Link &link, PageLock &page);
	bool descend(int level);

	Tree &tree_;
	const Window &window_;

	// The entries that meet the window, of the levels yet to be read; and those of the present one.
	std::array<Link, kMaxPending> pending_;
	int pending_count_ = 0;
	std::array<Link, kMaxLeaves> taken_;
	int taken_count_ = 0;

	// For each level, the length of the longest region seen that holds the whole window.
	std::array<uint16_t, kMaxHeight> owner_bits_{};
	std::optional<Key> around_window_;
};

} // namespace bvtree
