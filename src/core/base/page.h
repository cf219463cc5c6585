// What all of the tree's pages have in common.
#pragma once

#include <vector>

#include "core/base/page_store.h"

namespace bvtree
{

enum class PageKind : uint8_t
{
	kFree = 0xf0,
	kLeaf = 0xf1,
	kDirectory = 0xf2
};

struct PageHeader
{
	PageKind kind;
	uint8_t level;  // leaves are on level 0
	uint16_t count; // a directory's entries, or the rows in a leaf's body
	// Changes whenever the page's keys do, an entry is elevated out of it or
	// demoted into it, or its box shrinks: always together with its entry.
	uint32_t version;
};

// A page that was added but never written counts as free.
inline PageHeader
header_of(const Page &page)
{
	if (page.bytes.empty())
		return {PageKind::kFree, 0, 0, 0};
	require(page.bytes.size() >= sizeof(PageHeader), page.block, "the page is cut short");
	return load<PageHeader>(page.bytes.data());
}

using Image = std::vector<uint8_t>;

// Limits that make small pages act like large ones, for tests and experiments.
struct Limits
{
	static constexpr int kMaxRows = 2047;
	static constexpr int kMaxEntries = 255;

	int leaf_rows = kMaxRows;
	int directory_entries = kMaxEntries;
	int first_coarse_level = 5; // from here up, boxes of many axes take half the room
};

// All that the page formats depend on.
struct Layout
{
	RowLayout row_layout{};
	size_t capacity = 0;
	Limits limits;
	uint32_t format = BVT_FORMAT;

	int axes() const { return row_layout.axes; }
	int values() const { return row_layout.axes + row_layout.extras; }
};

// A set of a page's slots.  The kernels work on its words.
template <int kSlots>
struct SlotSet
{
	uint64_t words[(kSlots + 63) / 64];

	// Leaves the words past `count` unset.
	void fill(int count)
	{
		for (int first = 0; first < count; first += 64)
			words[first / 64] = low_bits(count - first);
	}

	bool has(int slot) const { return (words[slot / 64] >> (slot % 64) & 1) != 0; }
	void add(int slot) { words[slot / 64] |= uint64_t{1} << (slot % 64); }
	void remove(int slot) { words[slot / 64] &= ~(uint64_t{1} << (slot % 64)); }

	template <class Function>
	void for_each(int begin, int end, Function function) const
	{
		for (int first = begin / 64 * 64; first < end; first += 64)
		{
			uint64_t word = words[first / 64] & low_bits(end - first);
			if (first < begin)
				word &= ~low_bits(begin - first);
			for (; word != 0; word &= word - 1)
				function(first + std::countr_zero(word));
		}
	}
};

} // namespace bvtree
