// Changes to the tree's structure.  Each is one atomic write that leaves a valid tree.
#pragma once

#include "core/change/change.h"

namespace bvtree
{

// A page less full than this is merged, unless that would fill another beyond kMaxMergedFill.
constexpr double kThinFill = 0.3;
constexpr double kMaxMergedFill = 0.8;

// Holds the structure lock exclusively while it lives.  After any change, all Visits are out of
// date.
class Restructure
{
public:
	explicit Restructure(Tree &tree) : tree_(tree), lock_(tree.store(), tree.root()) {}

	// One step toward room for an entry on the page that has the entry of the row's leaf.
	void make_room_beside(const Row &row, int region_bits);

	// Gives a root that is a full leaf a level above it, so that it can be split.
	void outgrow_root();

	// Demotes the entries of a leaf that has been split, and of its new hole, as far as they go.
	void settle(Prefix leaf, Prefix hole);

	// Takes an entry of the level that owns some of `keys`.  Merges its page if
	// that is thin, tightens its box if that is slack, and demotes what it can.
	// Returns false if a merge has to wait for room on a page above.
	bool tidy(int level, Prefix keys);

	// Demotes what it can from the root, and lowers the tree where it can.
	void tidy_root();

	// Each merge frees a page.  The last leaf among them is named.
	uint64_t pages_freed() const { return pages_freed_; }
	std::optional<Block> freed_leaf() const { return freed_leaf_; }

private:
	struct Name
	{
		int level;
		Key region;
	};

	// An entry, and a region that is wholly its own: that finds it wherever it moves.
	struct Found
	{
		Visit visit;
		Key keys;
	};

	// locate.cpp
	std::optional<Found> locate(int level, Prefix keys);
	Found relocate(const Found &found);
	Found encloser_of(const Visit &hole);
	std::optional<Found> outermost_hole(int level);
	FrameRef read(const Visit &visit);
	std::vector<Entry> entries_below(const Visit &visit);
	Box box_from(std::span<const Entry> below, const Entry &entry, const Key *hole) const;

	// split.cpp
	void split(const Visit &visit);
	bool split_directory(const Visit &visit);
	void grow();

	// move.cpp
	bool elevate(const Visit &visit);
	void note_moved(const Node &holder, const Entry &entry);
	void note_elevated(const Directory &page);
	bool demote(const Name &name);
	void demote_noted();

	// merge.cpp
	double fill_of(const Visit &visit);
	bool merge(Found hole, Found encloser);
	void merge_leaves(const Visit &hole, const Visit &encloser);
	void merge_directories(const Visit &hole, const Visit &encloser);
	void tighten(const Visit &visit);
	bool lower();
	void count_merge();

	Tree &tree_;
	StructureLock lock_;
	Pool<Frame> frames_;
	std::vector<Name> to_demote_;
	uint64_t pages_freed_ = 0;
	std::optional<Block> freed_leaf_;
};

// Is the entry's box so much larger than the tight one that it is worth a write?
bool is_slack(const Tree &tree, const Visit &visit, const Box &tight);

} // namespace bvtree
