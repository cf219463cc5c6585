// What the kinds of section have in common.  A key is a series of sections, each for some axes.
//
// A section has:
//   max_bits()                        the most that it adds to a key
//   append(row, wanted, key)          its part of the row's key, or enough for `wanted` bits
//   append_shared(box, wanted, key)   what the parts of all rows in the box begin with
//   read(reader, cell)                narrows the cell by its part of a region
// The last two return whether they came to the end of the section.
#pragma once

#include "core/keys/bits.h"
#include "core/keys/box.h"

namespace bvtree
{

// Where a region's rows lie.  Of a column of boxes, both corners have the span of the centres.
struct Cell
{
	enum Fit
	{
		kFlagged, // the region holds flagged rows only
		kLoose,   // other regions have rows in the box too
		kCentres, // exact, but for boxes that are too large
		kExact    // every row that the box covers has its key in the region
	};

	void loosen(Fit to) { fit = std::min(fit, to); }

	Box box;
	Fit fit;
};

// The axes of a section.  Its part of a key begins with their flags.
class SectionAxes
{
public:
	SectionAxes(int first, int end) : first_(first), end_(end) {}

protected:
	int flag_bits() const { return 2 * (end_ - first_); }
	uint64_t own_flags(uint64_t flags) const
	{
		return flags >> (2 * first_) & low_bits(flag_bits());
	}

	// One bit, and only for a flagged row the flags.
	void append_flags(const Row &row, Key &key) const
	{
		const uint64_t flags = own_flags(row.flags);
		key.append(flags != 0 ? 1 : 0, 1);
		if (flags != 0)
			key.append(flags, flag_bits());
	}

	// These two return whether all rows are unflagged.
	bool append_shared_flags(const Box &box, Key &key) const
	{
		if (own_flags(box.flags) != 0 ||
		    std::any_of(box.span.begin() + first_, box.span.begin() + end_, is_empty))
			return false;
		key.append(0, 1);
		return true;
	}

	bool read_flags(BitReader &reader, Cell &cell) const
	{
		if (reader.left() == 0)
			return false;
		if (reader.take(1) != 0)
		{
			cell.loosen(Cell::kFlagged);
			return false;
		}
		cell.box.flags &= ~(low_bits(flag_bits()) << (2 * first_));
		return true;
	}

	int first_;
	int end_;
};

} // namespace bvtree
