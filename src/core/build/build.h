// The bulk build: one pass over rows in key order, cutting pages bottom-up.
#pragma once

#include "core/build/sort_record.h"
#include "core/pages/directory.h"
#include "core/pages/forest.h"
#include "core/pages/leaf_writer.h"

namespace bvtree
{

// Fills an empty tree that nobody else is using.
//
// The sorted keys form a binary trie, of which the stack holds the right edge.
// When two halves of a region together overflow a page, the larger becomes a
// page and the rest is passed up.  That gives the fewest pages that any choice
// of regions could.  Each level of directories is cut in the same way, at once.
class Builder
{
public:
	// No leaf is filled beyond `fill`.
	Builder(Tree &tree, double fill);

	// In key order.
	void add(const Record &record);
	void finish();

private:
	// What a region has that is not yet on a directory page of one level.
	struct Tier
	{
		explicit Tier(const RowLayout &row_layout) : box(row_layout) {}

		std::vector<Entry> entries;
		size_t bytes = 0;
		Box box; // of the pages one level down
		// The levels on which the next entry to be made will have keys in a
		// page of this tier that is already written.  It must be elevated.
		uint32_t straddled = 0;
	};

	// A region of the trie, with what is not yet on a page.
	struct Subtree
	{
		int shared_bits = 0; // with the subtree before it
		size_t first_row = 0;
		size_t rows = 0;
		size_t loose_bytes = 0;
		bool is_measured = false;
		Measure measure;
		std::vector<Tier> tiers;   // for level 1 and up
		uint32_t just_written = 0; // the levels that have a page for the very region
	};

	int bits_shared_with_last(uint64_t head) const;
	Selection rows_of(const Subtree &subtree) const;
	const Measure &measure(Subtree &subtree);
	Tier &tier(Subtree &subtree, int level);
	bool overflows(int level, const Tier &a, const Tier &b) const;
	Key half_region(const Subtree &right, bool is_right) const;

	void join();
	void join_rows(Subtree &left, Subtree &right);
	void join_tiers(Subtree &left, Subtree &right);
	void write_leaf(Subtree &subtree, const Key &region);
	void write_directory(Subtree &subtree, int level, const Key &region);
	void post(Subtree &subtree, int level, const Key &region, const Image &image, const Box &box);
	void drop_written_rows();

	Tree &tree_;
	const Layout &layout_;
	double fill_;
	size_t safe_rows_; // so many rows, of so many bytes when loose, need no measuring
	size_t safe_bytes_;
	RowSet rows_;
	std::vector<uint32_t> pending_; // the rows of the subtrees, in order
	std::vector<Subtree> stack_;    // kept beyond depth_, for their memory
	size_t depth_ = 0;
	uint64_t last_head_ = 0;
	Measure joined_;
};

} // namespace bvtree
