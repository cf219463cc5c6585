#include "core/search/kept_page.h"

namespace bvtree
{

Page
PageCopy::assign(const Page &page, size_t capacity)
{
	bytes_.resize(capacity + PageStore::kSlack);
	std::copy(page.bytes.begin(), page.bytes.end(), bytes_.begin());
	return {page.block, {bytes_.data(), page.bytes.size()}, 0};
}

KeptPage::KeptPage(const Layout &layout, const Page &locked)
	: row_layout_(layout.row_layout), page_(layout, copy_.assign(locked, locked.bytes.size())),
	  children_(page_.size())
{
}

Box
KeptPage::exact_cell(const KeySpace &keys, int slot)
{
	const size_t axes = row_layout_.axes;
	cells_.resize(page_.size() * (axes + 1));
	Span *stored = &cells_[slot * (axes + 1)];
	if (!has_cell_.has(slot))
	{
		const Box cell = exact_cell_of(row_layout_, keys, page_.region(slot));
		std::copy_n(cell.span.begin(), axes, stored)->lo = cell.flags;
		has_cell_.add(slot);
	}
	Box cell(row_layout_);
	std::copy_n(stored, axes, cell.span.begin());
	cell.flags = stored[axes].lo;
	return cell;
}

Box
exact_cell_of(const RowLayout &row_layout, const KeySpace &keys, Prefix region)
{
	const Cell cell = keys.cell_of(region);
	return cell.fit == Cell::kExact ? cell.box : Box(row_layout);
}

} // namespace bvtree
