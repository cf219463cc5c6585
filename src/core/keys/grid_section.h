// Axes whose positions are interleaved, so that a region is cut on each in turn.
//
// A column of boxes takes part by its centres.  One more bit before each turn says
// whether the box is larger than the next cell, and so stops here; after a stop the
// turns go on without it.  Large boxes thus gather in enclosers, and small ones in holes.
#pragma once

#include "core/base/page.h"
#include "core/keys/axis_map.h"
#include "core/keys/section.h"
#include "core/keys/shell.h"

namespace bvtree
{

class GridSection : private SectionAxes
{
public:
	// The maps must outlive it.
	GridSection(const Layout &layout, const AxisMaps &maps, int first, int end);

	int max_bits() const;
	void append(const Row &row, int wanted, Key &key) const;
	bool append_shared(const Box &box, int wanted, Key &key) const;

	// grid_cells.cpp
	bool read(BitReader &reader, Cell &cell) const;

private:
	// A box passes a turn if it is smaller than the next cell by this power of two.
	static constexpr int kSizeMargin = 0;

	// Dimensions in one unit.
	struct Unit
	{
		uint8_t first;
		uint8_t end;

		size_t size() const { return end - first; }
	};

	// A row as the grid sees it, by dimension.
	struct Place
	{
		std::array<uint64_t, kMaxAxes> coordinates;
		std::array<double, kMaxAxes> offsets;
		double extent = 0;

		Shell shell(Unit unit) const { return Shell::around({&offsets[unit.first], unit.size()}); }
	};

	std::span<const Unit> units() const { return {units_.data(), unit_count_}; }
	const AxisMap &map(int dimension) const { return (*maps_)[axes_[dimension]]; }
	bool is_sized(int dimension) const
	{
		return sized_.first <= dimension && dimension < sized_.end;
	}
	void set(Place &place, int dimension, uint64_t coordinate) const
	{
		place.coordinates[dimension] = coordinate;
		place.offsets[dimension] = map(dimension).offset(coordinate);
	}

	void append_place(const Place &place, int wanted, Key &key) const;
	int bits_of_shared_shells(const Place &lo, const Place &hi) const;
	int read_turns_passed(BitReader &reader, std::span<Span> positions, Cell &cell) const;
	void narrow_to_positions(Unit unit, Shell shell, const Span *positions, Span *spans,
	                         Cell &cell) const;

	const AxisMaps *maps_;
	size_t dimensions_ = 0;
	size_t unit_count_ = 0;
	int position_bits_;
	bool has_raw_bits_;
	bool places_flagged_rows_; // even those that have no unflagged axis here
	Unit sized_{};
	std::array<uint8_t, kMaxAxes> axes_; // each dimension's; of a box, that of its lower end
	std::array<Unit, kMaxAxes> units_;
};

} // namespace bvtree
