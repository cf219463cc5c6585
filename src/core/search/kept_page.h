// Private copies of pages, and those that a walk keeps from one search to the next.
#pragma once

#include <memory>

#include "core/keys/key_space.h"
#include "core/pages/directory.h"

namespace bvtree
{

// The kernels can read it as they would the page.
class PageCopy
{
public:
	Page assign(const Page &page, size_t capacity);

private:
	Image bytes_;
};

// A directory page, and those of its children that have been read after it.
class KeptPage
{
public:
	KeptPage(const Layout &layout, const Page &locked);

	const Directory &page() const { return page_; }
	std::unique_ptr<KeptPage> &child(int slot) { return children_[slot]; }

	// The same as exact_cell_of() the entry's region, but worked out only once.
	Box exact_cell(const KeySpace &keys, int slot);

private:
	const RowLayout &row_layout_;
	PageCopy copy_;
	Directory page_;
	std::vector<std::unique_ptr<KeptPage>> children_; // by slot
	Directory::Slots has_cell_{};
	std::vector<Span> cells_; // for each slot its axes, and then its flags
};

// A box whose rows all have their keys in the region.  It may be empty.
Box exact_cell_of(const RowLayout &row_layout, const KeySpace &keys, Prefix region);

} // namespace bvtree
