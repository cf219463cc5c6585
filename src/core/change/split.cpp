// Splits: cutting a hole out of a directory's region, and growing the tree at the root.
#include "core/change/cut.h"
#include "core/change/restructure.h"
#include "core/pages/forest.h"
#include "core/pages/leaf_writer.h"
#include "core/search/exact.h"

namespace bvtree
{

namespace
{

std::optional<Key>
cut_entries(const Layout &layout, const Node &node, Prefix outer)
{
	std::vector<Piece> pieces;
	pieces.reserve(node.entries.size());
	for (const Entry &entry : node.entries)
		pieces.push_back(
			{entry.region, entry_size(layout, node.level, entry.region.bits()), entry.level});
	std::sort(pieces.begin(), pieces.end(),
	          [](const Piece &a, const Piece &b) { return a.region < b.region; });
	return balanced_cut(pieces, outer);
}

// A vacuum needs no structure lock to remove rows, so it may have made room since
// the insert looked.  No row takes half of a page, and any two fit.
bool
has_been_emptied(const Layout &layout, const Page &page)
{
	return Leaf::has_room(layout, page, layout.capacity / 2) || Leaf(layout, page).rows() < 2;
}

} // namespace

void
Restructure::make_room_beside(const Row &row, int region_bits)
{
	Path path(tree_, row, Mode::kShare);
	path.release();
	if (path.steps().empty())
		return;

	// If damage led this search elsewhere than the insert's, there would never be room.
	const Block holder = path.steps().front().holder;
	const std::optional<Found> found = locate(0, tree_.keys().key_of(row));
	require(found && found->visit.page().block() == holder, holder,
	        "two searches disagree on the leaf of a key");
	if (!found->visit.page().has_room(region_bits))
		split(found->visit.holder->origin);
	demote_noted();
}

void
Restructure::outgrow_root()
{
	if (header_of(*tree_.lock_root(Mode::kShare)).level == 0)
		grow();
}

// Where the page above has no room for the new entries, splits that one instead.
void
Restructure::split(const Visit &visit)
{
	if (visit.is_first())
		grow();
	else if (!split_directory(visit))
		split(visit.holder->origin);
}

bool
Restructure::split_directory(const Visit &visit)
{
	const Layout &layout = tree_.layout();
	const FrameRef frame = read(visit);
	const Directory &page = frame->page;
	Change change(tree_);
	Node &holder = change.edit(*visit.holder);
	Node &node = change.edit_child(visit, *frame);
	const std::optional<Key> cut = cut_entries(layout, node, visit.region());
	require(cut && encloses(visit.region(), *cut), page.block(), "the entries cannot be divided");

	// On each level only the smallest encloser can have keys on both sides of the cut.
	const size_t first_posted = holder.entries.size();
	for (int level = 0; level < node.level; level++)
		if (const int slot = page.owner(level, *cut);
		    slot >= 0 && page.link(slot).bits < cut->bits())
			holder.entries.push_back(node.take(level, page.region(slot)));
	holder.entries.push_back({node.level, *cut, 0, 0, visit.page().box(visit.slot)});

	const auto first_inside =
		std::partition(node.entries.begin(), node.entries.end(),
	                   [&](const Entry &entry) { return !encloses(*cut, entry.region); });
	const std::vector<Entry> inside(first_inside, node.entries.end());
	node.entries.erase(first_inside, node.entries.end());
	if (!change.fits())
		return false;

	const std::vector<Entry> below = entries_below(visit);
	Entry &old = change.entry(visit);
	Entry &hole = holder.entries.back();
	old.box = box_from(below, old, &*cut);
	hole.box = box_from(below, hole, nullptr);
	const Change::NewPage fresh = change.allocate();
	hole.child = fresh.block;
	hole.version = fresh.version;
	change.write(hole.child, pack_directory(layout, node.level, hole.version, inside));
	change.commit();

	tree_.events.splits++;
	tree_.events.elevations += holder.entries.size() - first_posted - 1;
	for (const Entry &posted : std::span(holder.entries).subspan(first_posted))
		note_moved(holder, posted);
	note_moved(holder, old);
	return true;
}

// Moves the root's contents to a new page, which can then be split like any other.
void
Restructure::grow()
{
	const Layout &layout = tree_.layout();
	{
		Change change(tree_);
		const Page &root = change.lock(tree_.root());
		const PageHeader header = header_of(root);
		if (header.kind != PageKind::kDirectory && has_been_emptied(layout, root))
			return;
		tree_.require_height(header.level + 2);

		Box box(layout.row_layout);
		if (header.kind == PageKind::kDirectory)
			for (const Entry &entry : Directory(layout, root).entries())
				box.add(entry.box);
		else
		{
			// The first moment at which keys matter, and the last to choose the maps.
			// The metapage is locked after the root, as another tree's growth locks it too.
			RowSet rows(layout.row_layout);
			Leaf(layout, root).read_all(rows);
			box = box_of(layout, rows, rows.all());
			change.write(kMetaBlock, tree_.forest().fitted_meta(change.lock(kMetaBlock), rows));
		}

		const Change::NewPage fresh = change.allocate();
		change.copy(tree_.root(), fresh.block, fresh.version);
		const Entry entry{header.level, Key(), fresh.block, fresh.version, box};
		change.write(tree_.root(), pack_directory(layout, header.level + 1, 0, {&entry, 1}));
		change.commit();
	}
	tree_.forest().reload();
}

} // namespace bvtree
