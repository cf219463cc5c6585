// Directory pages: entries sorted by level and region, stored column-wise.
#pragma once

#include <optional>
#include <vector>

#include "core/base/page.h"
#include "core/keys/box.h"
#include "core/keys/key.h"
#include "core/pages/box_sides.h"

namespace bvtree
{

// On each level a key belongs to the entry with the longest matching region.
// The box covers every row whose key does.
struct Entry
{
	int level; // the child's
	Key region;
	Block child;
	uint32_t version; // the child's
	Box box;
};

struct DirectoryHeader
{
	PageHeader page;
	uint8_t level_ends[kMaxHeight]; // the slot after each level's last
	uint16_t flags;                 // of all entries, folded
	uint16_t spare;                 // unused slots at the end of each column
	uint16_t reserved[2];
};

// An entry, but for its box and the first word of its region.
struct Link
{
	static constexpr int kNoEncloser = 255;

	Block child;
	uint32_t version;
	uint16_t bits;
	uint16_t words_at; // where a region of more than one word is stored
	uint16_t flags;    // folded
	uint8_t encloser;  // the slot of the nearest one on this page and level
	uint8_t level;
};

// Axes that are eight apart share their flags in a directory.
inline uint64_t
unfold_flags(const Layout &layout, uint16_t folded)
{
	return folded * uint64_t{0x0001000100010001} & low_bits(2 * layout.axes());
}

// Checks the page as far as it reads it, and throws Corrupt.
class Directory
{
public:
	using Slots = SlotSet<Limits::kMaxEntries>;

	// One axis of all boxes.  `scratch` backs it where they are stored narrow.
	struct Sides
	{
		const uint64_t *lo;
		const uint64_t *hi;
		uint64_t scratch[2][Limits::kMaxEntries + 8];
	};

	Directory() = default;
	Directory(const Layout &layout, const Page &page);

	Block block() const { return page_.block; }
	int level() const { return header_.page.level; }
	uint32_t version() const { return header_.page.version; }
	int size() const { return header_.page.count; }
	int begin(int level) const { return level == 0 ? 0 : end(level - 1); }
	int end(int level) const { return header_.level_ends[level]; }

	Link link(int slot) const { return load<Link>(links_ + slot * sizeof(Link)); }

	Prefix region(int slot) const
	{
		const int bits = link(slot).bits;
		return bits <= 64 ? Prefix{heads_ + slot, bits} : long_region(slot);
	}

	// Has any region more than one word?
	bool has_long_regions() const;

	// Would one more entry fit?
	bool has_room(int region_bits) const;

	uint64_t flags() const { return unfold_flags(*layout_, header_.flags); }
	uint64_t flags(int slot) const { return unfold_flags(*layout_, link(slot).flags); }
	Span side(int slot, int axis) const;
	void sides(int axis, Sides &sides) const;
	Box box(int slot) const;

	Entry entry(int slot) const;
	std::vector<Entry> entries() const;

	// The first slot of the level that sorts after `region`.
	int after(int level, Prefix region) const;

	// The slot with the longest region that encloses `region`, or -1.
	int owner(int level, Prefix region) const { return owner(level, region, after(level, region)); }
	int owner(int level, Prefix region, int slot_after) const;
	int encloser(int slot) const;
	bool has_hole(int slot) const { return slot + 1 < size() && link(slot + 1).encloser == slot; }
	int find(int level, Prefix region) const;

	// The entries whose boxes meet the window.
	void match(const Window &window, Slots &slots) const;

	// Checks what no reader needs for its own safety: order and nesting.
	void verify() const;

	// Makes the entry's box cover `box`.  The page is locked exclusively.
	void enlarge(PageStore &store, int slot, Box box) const;

	// The page after a leaf's split: with its entry replaced, and one added.  There must be room.
	Image with_hole(const Entry &leaf, const Entry &hole) const;

private:
	size_t stride() const { return size_t{header_.page.count} + header_.spare; }
	size_t columns_end(size_t stride) const;
	size_t used_bytes() const;
	Image with_gap(int slot, size_t new_stride) const;
	Prefix long_region(int slot) const;
	size_t extent_offset(int slot) const;
	size_t side_offset(int axis, bool is_high) const;

	const Layout *layout_ = nullptr;
	Page page_;
	DirectoryHeader header_{};
	SideFormat sides_;
	const uint64_t *heads_ = nullptr;
	const uint8_t *links_ = nullptr;
};

// The box as it would be read back from a page: the same, or a little larger.
Box as_stored(const Layout &layout, int page_level, const Box &box);

// The bytes that an entry takes, and how many the entries of a page may.
size_t entry_size(const Layout &layout, int page_level, int region_bits);
size_t entry_space(const Layout &layout);

// The share of a page that the entries take: more than 1 if they do not fit.
double directory_fill(const Layout &layout, int page_level, std::span<const Entry> entries);

// The entries must fit.
Image pack_directory(const Layout &layout, int level, uint32_t version,
                     std::span<const Entry> entries);

} // namespace bvtree
