#include "core/change/leaf_split.h"

#include "core/change/cut.h"
#include "core/change/restructure.h"
#include "core/pages/leaf_writer.h"

namespace bvtree
{

namespace
{

// If so many of the latest rows all miss one half of a leaf, the input is sorted and it is no
// chance.
constexpr size_t kRecentRows = 12;

class LeafSplit
{
public:
	enum class Outcome
	{
		kOvertaken, // by another's change
		kNoRoom,    // for the new entry
		kPrimary,
		kElevated
	};

	// Takes a copy of the leaf, which has at least two rows, and its entry's region.
	LeafSplit(Tree &tree, const Page &leaf, Prefix region);

	// The region that it cuts out.
	Prefix hole() const { return hole_.region; }

	Outcome commit(const Path::Step &step);

private:
	Tree &tree_;
	Page leaf_;
	Entry old_;
	Entry hole_;
	Image outside_;
	Image inside_;
};

LeafSplit::LeafSplit(Tree &tree, const Page &leaf, Prefix region)
	: tree_(tree), leaf_(leaf), old_{0, Key(region), leaf.block, header_of(leaf).version + 1,
                                     Box(tree.layout().row_layout)},
	  hole_(old_)
{
	const Layout &layout = tree.layout();
	const Leaf page(layout, leaf);
	RowSet rows(layout.row_layout);
	page.read_all(rows);
	const size_t body_rows = page.body_rows();

	const SortedRows sorted(layout, tree.keys(), rows);
	std::optional<Key> cut;
	if (rows.size() >= body_rows + kRecentRows)
		cut = sorted.cut_behind(region, kRecentRows);
	if (!cut)
		cut = sorted.cut(region);
	require(cut && encloses(region, *cut), leaf.block, "the leaf's rows cannot be divided");
	std::vector<uint32_t> inside;
	std::vector<uint32_t> outside;
	sorted.divide(*cut, inside, outside);

	old_.box = box_of(layout, rows, outside);
	hole_.region = *cut;
	hole_.box = box_of(layout, rows, inside);
	outside_ = pack_part(layout, old_.version, rows, outside, body_rows);
	inside_ = pack_part(layout, 0, rows, inside, body_rows);
}

// Touches only the leaf and its entry's page, so any number of these can go on at once.
LeafSplit::Outcome
LeafSplit::commit(const Path::Step &step)
{
	const Layout &layout = tree_.layout();
	const StructureLock splitting(tree_.store(), tree_.root(), Mode::kShare);
	{
		// If the entry is still on this page, neither page has been reused, so locking the leaf
		// before the directory is still the right order.
		const PageLock holder(tree_.store(), step.holder, Mode::kShare);
		if (slot_of(tree_, *holder, step) < 0)
			return Outcome::kOvertaken;
		if (!Directory(layout, *holder).has_room(hole().bits))
			return Outcome::kNoRoom;
	}

	Change change(tree_);
	if (!std::ranges::equal(change.lock(leaf_.block).bytes, leaf_.bytes))
		return Outcome::kOvertaken;

	// Many searches pass the directory, so it is not held while the file grows.
	const Change::NewPage fresh = change.allocate();
	const Directory holder(layout, change.lock(step.holder));
	if (!holder.has_room(hole().bits))
		return Outcome::kNoRoom; // the next vacuum finds the page

	hole_.child = fresh.block;
	hole_.version = fresh.version;
	store(&inside_[offsetof(PageHeader, version)], fresh.version);
	change.write(holder.block(), holder.with_hole(old_, hole_));
	change.write(old_.child, std::move(outside_));
	change.write(hole_.child, std::move(inside_));
	change.commit();
	tree_.events.splits++;
	return holder.level() > 1 ? Outcome::kElevated : Outcome::kPrimary;
}

} // namespace

void
make_room(Tree &tree, Path &path, const Row &row)
{
	PageCopy space;
	const Page full = space.assign(path.leaf(), tree.layout().capacity);
	path.release();
	if (path.steps().empty())
	{
		Restructure(tree).outgrow_root();
		return;
	}

	const Path::Step &step = path.steps().front();
	{
		// A damaged page is reported here, before a split copies the damage to another.
		const PageLock holder(tree.store(), step.holder, Mode::kShare);
		if (slot_of(tree, *holder, step) < 0)
			return;
		Directory(tree.layout(), *holder).verify();
	}
	const Key region(tree.keys().key_of(row), step.bits);
	LeafSplit split(tree, full, region);
	const LeafSplit::Outcome outcome = split.commit(step);
	if (outcome == LeafSplit::Outcome::kNoRoom)
		Restructure(tree).make_room_beside(row, split.hole().bits);
	else if (outcome == LeafSplit::Outcome::kElevated)
		Restructure(tree).settle(region, split.hole());
}

// A block never has the same version twice, so a block and a version name one entry in the whole
// index.
int
slot_of(const Tree &tree, const Page &holder, const Path::Step &step)
{
	if (header_of(holder).kind != PageKind::kDirectory)
		return -1;
	const Directory page(tree.layout(), holder);
	for (int i = 0; i < page.size(); i++)
	{
		const int slot = (step.slot + i) % page.size();
		if (page.link(slot).child == step.child && page.link(slot).version == step.version)
			return slot;
	}
	return -1;
}

} // namespace bvtree
