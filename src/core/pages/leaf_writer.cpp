#include "core/pages/leaf_writer.h"

namespace bvtree
{

namespace
{

uint64_t
null_flag(const Layout &layout, int lane)
{
	return lane < layout.axes() ? BVT_NULL_FLAG(lane) : 0;
}

// Writes fields of equal width, low bits first.
class FieldWriter
{
public:
	explicit FieldWriter(uint8_t *to) : to_(to) {}

	// May write eight bytes past the last field.
	void put(uint64_t field, int bits)
	{
		pending_ |= field << pending_bits_;
		store(to_, reorder<std::endian::little>(pending_));
		const int whole_bytes = (pending_bits_ + bits) / 8;
		to_ += whole_bytes;
		pending_ = whole_bytes == 8 ? 0 : pending_ >> (8 * whole_bytes);
		pending_bits_ = (pending_bits_ + bits) % 8;
	}

private:
	uint8_t *to_;
	uint64_t pending_ = 0;
	int pending_bits_ = 0;
};

// Writes the packings, the killed bits and the columns over zeros, and returns their end.
uint8_t *
write_lanes(const Layout &layout, const Measure &measure, const RowSet &rows, Selection selection,
            uint8_t *to)
{
	const int lanes = layout.values() + kTrailingLanes;
	uint8_t *const killed_bits = to + lanes * Packing::kStoredSize;
	for (size_t slot = 0; slot < selection.size() && has_killed_bits(layout); slot++)
		killed_bits[slot / 8] |= (rows.is_dead(selection[slot]) ? 1 : 0) << slot % 8;

	uint8_t *coarse = killed_bits + killed_bits_size(layout, selection.size());
	uint8_t *fine = coarse;
	for (int axis = 0; axis < layout.axes(); axis++)
		fine += measure.packing(axis).has_coarse(true) ? selection.size() * sizeof(uint16_t) : 0;

	for (int lane = 0; lane < lanes; lane++, to += Packing::kStoredSize)
	{
		const Packing packing = measure.packing(lane);
		store(to, packing.base);
		to[8] = static_cast<uint8_t>(packing.shift);
		to[9] = static_cast<uint8_t>(packing.width);
		if (packing.width == 0)
			continue;

		const bool is_axis = lane < layout.axes();
		const int bits = packing.fine_bits(is_axis);
		const uint64_t null = null_flag(layout, lane);
		FieldWriter writer(fine);
		for (const uint32_t row : selection)
		{
			const uint64_t *values = rows.lanes(row);
			const bool is_null = (values[layout.values() + kFlagsLane] & null) != 0;
			const uint64_t offset = is_null ? 0 : (values[lane] - packing.base) >> packing.shift;
			writer.put(offset & low_bits(bits), bits);
			if (is_axis)
			{
				store(coarse, static_cast<uint16_t>(offset >> bits));
				coarse += sizeof(uint16_t);
			}
		}
		fine += Packing::fine_size(selection.size(), bits);
	}
	return fine;
}

void
write_payloads(const RowSet &rows, Selection selection, uint8_t *ends)
{
	uint8_t *const first = ends + selection.size() * sizeof(uint16_t);
	uint8_t *to = first;
	for (const uint32_t row : selection)
	{
		to = std::copy_n(rows[row].payload, rows[row].payload_size, to);
		store(ends, static_cast<uint16_t>(to - first));
		ends += sizeof(uint16_t);
	}
}

} // namespace

void
Measure::reset(const Layout &layout)
{
	layout_ = &layout;
	lanes_.assign(layout.values() + kTrailingLanes, Lane());
	rows_ = payload_bytes_ = 0;
}

void
Measure::add(const RowSet &rows, Selection selection)
{
	const int flags_lane = layout_->values() + kFlagsLane;
	for (size_t lane = 0; lane < lanes_.size(); lane++)
	{
		const uint64_t null = null_flag(*layout_, static_cast<int>(lane));
		Lane seen = lanes_[lane];
		for (const uint32_t row : selection)
		{
			const uint64_t value = rows.lanes(row)[lane];
			if ((rows.lanes(row)[flags_lane] & null) == 0)
				seen = {hull(seen.span, {value, value}), seen.any | value, seen.all & value};
		}
		lanes_[lane] = seen;
	}
	rows_ += selection.size();
	if (layout_->row_layout.has_payload != 0)
		for (const uint32_t row : selection)
			payload_bytes_ += rows[row].payload_size;
}

void
Measure::add(const Measure &other)
{
	for (size_t lane = 0; lane < lanes_.size(); lane++)
	{
		const Lane &a = lanes_[lane];
		const Lane &b = other.lanes_[lane];
		lanes_[lane] = {hull(a.span, b.span), a.any | b.any, a.all & b.all};
	}
	rows_ += other.rows_;
	payload_bytes_ += other.payload_bytes_;
}

Packing
Measure::packing(int lane) const
{
	const Lane &seen = lanes_[lane];
	if (seen.span.lo >= seen.span.hi)
		return {seen.span.hi, 0, 0};
	const int shift = std::countr_zero(seen.any ^ seen.all);
	return {seen.span.lo, shift,
	        static_cast<int>(std::bit_width((seen.span.hi - seen.span.lo) >> shift))};
}

size_t
Measure::size() const
{
	size_t size = sizeof(LeafHeader);
	if (rows_ == 0)
		return size;
	size += killed_bits_size(*layout_, rows_);
	for (int lane = 0; lane < static_cast<int>(lanes_.size()); lane++)
	{
		const Packing how = packing(lane);
		const bool is_axis = lane < layout_->axes();
		size += Packing::kStoredSize + Packing::fine_size(rows_, how.fine_bits(is_axis)) +
		        (how.has_coarse(is_axis) ? rows_ * sizeof(uint16_t) : 0);
	}
	return size +
	       (layout_->row_layout.has_payload != 0 ? rows_ * sizeof(uint16_t) + payload_bytes_ : 0);
}

double
Measure::fill() const
{
	return std::max(static_cast<double>(size()) / static_cast<double>(layout_->capacity),
	                static_cast<double>(rows_) / layout_->limits.leaf_rows);
}

double
packed_fill(const Layout &layout, const RowSet &rows, Selection selection)
{
	Measure measure;
	measure.reset(layout);
	measure.add(rows, selection);
	return measure.fill();
}

size_t
max_payload(const Layout &layout)
{
	// The same in every format: the spare word has room for the killed bits too.
	const Layout first{layout.row_layout, layout.capacity, layout.limits, 1};
	const size_t overhead =
		sizeof(LeafHeader) + (layout.values() + kTrailingLanes) * Packing::kStoredSize;
	return (layout.capacity - overhead) / 2 - LooseRow(first).fixed_size() - sizeof(uint64_t);
}

std::optional<Image>
pack_leaf(const Layout &layout, uint32_t version, const RowSet &rows, Selection selection,
          double max_fill)
{
	Measure measure;
	measure.reset(layout);
	measure.add(rows, selection);
	if (measure.fill() > max_fill)
		return std::nullopt;

	const size_t size = measure.size();
	Image image(size + sizeof(uint64_t));
	store(image.data(),
	      LeafHeader{{PageKind::kLeaf, 0, static_cast<uint16_t>(selection.size()), version},
	                 measure.flags(),
	                 static_cast<uint16_t>(size),
	                 {}});
	if (!selection.empty())
	{
		uint8_t *end = write_lanes(layout, measure, rows, selection, &image[sizeof(LeafHeader)]);
		if (layout.row_layout.has_payload != 0)
			write_payloads(rows, selection, end);
	}
	image.resize(size);
	return image;
}

Image
pack_part(const Layout &layout, uint32_t version, const RowSet &rows, Selection selection,
          size_t body_rows)
{
	if (std::optional<Image> packed = pack_leaf(layout, version, rows, selection))
		return std::move(*packed);

	std::vector<uint32_t> body;
	std::copy_if(selection.begin(), selection.end(), std::back_inserter(body),
	             [&](uint32_t row) { return row < body_rows; });
	Image image = *pack_leaf(layout, version, rows, body, __builtin_inf());
	const LooseRow format(layout);
	for (const uint32_t row : selection)
		if (row >= body_rows)
		{
			const size_t at = image.size();
			image.resize(at + format.fixed_size() + rows[row].payload_size);
			format.write(rows[row], &image[at]);
			if (rows.is_dead(row))
				image[at + format.dead_byte()] |= LooseRow::kDeadBit;
		}
	return image;
}

Box
box_of(const Layout &layout, const RowSet &rows, Selection selection)
{
	Box box(layout.row_layout);
	for (const uint32_t row : selection)
		box.add(rows[row]);
	return box;
}

} // namespace bvtree
