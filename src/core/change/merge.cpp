// Undoing what deletion leaves behind: thin pages, slack boxes, a root with one child.
#include "core/change/cut.h"
#include "core/change/restructure.h"
#include "core/pages/leaf_writer.h"

namespace bvtree
{

bool
is_slack(const Tree &tree, const Visit &visit, const Box &tight)
{
	constexpr double kWorthwhile = 0.95;

	const Box stored = visit.page().box(visit.slot);
	const Box rounded = as_stored(tree.layout(), visit.page().level(), tight);
	for (int axis = 0; axis < stored.axes; axis++)
	{
		const AxisMap &map = tree.keys().map(axis);
		const auto width = [&](Span span) { return map.offset(span.hi) - map.offset(span.lo); };
		if (!is_empty(stored.span[axis]) &&
		    (is_empty(rounded.span[axis]) ||
		     width(rounded.span[axis]) < kWorthwhile * width(stored.span[axis])))
			return true;
	}
	return rounded.flags != stored.flags || rounded.extent < stored.extent / 2;
}

bool
Restructure::tidy(int level, Prefix keys)
{
	bool had_room = true;
	std::optional<Found> found = locate(level, keys);
	if (found && fill_of(found->visit) < kThinFill)
	{
		if (found->visit.region().bits > 0)
			had_room = merge(*found, encloser_of(found->visit));
		else if (std::optional<Found> hole = outermost_hole(level))
			had_room = merge(std::move(*hole), *found);
		demote_noted();
		found = locate(level, found->keys);
	}
	if (!found)
		return true;
	if (level > 0)
		note_elevated(read(found->visit)->page);
	tighten(found->visit);
	demote_noted();
	return had_room;
}

void
Restructure::tidy_root()
{
	do
	{
		if (header_of(*tree_.lock_root(Mode::kShare)).level == 0)
			return;
		note_elevated(read(Visit())->page);
		demote_noted();
	} while (lower());
}

double
Restructure::fill_of(const Visit &visit)
{
	if (visit.link().level > 0)
		return directory_fill(tree_.layout(), visit.link().level, read(visit)->page.entries());
	Change change(tree_);
	return Leaf(tree_.layout(), change.lock_leaf(visit)).fill();
}

// Both entries must first be brought to one page, which then has all their keys.
// Returns false if there is no room for that.
bool
Restructure::merge(Found hole, Found encloser)
{
	const bool is_leaf = hole.visit.link().level == 0;
	if (!is_leaf && fill_of(hole.visit) + fill_of(encloser.visit) > kMaxMergedFill)
		return true;
	while (hole.visit.page().block() != encloser.visit.page().block())
	{
		const bool hole_is_lower = hole.visit.page().level() <= encloser.visit.page().level();
		if (!elevate(hole_is_lower ? hole.visit : encloser.visit))
			return false;
		hole = relocate(hole);
		encloser = relocate(encloser);
	}
	if (is_leaf)
		merge_leaves(hole.visit, encloser.visit);
	else
		merge_directories(hole.visit, encloser.visit);
	return true;
}

// Where the rows are too many for one leaf, cuts a better hole instead.
void
Restructure::merge_leaves(const Visit &hole, const Visit &encloser)
{
	const Layout &layout = tree_.layout();
	Change change(tree_);
	Node &holder = change.edit(*hole.holder);
	Entry inner = holder.take(0, hole.region());
	const Leaf leaves[] = {{layout, change.lock_leaf(hole)}, {layout, change.lock_leaf(encloser)}};
	RowSet rows(layout.row_layout);
	for (const Leaf &leaf : leaves)
		leaf.read_all(rows);
	const SortedRows sorted(layout, tree_.keys(), rows);

	std::vector<uint32_t> inside;
	std::vector<uint32_t> outside;
	if (packed_fill(layout, rows, sorted.order()) <= kMaxMergedFill)
	{
		outside = sorted.order();
		change.free(inner.child, inner.version);
	}
	else
	{
		const std::optional<Key> cut = sorted.cut(encloser.region());
		if (!cut || *cut == hole.region())
			return;
		sorted.divide(*cut, inside, outside);
		const auto [least, most] =
			std::minmax({packed_fill(layout, rows, inside), packed_fill(layout, rows, outside)});
		if (most > 1 || least <= std::min(leaves[0].fill(), leaves[1].fill()))
			return;
		inner = {0, *cut, inner.child, inner.version + 1, box_of(layout, rows, inside)};
		change.write(inner.child, *pack_leaf(layout, inner.version, rows, inside));
		holder.entries.push_back(inner);
	}

	Entry &outer = change.entry(encloser);
	outer.version++;
	outer.box = box_of(layout, rows, outside);
	change.write(outer.child, *pack_leaf(layout, outer.version, rows, outside));
	if (!change.fits())
		return;
	change.commit();
	if (inside.empty())
	{
		count_merge();
		freed_leaf_ = inner.child;
	}
	else
		note_moved(holder, inner);
	note_moved(holder, outer);
}

void
Restructure::count_merge()
{
	pages_freed_++;
	tree_.events.merges++;
}

void
Restructure::merge_directories(const Visit &hole, const Visit &encloser)
{
	const FrameRef emptied = read(hole);
	const FrameRef kept = read(encloser);
	Change change(tree_);
	Node &holder = change.edit(*hole.holder);
	const Entry inner = holder.take(hole.link().level, hole.region());
	Node &node = change.edit_child(encloser, *kept);
	for (const Entry &entry : emptied->page.entries())
		node.entries.push_back(entry);
	Entry &outer = change.entry(encloser);
	outer.box.add(inner.box);
	change.free(inner.child, inner.version);
	if (!change.fits())
		return;
	change.commit();
	count_merge();
	note_moved(holder, outer);
}

// The new version turns back any insert that relied on the old box.
void
Restructure::tighten(const Visit &visit)
{
	const Layout &layout = tree_.layout();
	const Entry stored = visit.page().entry(visit.slot);
	Change change(tree_);
	Box tight(layout.row_layout);
	if (stored.level > 0)
		tight = box_from(entries_below(visit), stored, nullptr);
	else
	{
		RowSet rows(layout.row_layout);
		Leaf(layout, change.lock_leaf(visit)).read_all(rows);
		tight = box_of(layout, rows, rows.all());
	}
	if (!is_slack(tree_, visit, tight))
		return;

	Entry &entry = change.entry(visit);
	entry.box = tight;
	change.copy(entry.child, entry.child, ++entry.version);
	change.commit();
}

// Copies the root's only child into it.
bool
Restructure::lower()
{
	const Layout &layout = tree_.layout();
	const FrameRef root = read(Visit());
	const int level = root->page.level() - 1;
	if (root->page.end(level) - root->page.begin(level) != 1)
		return false;
	const Visit child{root, root.get(), root->page.begin(level), false};

	Change change(tree_);
	if (level == 0)
		change.copy(change.lock_leaf(child).block, tree_.root(), tree_.root_version());
	else
	{
		Node &node = change.edit(*root);
		node.take(level, child.region());
		node.level = level;
		for (const Entry &entry : read(child)->page.entries())
			node.entries.push_back(entry);
		// A root that is nearly full would only grow again.
		if (directory_fill(layout, level, node.entries) > kMaxMergedFill)
			return false;
	}
	change.free(child.link().child, child.link().version);
	change.commit();
	count_merge();
	if (level == 0)
		freed_leaf_ = child.link().child;
	return true;
}

} // namespace bvtree
