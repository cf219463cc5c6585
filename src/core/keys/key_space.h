// From rows to keys, and from regions back to boxes.  docs/format.md lays a key out.
#pragma once

#include <variant>

#include "core/keys/grid_section.h"
#include "core/keys/scalar_section.h"

namespace bvtree
{

// A balanced key has one section for all axes, and a leading key one for each unit.
class KeySpace
{
public:
	// The maps must outlive it.
	void reset(const Layout &layout, const AxisMaps &maps, BvtKeyOrder order);

	BvtKeyOrder order() const { return order_; }
	const AxisMap &map(int axis) const { return (*maps_)[axis]; }
	int max_key_bits() const { return max_key_bits_; }

	// The row's key, or a beginning of it that has at least `wanted` bits.
	Key key_of(const Row &row, int wanted = kMaxKeyBits) const;

	// A small region that holds the key of every row in the box.  More than
	// `wanted` bits of it are not worked out.
	Key region_around(const Box &box, int wanted) const;

	Cell cell_of(Prefix region) const;

	// Cuts the box down to what the region's rows can reach.
	void confine(Box &box, Prefix region) const;

private:
	using Section = std::variant<GridSection, ScalarSection>;

	const RowLayout *row_layout_ = nullptr;
	const AxisMaps *maps_ = nullptr;
	BvtKeyOrder order_ = BVT_BALANCED;
	int max_key_bits_ = 0;
	std::vector<Section> sections_;
};

} // namespace bvtree
