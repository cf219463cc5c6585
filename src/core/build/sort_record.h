// A row as a build sorts it.
#pragma once

#include "core/pages/leaf_writer.h"
#include "core/pages/tree.h"

namespace bvtree
{

// The first word of the key, the loose row, and the size of it all: so a series of
// records can be read from its end.  The rest of the key is seldom needed.
struct Record
{
	static size_t max_size(const Layout &layout)
	{
		return kOverhead + LooseRow(layout).fixed_size() + max_payload(layout);
	}

	// Returns the size.
	static size_t write(const Tree &tree, const Row &row, uint8_t *to)
	{
		const LooseRow format(tree.layout());
		const size_t size = kOverhead + format.fixed_size() + row.payload_size;
		store(to, Prefix(tree.keys().key_of(row, 64)).words[0]);
		format.write(row, to + sizeof(uint64_t));
		store(to + size - sizeof(uint16_t), static_cast<uint16_t>(size));
		return size;
	}

	static Record ending_at(const uint8_t *end)
	{
		const size_t size = load<uint16_t>(end - sizeof(uint16_t));
		return {{end - size, size}};
	}

	uint64_t head() const { return load<uint64_t>(bytes.data()); }
	Bytes row() const { return bytes.subspan(sizeof(uint64_t), bytes.size() - kOverhead); }

	Key key(const Tree &tree, RowSet &space) const
	{
		space.reset(tree.layout().row_layout);
		LooseRow(tree.layout()).read(row().data(), space);
		return tree.keys().key_of(space[0]);
	}

	static constexpr size_t kOverhead = sizeof(uint64_t) + sizeof(uint16_t);

	Bytes bytes;
};

} // namespace bvtree
