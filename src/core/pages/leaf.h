// Reading a leaf: a packed, column-wise body, and a tail of loose rows that takes inserts.
#pragma once

#include <array>

#include "core/base/page.h"
#include "core/keys/box.h"
#include "core/keys/row_set.h"
#include "core/pages/kernels.h"

namespace bvtree
{

constexpr int kMaxLanes = BVT_MAX_VALUES + kTrailingLanes;

struct LeafHeader
{
	PageHeader page;
	uint64_t flags;      // of all rows in the body
	uint16_t tail_start; // the tail runs from here to the end of the page
	uint16_t reserved[3];
};

// How the body stores a lane: value = base + (offset << shift), in `width` bits.
// An axis keeps an offset's top bits in a column of their own, for the kernels.
struct Packing
{
	static constexpr int kCoarseBits = 16;
	static constexpr size_t kStoredSize = 10;

	uint64_t base;
	int shift;
	int width;

	bool has_coarse(bool is_axis) const { return is_axis && width > 0; }

	// One unaligned load must cover a field.
	int fine_bits(bool is_axis) const
	{
		return is_axis ? std::max(0, width - kCoarseBits) : width > 56 ? 64 : width;
	}

	static size_t fine_size(size_t rows, int bits) { return (rows * bits + 7) / 8; }
};

// One of a column of fields that are so many bits wide.  Reads eight bytes.
inline uint64_t
field(const uint8_t *column, size_t slot, size_t bits, uint64_t mask)
{
	const size_t at = slot * bits;
	return reorder<std::endian::little>(load<uint64_t>(column + at / 8)) >> (at % 8) & mask;
}

// A lane that is no axis, still packed, for when few of its values are needed after the unlock.
class LaneCopy
{
public:
	uint64_t operator[](size_t slot) const
	{
		return base_ + (field(bytes_.data(), slot, bits_, low_bits(bits_)) << shift_);
	}

private:
	friend class Leaf;

	uint64_t base_ = 0;
	int shift_ = 0;
	int bits_ = 0;
	std::vector<uint8_t> bytes_;
};

// From format 2 on, each row has a bit that says that a scan has found it dead.
inline bool
has_killed_bits(const Layout &layout)
{
	return layout.format > 1;
}

// The bytes that a body's killed bits take.  The coarse columns follow, and stay aligned.
inline size_t
killed_bits_size(const Layout &layout, size_t rows)
{
	return has_killed_bits(layout) ? (rows + 15) / 16 * sizeof(uint16_t) : 0;
}

// A row as a tail holds it, and as a build sorts it.
class LooseRow
{
public:
	// The killed bit is the top bit of the flags' last byte.
	static constexpr uint8_t kDeadBit = 0x80;

	explicit LooseRow(const Layout &layout)
		: values_(layout.values()), dead_bit_(has_killed_bits(layout) ? kDeadBit : 0),
		  flag_bytes_((layout.axes() + (dead_bit_ != 0 ? 4 : 3)) / 4),
		  has_payload_(layout.row_layout.has_payload != 0),
		  valid_flags_(low_bits(2 * layout.axes()))
	{
	}

	// The size without the payload.
	size_t fixed_size() const { return values_ * 8 + 6 + flag_bytes_ + (has_payload_ ? 2 : 0); }
	size_t size_at(const uint8_t *at) const
	{
		return fixed_size() + (has_payload_ ? load<uint16_t>(at + fixed_size() - 2) : 0);
	}

	uint64_t flags_at(const uint8_t *at) const;
	uint64_t tid_at(const uint8_t *at) const
	{
		return uint64_t{load<uint32_t>(at + values_ * 8)} << 16 |
		       load<uint16_t>(at + values_ * 8 + 4);
	}
	size_t dead_byte() const { return values_ * 8 + 5 + flag_bytes_; }
	bool is_dead_at(const uint8_t *at) const { return (at[dead_byte()] & dead_bit_) != 0; }

	void write(const Row &row, uint8_t *to) const;
	void read(const uint8_t *at, RowSet &into) const;

private:
	size_t values_;
	uint8_t dead_bit_;
	size_t flag_bytes_;
	bool has_payload_;
	uint64_t valid_flags_;
};

// Checks the page as far as it reads it, and throws Corrupt.
class Leaf
{
public:
	using Slots = SlotSet<Limits::kMaxRows>;

	Leaf(const Layout &layout, const Page &page);

	// Are there room and a slot for one more loose row of this size?  Reads only the header.
	static bool has_room(const Layout &layout, const Page &page, size_t size);

	int body_rows() const { return header_.page.count; }
	int rows() const;
	double fill() const;

	// All of the body's flags, and one row's.
	uint64_t flags() const { return header_.flags; }
	uint64_t flags(int slot) const { return value(layout_.values() + kFlagsLane, slot); }

	kernels::CoarseColumn coarse(int axis) const;

	// The body's slots that may be in the window; more, rarely.
	void match(const Window &window, Slots &slots) const;

	// Just the slots that are in the window.  Unpacks only the values that their top bits leave in
	// doubt.
	void match_exactly(const Window &window, Slots &slots) const;

	// One lane of the body: of some slots, or of all.
	void read_lane(int lane, std::span<const uint16_t> slots, uint64_t *to) const;
	void copy_lane(int lane, LaneCopy &copy) const;

	// Has any row of the body a payload?  The bytes are the page's.
	bool has_payloads() const;
	Bytes payload(int slot) const;

	// These append to `rows`.
	void read(std::span<const uint16_t> slots, RowSet &rows) const;
	void read_tail(const Window &window, RowSet &rows) const;
	void read_matching(const Window &window, RowSet &rows) const;

	// These append to `rows` too, and keep the rows' killed bits.
	void read_all(RowSet &rows) const;
	void read_with_tid(uint64_t tid, RowSet &rows) const;

	// Kills the rows with these sorted TIDs.  The page has killed bits, and is locked exclusively.
	void kill_rows(PageStore &store, std::span<const uint64_t> tids) const;

private:
	struct Lane
	{
		uint64_t base;
		uint16_t coarse; // where the columns start; 0 for none
		uint16_t fine;
		uint8_t shift;
		uint8_t fine_bits;
	};

	uint64_t value(int lane, int slot) const;
	uint64_t tid(int slot) const;
	void find_dead(Slots &slots) const;
	Span extent(int axis) const;
	void settle_span(int axis, Span span, Slots &slots) const;
	void settle_axis(const Window &window, int axis, Slots &slots) const;

	const Layout &layout_;
	Page page_;
	LeafHeader header_;
	size_t killed_bits_ = 0;  // where the body's start; 0 for none
	size_t payload_ends_ = 0; // the payloads follow this column
	std::array<Lane, kMaxLanes> lanes_;
};

} // namespace bvtree
