#include "core/keys/key_space.h"

namespace bvtree
{

namespace
{

constexpr int kTidBits = 48;

// No key begins with a one, so on every level the empty prefix owns some keys.
Key
first_bit()
{
	Key key;
	key.append(0, 1);
	return key;
}

} // namespace

// The units that a leading key has no room for take no part in it.
void
KeySpace::reset(const Layout &layout, const AxisMaps &maps, BvtKeyOrder order)
{
	row_layout_ = &layout.row_layout;
	maps_ = &maps;
	order_ = order;
	max_key_bits_ = 1 + kTidBits;
	sections_.clear();
	for (int first = 0, end = 0; first < layout.axes(); first = end)
	{
		end = order == BVT_LEADING ? unit_end(layout.row_layout, first) : layout.axes();
		const Section section = order == BVT_LEADING && end == first + 1
		                            ? Section(ScalarSection(layout.row_layout, first))
		                            : Section(GridSection(layout, maps, first, end));
		const int bits = std::visit([](const auto &it) { return it.max_bits(); }, section);
		if (max_key_bits_ + bits > kMaxKeyBits)
			break;
		max_key_bits_ += bits;
		sections_.push_back(section);
	}
}

Key
KeySpace::key_of(const Row &row, int wanted) const
{
	Key key = first_bit();
	for (const Section &section : sections_)
	{
		std::visit([&](const auto &it) { it.append(row, wanted, key); }, section);
		if (key.bits() >= wanted)
			return key;
	}
	key.append(row.tid & low_bits(kTidBits), kTidBits);
	return key;
}

Key
KeySpace::region_around(const Box &box, int wanted) const
{
	Key key = first_bit();
	for (const Section &section : sections_)
		if (!std::visit([&](const auto &it) { return it.append_shared(box, wanted, key); },
		                section) ||
		    key.bits() >= wanted)
			break;
	return key;
}

Cell
KeySpace::cell_of(Prefix region) const
{
	Cell cell{Box::everything(*row_layout_), Cell::kExact};
	BitReader reader(region);
	if (reader.left() > 0 && reader.take(1) != 0)
		cell.loosen(Cell::kFlagged);
	else
		for (const Section &section : sections_)
			if (!std::visit([&](const auto &it) { return it.read(reader, cell); }, section))
				break;
	if (reader.left() > 0)
		cell.loosen(Cell::kLoose);
	return cell;
}

void
KeySpace::confine(Box &box, Prefix region) const
{
	Box reach = cell_of(region).box;
	const double extent = std::min(box.extent, reach.extent);
	for (Span &span :
	     std::span(reach.span).subspan(row_layout_->box_axis, 2 * row_layout_->box_dimensions))
		span = is_empty(span) ? span : widened(span, extent / 2);
	box.clip(reach);
}

} // namespace bvtree
