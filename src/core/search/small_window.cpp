#include "core/search/small_window.h"

namespace bvtree
{

bool
SmallWindow::add_matches(const Directory &page)
{
	Directory::Slots matches;
	page.match(window_, matches);
	bool has_room = true;
	matches.for_each(0, page.size(),
	                 [&](int slot)
	                 {
						 has_room &= pending_count_ < kMaxPending;
						 if (has_room)
							 pending_[pending_count_++] = page.link(slot);
					 });
	if (has_room && pending_count_ > 1 && tree_.layout().row_layout.box_dimensions == 0)
		note_owners(page);
	return has_room;
}

// An entry whose region holds the whole window leaves none of it to its enclosers.
void
SmallWindow::note_owners(const Directory &page)
{
	if (!around_window_)
	{
		Box whole = Box::everything(tree_.layout().row_layout);
		window_.clip(whole);
		around_window_.emplace(tree_.keys().region_around(whole, 64));
	}
	for (int level = 0; level < page.level(); level++)
		if (const int slot = page.owner(level, *around_window_); slot >= 0)
			owner_bits_[level] = std::max(owner_bits_[level], page.link(slot).bits);
}

// Fails if they are too many.  An entry of a level that is past is damaged: a walk will say so.
bool
SmallWindow::take_level(int level)
{
	int kept = 0;
	taken_count_ = 0;
	for (const Link &link : std::span(pending_).first(pending_count_))
		if (link.level < level)
			pending_[kept++] = link;
		else if (link.level > level)
			return false;
		else if (link.bits >= owner_bits_[level])
		{
			if (taken_count_ == kMaxLeaves)
				return false;
			taken_[taken_count_++] = link;
		}
	pending_count_ = kept;
	return true;
}

bool
SmallWindow::follow(const Link &link, PageLock &page)
{
	if (!tree_.can_be_child(link.child))
		return false;
	page = PageLock(tree_.store(), link.child, Mode::kShare);
	const PageHeader header = header_of(*page);
	return header.version == link.version && header.level == link.level &&
	       header.kind == (link.level == 0 ? PageKind::kLeaf : PageKind::kDirectory);
}

// Reads the directories from this level down, and leaves the entries of the leaves taken.
bool
SmallWindow::descend(int level)
{
	for (; level > 0; level--)
	{
		if (!take_level(level))
			return false;
		for (const Link &link : std::span(taken_).first(taken_count_))
			if (PageLock page;
			    !follow(link, page) || !add_matches(Directory(tree_.layout(), *page)))
				return false;
	}
	return take_level(0);
}

} // namespace bvtree
