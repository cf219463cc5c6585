// From rows and boxes to keys.
#include "core/keys/grid_section.h"

namespace bvtree
{

namespace
{

constexpr int kPositionBudget = 448;
constexpr size_t kMaxDimensionsWithRawBits = 4;

} // namespace

GridSection::GridSection(const Layout &layout, const AxisMaps &maps, int first, int end)
	: SectionAxes(first, end), maps_(&maps), places_flagged_rows_(layout.format == 1)
{
	const RowLayout &row_layout = layout.row_layout;
	for (int axis = first; axis < end; axis++)
	{
		if (axis == first || row_layout.joined[axis] == 0)
			units_[unit_count_++].first = static_cast<uint8_t>(dimensions_);
		axes_[dimensions_++] = static_cast<uint8_t>(axis);
		units_[unit_count_ - 1].end = static_cast<uint8_t>(dimensions_);
		if (row_layout.box_dimensions > 0 &&
		    axis == row_layout.box_axis + row_layout.box_dimensions - 1)
		{
			sized_ = units_[unit_count_ - 1];
			axis += row_layout.box_dimensions;
		}
	}
	const auto turn_bits = static_cast<int>(dimensions_) + (sized_.size() > 0 ? 1 : 0);
	has_raw_bits_ = dimensions_ <= kMaxDimensionsWithRawBits;
	position_bits_ = has_raw_bits_ ? 32 : std::min(48, kPositionBudget / turn_bits);
}

int
GridSection::max_bits() const
{
	return 1 + flag_bits() + static_cast<int>(unit_count_) * Shell::kMaxBits +
	       static_cast<int>(dimensions_) * (position_bits_ + (has_raw_bits_ ? 64 : 0)) +
	       (sized_.size() > 0 ? position_bits_ : 0);
}

// Each unit's shell, the positions within them, and the coordinates themselves.
void
GridSection::append_place(const Place &place, int wanted, Key &key) const
{
	// The first is the bit that stops a box.
	std::array<uint64_t, 1 + kMaxAxes> turns;
	const std::span positions(&turns[1], dimensions_);
	int passed = 0;
	for (const Unit unit : units())
	{
		const Shell shell = place.shell(unit);
		key.append(shell.code(), shell.bits());
		const Shell::Grid grid = shell.grid(unit.size() == 1, position_bits_);
		for (int i = unit.first; i < unit.end; i++)
			positions[i] = grid.position_of(place.offsets[i]);
		if (is_sized(unit.first))
		{
			const double size = place.extent * map(unit.first).slope() * grid.factor;
			passed =
				std::clamp(position_bits_ - kSizeMargin - magnitude_of(size), 0, position_bits_);
		}
	}

	if (sized_.size() > 0)
	{
		turns[0] = 0;
		interleave({turns.data(), 1 + dimensions_}, position_bits_, position_bits_ - passed, wanted,
		           key);
		if (passed < position_bits_ && key.bits() < wanted)
			key.append(1, 1);
	}
	interleave(positions, position_bits_ - passed, 0, wanted, key);
	if (has_raw_bits_ && key.bits() < wanted)
		interleave({place.coordinates.data(), dimensions_}, 64, 0, wanted, key);
}

void
GridSection::append(const Row &row, int wanted, Key &key) const
{
	append_flags(row, key);
	Place place;
	bool has_place = places_flagged_rows_;
	for (int i = 0; i < static_cast<int>(dimensions_); i++)
	{
		const uint64_t *at = row.values + axes_[i];
		if ((row.flags & BVT_FLAGS(axes_[i])) != 0)
		{
			place.coordinates[i] = 0;
			place.offsets[i] = 0;
			continue;
		}
		has_place = true;
		set(place, i, is_sized(i) ? centre_of(*at, at[sized_.size()]) : *at);
		if (is_sized(i) && i == sized_.first)
			place.extent = extent_of(at, static_cast<int>(sized_.size()));
	}
	if (has_place)
		append_place(place, wanted, key);
}

// Between two corners in an outer shell, a box may dip into an inner one.  Returns
// how many of the shells' bits no such dip changes.
int
GridSection::bits_of_shared_shells(const Place &lo, const Place &hi) const
{
	int bits = 0;
	for (const Unit unit : units())
	{
		const Shell shell = lo.shell(unit);
		Shell innermost{0, shell.is_above};
		for (int i = unit.first; i < unit.end && shell.number > 0; i++)
			innermost.number =
				std::max(innermost.number,
			             magnitude_of(std::max(lo.offsets[i], std::min(hi.offsets[i], 0.0))));
		if (innermost.number != shell.number)
			return bits + Shell::kMaxBits -
			       static_cast<int>(std::bit_width(shell.code() ^ innermost.code()));
		bits += shell.bits();
	}
	return kMaxKeyBits;
}

bool
GridSection::append_shared(const Box &box, int wanted, Key &key) const
{
	if (!append_shared_flags(box, key))
		return false;
	Place lo;
	Place hi;
	for (int i = 0; i < static_cast<int>(dimensions_); i++)
	{
		const Span span = is_sized(i) ? box.centres(axes_[i]) : box.span[axes_[i]];
		if (is_empty(span))
			return false;
		set(lo, i, span.lo);
		set(hi, i, span.hi);
	}

	// Within one shell, every part of a key rises with every coordinate, and with the size.
	hi.extent = box.extent;
	const int limit = key.bits() + bits_of_shared_shells(lo, hi);
	Key other(key, key.bits());
	append_place(lo, wanted, key);
	append_place(hi, wanted, other);
	const int shared = std::min(limit, common_bits(key, other));
	const bool is_whole = shared == key.bits() && shared == other.bits();
	key.truncate(shared);
	return is_whole;
}

} // namespace bvtree
