// Elevation and demotion: moving an entry while its keys stay the same.
//
// An entry may lie on any page that the search for each of its keys passes through.
#include "core/change/restructure.h"

namespace bvtree
{

// Moves the entry to the page that holds its page's entry, if there is room.
bool
Restructure::elevate(const Visit &visit)
{
	const Visit &above = visit.holder->origin;
	require(!above.is_first(), visit.page().block(), "two pages act as the root");
	Change change(tree_);
	Node &to = change.edit(*above.holder);
	to.entries.push_back(
		change.edit_child(above, *visit.holder).take(visit.link().level, visit.region()));
	if (!change.fits())
		return false;
	change.commit();
	tree_.events.elevations++;
	note_moved(to, to.entries.back());
	return true;
}

void
Restructure::settle(Prefix leaf, Prefix hole)
{
	to_demote_.push_back({0, Key(hole)});
	to_demote_.push_back({0, Key(leaf)});
	demote_noted();
}

void
Restructure::note_moved(const Node &holder, const Entry &entry)
{
	if (entry.level < holder.level - 1)
		to_demote_.push_back({entry.level, entry.region});
}

void
Restructure::note_elevated(const Directory &page)
{
	for (int level = 0; level < page.level() - 1; level++)
		for (int slot = page.end(level) - 1; slot >= page.begin(level); slot--)
			to_demote_.push_back({level, Key(page.region(slot))});
}

// Demotes the entries in the reverse of the order in which they were noted, so an encloser goes
// before its holes.  Were the holes gone from its page first, it would seem to have their keys.
void
Restructure::demote_noted()
{
	while (!to_demote_.empty())
	{
		const Name name = to_demote_.back();
		to_demote_.pop_back();
		while (demote(name))
			;
	}
}

// One step toward demoting an elevated entry: moves it a level down, or makes
// room there.  Returns false if its keys lie in more than one page below.
bool
Restructure::demote(const Name &name)
{
	Walk walk(tree_, frames_);
	walk.start(name.region);
	FrameRef holder;
	std::optional<Visit> target;
	std::vector<Visit> children;

	// The entry's page may be reached by several paths, each with its own pending set.
	while (const FrameRef frame = walk.next_frame(holder ? holder->page.level() : name.level + 2))
	{
		const int slot = frame->page.find(name.level, name.region);
		if (slot < 0)
			continue;
		holder = frame;
		const Visit own{frame, frame.get(), slot, false};
		children.clear();
		walk.children(frame, children);
		for (const Visit &child : children)
		{
			Key shared(inner_of(name.region, child.region()));
			const auto cover_by_both = [&](Prefix part)
			{ return std::min(cover_on_level(own, part), walk.cover(child, part)); };
			if (!narrow_to_cover(shared, cover_by_both))
				continue;
			if (target && target->link().child != child.link().child)
				return false;
			target = child;
		}
	}
	if (!target)
		return false;

	{
		const FrameRef below = read(*target);
		Change change(tree_);
		const Entry entry = change.edit(*holder).take(name.level, name.region);
		change.edit_child(*target, *below).entries.push_back(entry);
		if (change.fits())
		{
			change.commit();
			tree_.events.demotions++;
			return true;
		}
	}
	split(*target);
	return true;
}

} // namespace bvtree
