#include "core/change/insert.h"

#include "core/change/leaf_split.h"
#include "core/pages/directory.h"
#include "core/pages/leaf_writer.h"

namespace bvtree
{

namespace
{

// A leaf that would be fuller than this after packing its tail is split instead.
constexpr double kMaxRepackedFill = 0.88;

// A leaf may drop pruned rows again and again without ever splitting.  To be worth writing the page
// each time, a drop must leave it at most this full.
constexpr double kMaxFillAfterDrop = 0.7;

// With sorted input every row falls outside a tight box, so a box that must
// grow does so by this share of its width more.
constexpr double kBoxHeadroom = 0.25;

bool
append(Tree &tree, const Page &leaf, const Row &row)
{
	const LooseRow format(tree.layout());
	const size_t size = format.fixed_size() + row.payload_size;
	if (!Leaf::has_room(tree.layout(), leaf, size))
		return false;

	uint8_t small[BVT_MAX_VALUES * sizeof(uint64_t) + 16];
	Image large(size > sizeof(small) ? size : 0);
	uint8_t *bytes = large.empty() ? small : large.data();
	format.write(row, bytes);
	tree.store().patch(leaf, {{{leaf.bytes.size(), {bytes, size}}}});
	return true;
}

// Packs the tail and the row into the body.  The leaf's keys stay, and so does its version.
bool
repack(Tree &tree, const Page &leaf, const Row &row, const IsPruned &is_pruned)
{
	const Layout &layout = tree.layout();
	RowSet rows(layout.row_layout);
	Leaf(layout, leaf).read_all(rows);
	const size_t before = rows.size();
	if (is_pruned)
		drop_pruned_rows(rows, is_pruned);
	const double max_fill = rows.size() < before ? kMaxFillAfterDrop : kMaxRepackedFill;
	rows.add(row);

	// A leaf of one row cannot be split, but any two rows fit.  Putting them in order can wait.
	const std::optional<Image> image = pack_leaf(layout, header_of(leaf).version, rows, rows.all(),
	                                             rows.size() > 2 ? max_fill : __builtin_inf());
	if (!image)
		return false;
	require(image->size() <= layout.capacity, leaf.block, "the page's contents outgrow it");
	tree.store().rewrite({{{&leaf, *image}}});
	return true;
}

Box
roomy_box(const Tree &tree, const Entry &entry, const Row &row)
{
	const Box &old = entry.box;
	Box needed = old;
	needed.add(row);

	Box roomy = needed;
	for (int axis = 0; axis < roomy.axes; axis++)
	{
		Span &span = roomy.span[axis];
		if (span.lo >= span.hi)
			continue;
		const AxisMap &map = tree.keys().map(axis);
		const double lo = map.offset(span.lo);
		const double hi = map.offset(span.hi);
		if (span.lo < old.span[axis].lo)
			span.lo = map.near(lo - (hi - lo) * kBoxHeadroom);
		if (span.hi > old.span[axis].hi)
			span.hi = map.near(hi + (hi - lo) * kBoxHeadroom);
	}
	if (needed.extent > old.extent)
		roomy.extent *= 1 + kBoxHeadroom;
	tree.keys().confine(roomy, entry.region);
	roomy.add(needed);
	return roomy;
}

// The shared lock keeps out whoever would write the page from an older copy of it.
void
enlarge(Tree &tree, const Path::Step &step, const Row &row)
{
	PageLock holder(tree.store(), step.holder, Mode::kShare);
	int slot = slot_of(tree, *holder, step);
	if (slot < 0)
		return;
	const Entry entry = Directory(tree.layout(), *holder).entry(slot);
	holder.release();
	const Box box = roomy_box(tree, entry, row);

	const StructureLock growing(tree.store(), tree.root(), Mode::kShare);
	const PageLock page(tree.store(), step.holder, Mode::kExclusive);
	if (slot = slot_of(tree, *page, step); slot >= 0)
		Directory(tree.layout(), *page).enlarge(tree.store(), slot, box);
}

} // namespace

// Every box on the path must cover the row before the leaf takes it.  A box
// shrinks only with a new version of its page, which the path has checked.
void
insert(Tree &tree, const Row &row, const IsPruned &is_pruned)
{
	for (;;)
	{
		Path path(tree, row, Mode::kExclusive);
		if (!path.covers_row())
		{
			path.release();
			for (const Path::Step &step : path.steps())
				if (!step.covers_row)
					enlarge(tree, step, row);
		}
		else if (append(tree, path.leaf(), row) || repack(tree, path.leaf(), row, is_pruned))
			return;
		else
			make_room(tree, path, row);
	}
}

} // namespace bvtree
