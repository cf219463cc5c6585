// Finding entries and their neighbours, for structure changes.
#include "core/change/restructure.h"

namespace bvtree
{

namespace
{

// Calls `function` for the level's visits that the walk meets, until it returns false.
template <class Function>
void
for_each_visit(Walk &walk, int level, Function function)
{
	std::vector<Visit> children;
	while (const FrameRef frame = walk.next_frame(level + 1))
		if (frame->page.level() == level + 1)
		{
			children.clear();
			walk.children(frame, children);
			if (!std::all_of(children.begin(), children.end(), function))
				return;
		}
}

// The first entry of the level that owns some of `keys` and passes the test.
template <class Result, class Test>
std::optional<Result>
first_owner(Walk &walk, int level, Prefix keys, Test passes)
{
	std::optional<Result> found;
	walk.start(keys);
	for_each_visit(walk, level,
	               [&](const Visit &visit)
	               {
					   if (passes(visit.region()))
						   if (const std::optional<Key> own = walk.some_keys(visit))
							   found = {visit, *own};
					   return !found;
				   });
	return found;
}

} // namespace

// Finds nothing if the level is the root's, or above it.
std::optional<Restructure::Found>
Restructure::locate(int level, Prefix keys)
{
	Walk walk(tree_, frames_);
	return first_owner<Found>(walk, level, keys, [](Prefix) { return true; });
}

Restructure::Found
Restructure::relocate(const Found &found)
{
	std::optional<Found> again = locate(found.visit.link().level, found.keys);
	require(again.has_value(), found.visit.link().child, "the page's entry has gone");
	return std::move(*again);
}

// The nearest encloser need not lie on the hole's search path.  But it owns keys
// in some region that branches off the way to the hole, and no farther encloser
// owns any in a branch that is as near.
Restructure::Found
Restructure::encloser_of(const Visit &hole)
{
	const Prefix region = hole.region();
	Walk walk(tree_, frames_);
	for (int bits = region.bits - 1; bits >= 0; bits--)
	{
		Key sibling(region, bits);
		sibling.append(region.bit(bits) ? 0 : 1, 1);
		if (std::optional<Found> found = first_owner<Found>(
				walk, hole.link().level, sibling, [&](Prefix other) { return other.bits <= bits; }))
			return std::move(*found);
	}
	throw_corrupt(hole.page().block(), "no entry encloses one of the page's");
}

// An entry that only the empty prefix encloses.
std::optional<Restructure::Found>
Restructure::outermost_hole(int level)
{
	Walk walk(tree_, frames_);
	std::optional<Found> hole =
		first_owner<Found>(walk, level, Prefix(), [](Prefix region) { return region.bits > 0; });
	while (hole)
	{
		Found encloser = encloser_of(hole->visit);
		if (encloser.visit.region().bits == 0)
			break;
		hole = std::move(encloser);
	}
	return hole;
}

FrameRef
Restructure::read(const Visit &visit)
{
	Walk walk(tree_, frames_);
	Visit step = visit;
	PageLock page = walk.lock(step, Mode::kShare);
	if (step.via_root != visit.via_root)
		throw_corrupt(visit.link().child, "the page does not match its entry");
	return walk.enter(step, std::move(page));
}

// The entries one level down that share keys with a directory page's.  Those
// that are pending lie on other pages, and an elevated page is reached by
// several paths, each with its own.
std::vector<Entry>
Restructure::entries_below(const Visit &visit)
{
	const Link link = visit.link();
	std::vector<Entry> below;
	std::vector<Visit> children;
	Walk walk(tree_, frames_);
	walk.start(visit.region());
	for_each_visit(walk, link.level,
	               [&](const Visit &fragment)
	               {
					   if (fragment.link().child == link.child)
						   walk.children(read(fragment), children);
					   return true;
				   });
	below.reserve(children.size());
	for (const Visit &child : children)
		below.push_back(child.page().entry(child.slot));
	return below;
}

// A box for a directory entry that is no larger than its present one.
Box
Restructure::box_from(std::span<const Entry> below, const Entry &entry, const Key *hole) const
{
	Box box(tree_.layout().row_layout);
	for (const Entry &other : below)
		if (nested(other.region, entry.region) &&
		    (hole == nullptr || !encloses(*hole, other.region)))
			box.add(other.box);
	box.clip(entry.box);
	tree_.keys().confine(box, entry.region);
	return box;
}

} // namespace bvtree
