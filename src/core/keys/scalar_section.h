// A lone axis in the order of its coordinates.  It needs no map, so no first rows can spoil it.
#pragma once

#include "core/keys/section.h"

namespace bvtree
{

class ScalarSection : private SectionAxes
{
public:
	ScalarSection(const RowLayout &row_layout, int axis)
		: SectionAxes(axis, axis + 1), is_integer_(row_layout.kind[axis] == BVT_INTEGER)
	{
	}

	int max_bits() const;
	void append(const Row &row, int wanted, Key &key) const;
	bool append_shared(const Box &box, int wanted, Key &key) const;
	bool read(BitReader &reader, Cell &cell) const;

private:
	void append_code(uint64_t coordinate, Key &key) const;
	uint64_t read_code(BitReader &reader, uint64_t padding) const;

	bool is_integer_;
};

} // namespace bvtree
