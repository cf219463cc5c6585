// The checker shares no search code with the tree.  It lists each level's regions
// wherever they lie, and holds every page against what those lists imply.
//
// It copies the directories under the structure locks, and reads the leaves without
// them.  A page that then disagrees with the copies may just have changed, so it is
// only in doubt.  The next round has fresh copies, and the last keeps the locks.
#include "core/inspect/check.h"

#include <list>

#include "core/inspect/level_list.h"
#include "core/pages/leaf.h"

namespace bvtree
{

namespace
{

// The locks are kept when so few pages are in doubt, or after so many rounds.
constexpr size_t kFewPages = 32;
constexpr int kMaxRounds = 5;

Page
read(const Forest &forest, Block block, PageCopy &copy)
{
	return copy.assign(*PageLock(forest.store(), block, Mode::kShare), forest.layout().capacity);
}

// A tree's directories as they were at one moment.
class TreeCopy
{
public:
	// The structure lock is held.  Notes the blocks that the tree reaches.
	TreeCopy(Tree &tree, std::vector<bool> &is_reached);

	void list_entries();
	void check_directories() const;
	void check_leaf(const Entry &entry) { check_leaf(read_child(entry, leaf_copy_), &entry); }

	template <class Function>
	void for_each_leaf(Function function) const
	{
		for (const Directory &page : directories_)
			for (int slot = 0; slot < page.end(0); slot++)
				function(page.entry(slot));
	}

private:
	Page read_child(const Entry &entry, PageCopy &copy) const;
	void copy_below(const Directory &page, std::vector<bool> &is_reached);
	void check_placement(const Directory &page, const Entry &entry) const;
	void check_leaf(const Page &page, const Entry *entry) const;

	Tree &tree_;
	const Layout &layout_;
	std::list<PageCopy> copies_;
	std::list<Directory> directories_;
	std::vector<LevelList> levels_;
	PageCopy leaf_copy_;
};

TreeCopy::TreeCopy(Tree &tree, std::vector<bool> &is_reached) : tree_(tree), layout_(tree.layout())
{
	const Page root =
		copies_.emplace_back().assign(*tree.lock_root(Mode::kShare), layout_.capacity);
	if (header_of(root).kind == PageKind::kDirectory)
		copy_below(directories_.emplace_back(layout_, root), is_reached);
	else
		check_leaf(root, nullptr);
}

Page
TreeCopy::read_child(const Entry &entry, PageCopy &copy) const
{
	const Page page = read(tree_.forest(), entry.child, copy);
	const PageHeader header = header_of(page);
	require(header.kind != PageKind::kFree, page.block, "an entry leads to a free page");
	require(header.level == entry.level, page.block, "the page is not on its entry's level");
	require(header.version == entry.version, page.block, "the page does not match its entry");
	return page;
}

void
TreeCopy::copy_below(const Directory &page, std::vector<bool> &is_reached)
{
	page.verify();
	for (int slot = 0; slot < page.size(); slot++)
	{
		const Link link = page.link(slot);
		require(tree_.can_be_child(link.child) && link.child < is_reached.size(), page.block(),
		        "an entry leads to a block that does not exist");
		require(!is_reached[link.child], link.child, "two entries lead to the page");
		is_reached[link.child] = true;
		if (link.level > 0)
			copy_below(directories_.emplace_back(
						   layout_, read_child(page.entry(slot), copies_.emplace_back())),
			           is_reached);
	}
}

void
TreeCopy::list_entries()
{
	if (directories_.empty())
		return;
	levels_.resize(directories_.front().level());
	for (const Directory &page : directories_)
		for (const Entry &entry : page.entries())
			levels_[entry.level].add(entry, page.block());
	for (LevelList &level : levels_)
		level.sort(tree_.root());
}

void
TreeCopy::check_directories() const
{
	for (const Directory &page : directories_)
		for (const Entry &entry : page.entries())
			check_placement(page, entry);
}

// An entry has keys, and they all belong to its page.
void
TreeCopy::check_placement(const Directory &page, const Entry &entry) const
{
	const LevelList &own = levels_[entry.level];
	const auto owned = [&](Prefix part)
	{ return own.owner(part).child == entry.child ? own.cover(entry.child, part) : Cover::kNone; };
	Key keys = entry.region;
	require(narrow_to_cover(keys, owned), page.block(), "an entry has no keys");
	if (page.block() == tree_.root())
		return;

	const auto owned_elsewhere = [&](Prefix part)
	{
		const Cover here = levels_[page.level()].cover(page.block(), part);
		const Cover elsewhere = here == Cover::kAll    ? Cover::kNone
		                        : here == Cover::kNone ? Cover::kAll
		                                               : Cover::kSome;
		return std::min(owned(part), elsewhere);
	};
	keys = entry.region;
	require(!narrow_to_cover(keys, owned_elsewhere), page.block(),
	        "an entry has keys whose search does not pass its page");
}

void
TreeCopy::check_leaf(const Page &page, const Entry *entry) const
{
	const Leaf leaf(layout_, page);
	RowSet rows(layout_.row_layout);
	leaf.read_all(rows);
	require(static_cast<int>(rows.size()) <= layout_.limits.leaf_rows, page.block,
	        "the leaf has too many rows");

	std::vector<Key> keys;
	keys.reserve(rows.size());
	for (size_t i = 0; i < rows.size(); i++)
	{
		const Row row = rows[i];
		require(static_cast<int>(i) >= leaf.body_rows() || (row.flags & ~leaf.flags()) == 0,
		        page.block, "the header lacks a row's flags");
		const Key &key = keys.emplace_back(tree_.keys().key_of(row));
		if (entry == nullptr)
			continue;
		require(levels_[0].owner(key).child == page.block, page.block,
		        "a row's key belongs to another leaf");
		require(entry->box.covers(row), page.block, "a row lies outside the box of its leaf");
		for (const LevelList &level : std::span(levels_).subspan(1))
		{
			const LevelList::Known &owner = level.owner(key);
			require(level.box(owner).covers(row), owner.child,
			        "a row lies outside the box of a page on its search path");
		}
	}

	std::vector<Prefix> sorted(keys.begin(), keys.end());
	std::sort(sorted.begin(), sorted.end());
	require(std::adjacent_find(sorted.begin(), sorted.end()) == sorted.end(), page.block,
	        "a row is there twice");
}

class Checker
{
public:
	explicit Checker(Forest &forest) : forest_(forest) {}

	// Checks the pages that no earlier round found sound.  Returns how many are in doubt.
	size_t run_round(bool is_first, bool keeps_locks);

private:
	template <class Function>
	void judge(Block block, Function check_page);

	Forest &forest_;
	std::list<StructureLock> locks_;
	std::vector<bool> is_sound_; // by block
	size_t in_doubt_ = 0;
};

template <class Function>
void
Checker::judge(Block block, Function check_page)
{
	if (is_sound_[block])
		return;
	try
	{
		check_page();
		is_sound_[block] = true;
	}
	catch (const Corrupt &)
	{
		if (!locks_.empty())
			throw;
		in_doubt_++;
	}
}

size_t
Checker::run_round(bool is_first, bool keeps_locks)
{
	for (const Tree &tree : forest_.trees())
		locks_.emplace_back(forest_.store(), tree.root());
	forest_.reload();
	if (forest_.layout().axes() == 0)
		return 0;
	std::vector<bool> is_reached(forest_.store().block_count());
	std::list<TreeCopy> trees;
	for (Tree &tree : forest_.trees())
		trees.emplace_back(tree, is_reached);
	if (!keeps_locks)
		locks_.clear();

	in_doubt_ = 0;
	is_sound_.resize(is_reached.size());
	for (TreeCopy &tree : trees)
	{
		tree.list_entries();
		if (is_first)
			tree.check_directories();
		tree.for_each_leaf([&](const Entry &entry)
		                   { judge(entry.child, [&] { tree.check_leaf(entry); }); });
	}

	PageCopy copy;
	for (Block block = forest_.first_child(); block < is_reached.size(); block++)
		if (!is_reached[block])
			judge(block,
			      [&]
			      {
					  require(header_of(read(forest_, block, copy)).kind == PageKind::kFree, block,
				              "no entry leads to the page, and it is not free");
				  });
	return in_doubt_;
}

} // namespace

void
check(Forest &forest)
{
	Checker checker(forest);
	size_t in_doubt = checker.run_round(true, false);
	for (int round = 2; in_doubt > 0; round++)
		in_doubt = checker.run_round(false, in_doubt <= kFewPages || round == kMaxRounds);
}

} // namespace bvtree
