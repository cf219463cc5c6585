// From regions back to cells.
#include "core/keys/grid_section.h"

namespace bvtree
{

// Reads the turns that come before a stop, and the stop.  Returns how many were passed.
int
GridSection::read_turns_passed(BitReader &reader, std::span<Span> positions, Cell &cell) const
{
	cell.loosen(Cell::kCentres);
	int passed = 0;
	for (; passed < position_bits_ && reader.left() > 0; passed++)
	{
		if (reader.take(1) != 0)
		{
			cell.loosen(Cell::kLoose);
			break;
		}
		reader.deinterleave(positions, position_bits_ - passed, position_bits_ - passed - 1);
	}
	return passed;
}

void
GridSection::narrow_to_positions(Unit unit, Shell shell, const Span *positions, Span *spans,
                                 Cell &cell) const
{
	const Shell::Grid grid = shell.grid(unit.size() == 1, position_bits_);
	const double inner = power_of_two(shell.number - 1) * grid.factor;
	bool avoids_inner_shells = shell.number == 0;
	for (int i = unit.first; i < unit.end; i++)
	{
		const double from = grid.edge_of(positions[i].lo);
		const double to = grid.edge_of(positions[i].hi + 1);
		avoids_inner_shells |= from >= inner || to <= -inner;
		spans[i] = intersection(spans[i], map(i).coordinates_between(grid.factor, from, to));
	}
	if (!avoids_inner_shells)
		cell.loosen(Cell::kLoose);
}

bool
GridSection::read(BitReader &reader, Cell &cell) const
{
	if (!read_flags(reader, cell))
		return false;
	std::array<Shell, kMaxAxes> shells;
	for (size_t unit = 0; unit < unit_count_; unit++)
		if (!shells[unit].read(reader))
		{
			cell.loosen(Cell::kLoose);
			return false;
		}

	std::array<Span, kMaxAxes> positions;
	std::array<Span, kMaxAxes> spans;
	std::fill_n(positions.begin(), dimensions_, Span{0, low_bits(position_bits_)});
	std::fill_n(spans.begin(), dimensions_, kWholeSpan);
	const int passed =
		sized_.size() > 0 ? read_turns_passed(reader, {positions.data(), dimensions_}, cell) : 0;
	reader.deinterleave({positions.data(), dimensions_}, position_bits_ - passed, 0);
	if (has_raw_bits_)
		reader.deinterleave({spans.data(), dimensions_}, 64, 0);

	for (size_t unit = 0; unit < unit_count_; unit++)
	{
		const Unit own = units_[unit];
		narrow_to_positions(own, shells[unit], positions.data(), spans.data(), cell);
		if (is_sized(own.first) && passed > 0)
			cell.box.extent = power_of_two(position_bits_ - kSizeMargin - passed) /
			                      shells[unit].grid(own.size() == 1, position_bits_).factor /
			                      map(own.first).slope() * (1 + 0x1p-40) +
			                  0x1p-1022;
	}
	for (int i = 0; i < static_cast<int>(dimensions_); i++)
		cell.box.span[axes_[i]] = cell.box.span[axes_[i] + (is_sized(i) ? sized_.size() : 0)] =
			spans[i];
	return reader.left() > 0;
}

} // namespace bvtree
