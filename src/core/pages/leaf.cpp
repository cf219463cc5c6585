#include "core/pages/leaf.h"

#include <bitset>
#include <map>

namespace bvtree
{

namespace
{

LeafHeader
leaf_header(const Page &page)
{
	require(page.bytes.size() >= sizeof(LeafHeader), page.block, "the page is cut short");
	const auto header = load<LeafHeader>(page.bytes.data());
	require(header.page.kind == PageKind::kLeaf && header.page.level == 0, page.block,
	        "the page is not a leaf");
	require(header.page.count <= Limits::kMaxRows && header.tail_start >= sizeof(LeafHeader) &&
	            header.tail_start <= page.bytes.size(),
	        page.block, "the leaf's header is impossible");
	return header;
}

template <class Function>
void
for_each_loose(const LooseRow &format, const Page &page, size_t at, Function function)
{
	while (at < page.bytes.size())
	{
		const size_t left = page.bytes.size() - at;
		require(format.fixed_size() <= left && format.size_at(&page.bytes[at]) <= left, page.block,
		        "a row runs past the end of the leaf");
		function(&page.bytes[at]);
		at += format.size_at(&page.bytes[at]);
	}
}

int
count_rows(const Layout &layout, const Page &page, const LeafHeader &header)
{
	const LooseRow format(layout);
	size_t rows = header.page.count;
	if (layout.row_layout.has_payload != 0)
		for_each_loose(format, page, header.tail_start, [&](const uint8_t *) { rows++; });
	else
		rows += (page.bytes.size() - header.tail_start) / format.fixed_size();
	return static_cast<int>(rows);
}

} // namespace

uint64_t
LooseRow::flags_at(const uint8_t *at) const
{
	uint64_t flags = 0;
	for (size_t byte = 0; byte < std::min(flag_bytes_, sizeof(flags)); byte++)
		flags |= uint64_t{at[values_ * 8 + 6 + byte]} << (8 * byte);
	return flags & valid_flags_;
}

void
LooseRow::write(const Row &row, uint8_t *to) const
{
	for (size_t value = 0; value < values_; value++, to += 8)
		store(to, row.values[value]);
	store(to, static_cast<uint32_t>(row.tid >> 16));
	store(to + 4, static_cast<uint16_t>(row.tid));
	to += 6;
	uint64_t flags = row.flags & valid_flags_;
	for (size_t byte = 0; byte < flag_bytes_; byte++, flags >>= 8)
		*to++ = static_cast<uint8_t>(flags);
	if (has_payload_)
	{
		store(to, static_cast<uint16_t>(row.payload_size));
		std::copy_n(row.payload, row.payload_size, to + 2);
	}
}

void
LooseRow::read(const uint8_t *at, RowSet &into) const
{
	uint64_t *lanes = into.extend(1);
	for (size_t value = 0; value < values_; value++)
		lanes[value] = load<uint64_t>(at + value * 8);
	lanes[values_ + kFlagsLane] = flags_at(at);
	lanes[values_ + kBlockLane] = load<uint32_t>(at + values_ * 8);
	lanes[values_ + kOffsetLane] = load<uint16_t>(at + values_ * 8 + 4);
	into.set_payload(into.size() - 1, {at + fixed_size(), size_at(at) - fixed_size()});
	if (is_dead_at(at))
		into.set_dead(into.size() - 1);
}

Leaf::Leaf(const Layout &layout, const Page &page)
	: layout_(layout), page_(page), header_(leaf_header(page))
{
	const size_t rows = body_rows();
	if (rows == 0)
		return;

	const int lanes = layout.values() + kTrailingLanes;
	size_t at = sizeof(LeafHeader) + lanes * Packing::kStoredSize;
	require(at <= header_.tail_start, page.block, "the leaf's columns overrun its body");
	killed_bits_ = has_killed_bits(layout) ? at : 0;
	at += killed_bits_size(layout, rows);
	const uint8_t *stored = page.bytes.data() + sizeof(LeafHeader);
	for (int lane = 0; lane < lanes; lane++, stored += Packing::kStoredSize)
	{
		const Packing packing{load<uint64_t>(stored), stored[8], stored[9]};
		const bool is_axis = lane < layout.axes();
		require(packing.shift < 64 && packing.shift + packing.width <= 64, page.block,
		        "a column of the leaf is too wide");
		lanes_[lane] = {packing.base, 0, 0, static_cast<uint8_t>(packing.shift),
		                static_cast<uint8_t>(packing.fine_bits(is_axis))};
		if (packing.has_coarse(is_axis))
		{
			lanes_[lane].coarse = static_cast<uint16_t>(at);
			at += rows * sizeof(uint16_t);
		}
	}
	for (int lane = 0; lane < lanes; lane++)
	{
		lanes_[lane].fine = static_cast<uint16_t>(at);
		at += Packing::fine_size(rows, lanes_[lane].fine_bits);
	}
	if (layout.row_layout.has_payload != 0)
	{
		payload_ends_ = at;
		at += rows * sizeof(uint16_t);
	}
	require(at <= header_.tail_start, page.block, "the leaf's columns overrun its body");
}

bool
Leaf::has_room(const Layout &layout, const Page &page, size_t size)
{
	const LeafHeader header = leaf_header(page);
	const size_t most_loose =
		(page.bytes.size() - header.tail_start) / LooseRow(layout).fixed_size();
	return page.bytes.size() + size <= layout.capacity &&
	       (header.page.count + static_cast<int>(most_loose) < layout.limits.leaf_rows ||
	        count_rows(layout, page, header) < layout.limits.leaf_rows);
}

int
Leaf::rows() const
{
	return count_rows(layout_, page_, header_);
}

double
Leaf::fill() const
{
	const int count = rows();
	if (count == 0)
		return 0;
	return std::max(static_cast<double>(page_.bytes.size()) / static_cast<double>(layout_.capacity),
	                static_cast<double>(count) / layout_.limits.leaf_rows);
}

kernels::CoarseColumn
Leaf::coarse(int axis) const
{
	const Lane &lane = lanes_[axis];
	if (lane.coarse == 0)
		return {nullptr, lane.base, 0, 0};
	return {reinterpret_cast<const uint16_t *>(&page_.bytes[lane.coarse]), lane.base,
	        lane.shift + lane.fine_bits, low_bits(lane.fine_bits) << lane.shift};
}

// The span of all the coordinates that the column's cells could stand for.
Span
Leaf::extent(int axis) const
{
	const kernels::CoarseColumn column = coarse(axis);
	const uint64_t width =
		column.cells != nullptr ? uint64_t{UINT16_MAX} << column.shift | column.reach : 0;
	return {column.base, column.base + std::min(width, ~column.base)};
}

uint64_t
Leaf::value(int lane, int slot) const
{
	const Lane &how = lanes_[lane];
	const uint8_t *bytes = page_.bytes.data();
	uint64_t offset = field(bytes + how.fine, slot, how.fine_bits, low_bits(how.fine_bits));
	if (how.coarse != 0)
		offset |= uint64_t{load<uint16_t>(bytes + how.coarse + slot * sizeof(uint16_t))}
		          << how.fine_bits;
	return how.base + (offset << how.shift);
}

uint64_t
Leaf::tid(int slot) const
{
	return value(layout_.values() + kBlockLane, slot) << 16 |
	       (value(layout_.values() + kOffsetLane, slot) & 0xffff);
}

// Sets the words of the body's slots.  The bits past its last mean nothing.
void
Leaf::find_dead(Slots &slots) const
{
	for (size_t word = 0; word * 64 < static_cast<size_t>(body_rows()); word++)
		slots.words[word] =
			killed_bits_ != 0 ? field(&page_.bytes[killed_bits_], word, 64, ~uint64_t{0}) : 0;
}

Bytes
Leaf::payload(int slot) const
{
	const uint8_t *ends = &page_.bytes[payload_ends_];
	const size_t first = payload_ends_ + body_rows() * sizeof(uint16_t);
	const size_t begin = slot == 0 ? 0 : load<uint16_t>(ends + (slot - 1) * sizeof(uint16_t));
	const size_t end = load<uint16_t>(ends + slot * sizeof(uint16_t));
	require(begin <= end && first + end <= header_.tail_start, page_.block,
	        "a row's payload lies outside the leaf's body");
	return page_.bytes.subspan(first + begin, end - begin);
}

void
Leaf::match(const Window &window, Slots &slots) const
{
	const int rows = body_rows();
	slots.fill(rows);
	if (rows == 0)
		return;
	if (window.ignores_killed())
	{
		Slots dead;
		find_dead(dead);
		for (int word = 0; word * 64 < rows; word++)
			slots.words[word] &= ~dead.words[word];
	}
	for (const int axis : window.bounded_axes())
	{
		if ((flags() & window.flags() & BVT_FLAGS(axis)) != 0)
			continue;
		const kernels::CoarseColumn column = coarse(axis);
		const Span span = window.hull_within(axis, extent(axis));
		const uint64_t lo = (span.lo - column.base) >> column.shift;
		const uint64_t hi = std::min<uint64_t>((span.hi - column.base) >> column.shift, UINT16_MAX);
		if (is_empty(span) || lo > hi)
		{
			std::fill_n(slots.words, (rows + 63) / 64, 0);
			return;
		}
		if (column.cells != nullptr)
			kernels::keep_within(column.cells, rows, static_cast<uint16_t>(lo),
			                     static_cast<uint16_t>(hi), slots.words);
	}
}

void
Leaf::read(std::span<const uint16_t> slots, RowSet &rows) const
{
	if (slots.empty())
		return;
	const size_t first = rows.size();
	const size_t stride = rows.stride();
	uint64_t *cells = rows.extend(slots.size());

	// The columns lie far apart, and their cache misses may as well overlap.
	const int lanes = layout_.values() + kTrailingLanes;
	const uint8_t *bytes = page_.bytes.data();
	for (const Lane &how : std::span(lanes_).first(lanes))
		__builtin_prefetch(bytes + how.fine + slots[0] * size_t{how.fine_bits} / 8);

	// A column at a time, which keeps its packing in registers.
	for (int lane = 0; lane < lanes; lane++)
	{
		const Lane how = lanes_[lane];
		auto unpack = [&, to = cells + lane](auto offset_at) mutable
		{
			for (const size_t slot : slots)
			{
				*to = how.base + (offset_at(slot) << how.shift);
				to += stride;
			}
		};
		const auto fine = [=, mask = low_bits(how.fine_bits)](size_t slot)
		{ return field(bytes + how.fine, slot, how.fine_bits, mask); };
		const auto coarse = [=](size_t slot)
		{ return uint64_t{load<uint16_t>(bytes + how.coarse + slot * 2)} << how.fine_bits; };
		if (how.coarse != 0)
			unpack([&](size_t slot) { return coarse(slot) | fine(slot); });
		else if (how.fine_bits != 0)
			unpack(fine);
		else
			unpack([](size_t) { return uint64_t{0}; });
	}
	if (payload_ends_ == 0)
		rows.clear_payloads(first);
	else
		for (size_t i = 0; i < slots.size(); i++)
			rows.set_payload(first + i, payload(slots[i]));
}

void
Leaf::read_tail(const Window &window, RowSet &rows) const
{
	const LooseRow format(layout_);
	const bool admits_flags = (window.flags() & low_bits(2 * layout_.axes())) != 0;
	const bool ignores_killed = window.ignores_killed();
	for_each_loose(format, page_, header_.tail_start,
	               [&](const uint8_t *at)
	               {
					   bool is_within = true;
					   for (const size_t axis : window.bounded_axes())
						   is_within &= holds(window.hull(static_cast<int>(axis)),
			                                  load<uint64_t>(at + axis * 8));
					   if ((is_within || (admits_flags && format.flags_at(at) != 0)) &&
		                   !(ignores_killed && format.is_dead_at(at)))
						   format.read(at, rows);
				   });
}

void
Leaf::read_matching(const Window &window, RowSet &rows) const
{
	Slots matches;
	match(window, matches);
	std::array<uint16_t, Limits::kMaxRows> slots;
	size_t count = 0;
	matches.for_each(0, body_rows(),
	                 [&](int slot) { slots[count++] = static_cast<uint16_t>(slot); });
	read({slots.data(), count}, rows);
	read_tail(window, rows);
}

void
Leaf::read_all(RowSet &rows) const
{
	const size_t first = rows.size();
	read_matching(Window(), rows);
	Slots dead;
	find_dead(dead);
	dead.for_each(0, body_rows(), [&](int slot) { rows.set_dead(first + slot); });
}

void
Leaf::read_with_tid(uint64_t wanted, RowSet &rows) const
{
	Slots dead;
	find_dead(dead);
	for (int slot = 0; slot < body_rows(); slot++)
		if (value(layout_.values() + kOffsetLane, slot) == (wanted & 0xffff) && tid(slot) == wanted)
		{
			read({{static_cast<uint16_t>(slot)}}, rows);
			if (dead.has(slot))
				rows.set_dead(rows.size() - 1);
		}

	const LooseRow format(layout_);
	for_each_loose(format, page_, header_.tail_start,
	               [&](const uint8_t *at)
	               {
					   if (format.tid_at(at) == wanted)
						   format.read(at, rows);
				   });
}

void
Leaf::kill_rows(PageStore &store, std::span<const uint64_t> tids) const
{
	// Most rows are ruled out by a few bits of their TIDs.
	std::bitset<256> endings;
	for (const uint64_t one : tids)
		endings.set(one % endings.size());

	std::map<size_t, uint8_t> changes;
	const auto set_bit = [&](size_t at, uint8_t bit)
	{
		if ((page_.bytes[at] & bit) == 0)
			changes.try_emplace(at, page_.bytes[at]).first->second |= bit;
	};
	for (int slot = 0; slot < body_rows(); slot++)
		if (endings[value(layout_.values() + kOffsetLane, slot) % endings.size()] &&
		    std::ranges::binary_search(tids, tid(slot)))
			set_bit(killed_bits_ + slot / 8, 1 << slot % 8);

	const LooseRow format(layout_);
	for_each_loose(format, page_, header_.tail_start,
	               [&](const uint8_t *at)
	               {
					   if (std::ranges::binary_search(tids, format.tid_at(at)))
						   set_bit(at - page_.bytes.data() + format.dead_byte(),
			                       LooseRow::kDeadBit);
				   });

	std::vector<Patch> patches;
	patches.reserve(changes.size());
	for (const auto &[at, byte] : changes)
		patches.push_back({at, {&byte, 1}});
	for (size_t first = 0; first < patches.size(); first += PageStore::kMaxPatches)
		store.patch(page_,
		            {&patches[first], std::min(PageStore::kMaxPatches, patches.size() - first)});
}

} // namespace bvtree
