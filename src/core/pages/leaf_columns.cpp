// Searching and reading a leaf's body a column at a time, without making rows of it.
#include "core/pages/leaf.h"

namespace bvtree
{

namespace
{

// With more of a list's spans in a leaf than this, looking each row up is quicker.
constexpr size_t kMaxSpansByKernel = 12;

constexpr int
words_for(int slots)
{
	return (slots + 63) / 64;
}

} // namespace

void
Leaf::read_lane(int lane, std::span<const uint16_t> slots, uint64_t *to) const
{
	if (slots.empty())
		return;
	const Lane how = lanes_[lane];
	const uint8_t *fine = page_.bytes.data() + how.fine;
	const uint8_t *coarse = page_.bytes.data() + how.coarse;
	const uint64_t mask = low_bits(how.fine_bits);
	const auto unpack = [&](auto offset_at)
	{
		for (const size_t slot : slots)
			*to++ = how.base + offset_at(slot);
	};
	const auto low = [=](size_t slot) { return field(fine, slot, how.fine_bits, mask); };
	const auto high = [=](size_t slot) { return uint64_t{load<uint16_t>(coarse + slot * 2)}; };

	if (how.coarse == 0 && how.fine_bits == 0)
		std::fill_n(to, slots.size(), how.base);
	else if (how.coarse == 0 && how.shift == 0)
		unpack(low);
	else if (how.coarse == 0)
		unpack([&](size_t slot) { return low(slot) << how.shift; });
	else if (how.fine_bits == 0)
		unpack([&](size_t slot) { return high(slot) << how.shift; });
	else
		unpack([&](size_t slot) { return (high(slot) << how.fine_bits | low(slot)) << how.shift; });
}

void
Leaf::copy_lane(int lane, LaneCopy &copy) const
{
	if (body_rows() == 0)
		return;
	const Lane &how = lanes_[lane];
	const uint8_t *first = page_.bytes.data() + how.fine;
	copy.base_ = how.base;
	copy.shift_ = how.shift;
	copy.bits_ = how.fine_bits;
	copy.bytes_.assign(first,
	                   first + Packing::fine_size(body_rows(), how.fine_bits) + sizeof(uint64_t));
}

bool
Leaf::has_payloads() const
{
	return payload_ends_ != 0 &&
	       load<uint16_t>(&page_.bytes[payload_ends_ + (body_rows() - 1) * sizeof(uint16_t)]) != 0;
}

// Removes the slots whose coordinates lie outside the span, given that their cells meet it.
// Only the cells that the span's ends cut through are in doubt.
void
Leaf::settle_span(int axis, Span span, Slots &slots) const
{
	const kernels::CoarseColumn column = coarse(axis);
	const int rows = body_rows();
	if (column.cells == nullptr)
		return;
	const auto settle_cell = [&](uint64_t end)
	{
		const auto cell = static_cast<uint16_t>((end - column.base) >> column.shift);
		const uint64_t first = column.base + (uint64_t{cell} << column.shift);
		if (holds(span, first) && column.reach <= span.hi - first)
			return;
		Slots doubtful = slots;
		kernels::keep_within(column.cells, rows, cell, cell, doubtful.words);
		doubtful.for_each(0, rows,
		                  [&](int slot)
		                  {
							  const uint64_t is_out = holds(span, value(axis, slot)) ? 0 : 1;
							  slots.words[slot / 64] &= ~(is_out << (slot % 64));
						  });
	};
	settle_cell(span.lo);
	if ((span.lo - column.base) >> column.shift != (span.hi - column.base) >> column.shift)
		settle_cell(span.hi);
}

// Removes the slots that match() has let through, but that the window does not admit on this axis.
void
Leaf::settle_axis(const Window &window, int axis, Slots &slots) const
{
	const int rows = body_rows();
	const Span hull = window.hull_within(axis, extent(axis));
	std::span<const Span> spans = window.spans(axis);
	spans = {std::ranges::partition_point(spans, [&](Span one) { return one.hi < hull.lo; }),
	         spans.end()};
	spans = {spans.begin(),
	         std::ranges::partition_point(spans, [&](Span one) { return one.lo <= hull.hi; })};

	const bool has_flags = (flags() & BVT_FLAGS(axis)) != 0;
	if (has_flags || spans.size() > kMaxSpansByKernel)
		slots.for_each(
			0, rows,
			[&](int slot)
			{
				const uint64_t flag = has_flags ? flags(slot) & BVT_FLAGS(axis) : 0;
				const uint64_t at = value(axis, slot);
				if (flag != 0 ? (flag & window.flags()) == 0 : !window.meets(axis, {at, at}))
					slots.remove(slot);
			});
	else if (spans.size() == 1)
		settle_span(axis, hull, slots);
	else
	{
		const kernels::CoarseColumn column = coarse(axis);
		const auto cell_of = [&](uint64_t at)
		{ return static_cast<uint16_t>((at - column.base) >> column.shift); };
		Slots found{};
		for (const Span whole : spans)
		{
			const Span span = intersection(whole, hull);
			Slots part = slots;
			kernels::keep_within(column.cells, rows, cell_of(span.lo), cell_of(span.hi),
			                     part.words);
			settle_span(axis, span, part);
			for (int word = 0; word < words_for(rows); word++)
				found.words[word] |= part.words[word];
		}
		slots = found;
	}
}

void
Leaf::match_exactly(const Window &window, Slots &slots) const
{
	slots = {};
	match(window, slots);
	const std::span words(slots.words, words_for(body_rows()));
	for (const int axis : window.bounded_axes())
		if (std::ranges::any_of(words, [](uint64_t word) { return word != 0; }))
			settle_axis(window, axis, slots);
}

} // namespace bvtree
