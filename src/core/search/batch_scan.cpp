#include "core/search/batch_scan.h"

namespace bvtree
{

BatchScan::TreeWalk &
BatchScan::prepare(size_t tree, const Window &window)
{
	if (!walks_[tree])
		walks_[tree] = std::make_unique<TreeWalk>(forest_.trees()[tree]);
	walks_[tree]->walk.start(window);
	return *walks_[tree];
}

void
BatchScan::start(const Window &window, BvtProjection projection, std::optional<size_t> tree)
{
	// The pages that decide are those that the chosen walk would read first in any case.
	std::array<bool, 2> is_prepared{};
	const auto leaves_met = [&](size_t which)
	{
		is_prepared[which] = true;
		return prepare(which, window).walk.look_ahead();
	};
	const size_t chosen = tree ? *tree : chooser_.for_window(window, leaves_met);
	current_ = is_prepared[chosen] ? walks_[chosen].get() : &prepare(chosen, window);

	projection_ = projection;
	loose_.reset(forest_.layout().row_layout);
	whole_rows_.reset(forest_.layout().row_layout);
	batch_ = {};
	read_leaf();
}

bool
BatchScan::next()
{
	while (read_leaf())
		if (batch_.count > 0)
			return true;
	return false;
}

uint64_t
BatchScan::tid(size_t row) const
{
	if (row >= slot_count_)
		return loose_[wanted_loose_[row - slot_count_]].tid;
	return batch_.blocks[row] << 16 | (offsets_[slots_[row]] & 0xffff);
}

bool
BatchScan::read_leaf()
{
	batch_.count = 0;
	PageLock page;
	if (!current_->walk.next_leaf(Mode::kShare, current_->visit, page))
		return false;
	const Leaf leaf(forest_.layout(), *page);
	select(leaf);
	batch_.leaf = page->block;
	batch_.count = slot_count_ + wanted_loose_.size();
	if (batch_.count > 0)
		unpack(leaf);
	return true;
}

// Finds the leaf's rows that lie in the window, and are this visit's.
void
BatchScan::select(const Leaf &leaf)
{
	const Walk &walk = current_->walk;
	const Visit &visit = current_->visit;
	const bool must_filter = walk.must_filter(visit);

	Leaf::Slots matches;
	leaf.match_exactly(walk.window(), matches);
	uint16_t *end = slots_.data();
	matches.for_each(0, leaf.body_rows(), [&](int slot) { *end++ = static_cast<uint16_t>(slot); });
	slot_count_ = end - slots_.data();
	if (must_filter)
	{
		whole_rows_.clear();
		leaf.read({slots_.data(), std::exchange(slot_count_, 0)}, whole_rows_);
		keep_owned(0, whole_rows_.size());
	}

	loose_.clear();
	wanted_loose_.clear();
	leaf.read_tail(walk.window(), loose_);
	for (uint32_t row = 0; row < loose_.size(); row++)
		if (walk.window().admits(loose_[row]) && (!must_filter || walk.owns(visit, loose_[row])))
			wanted_loose_.push_back(row);
}

// Adds the slots of those of these whole rows that are the visit's.  Rows mostly lie in key
// order, so the region around a run of them can often answer for all, and spare their keys.
void
BatchScan::keep_owned(size_t first, size_t end)
{
	const size_t shortest_run = std::clamp(forest_.layout().limits.leaf_rows / 2, 2, 12);
	const Walk &walk = current_->walk;
	if (end - first < shortest_run)
	{
		for (size_t row = first; row < end; row++)
			if (walk.owns(current_->visit, whole_rows_[row]))
				slots_[slot_count_++] = slots_[row];
		return;
	}
	Box box(forest_.layout().row_layout);
	for (size_t row = first; row < end; row++)
		box.add(whole_rows_[row]);
	const Cover cover = walk.cover(current_->visit, current_->tree.keys().region_around(box, 64));
	if (cover == Cover::kSome)
	{
		keep_owned(first, (first + end) / 2);
		keep_owned((first + end) / 2, end);
	}
	for (size_t row = first; cover == Cover::kAll && row < end; row++)
		slots_[slot_count_++] = slots_[row];
}

void
BatchScan::unpack(const Leaf &leaf)
{
	const int values = forest_.layout().values();
	const bool has_flags =
		leaf.flags() != 0 ||
		std::ranges::any_of(wanted_loose_, [&](uint32_t row) { return loose_.flags(row) != 0; });
	const uint64_t wanted =
		(projection_.values | (has_flags ? projection_.values_if_flagged : 0)) & low_bits(values);
	const size_t size = (std::popcount(wanted) + 2) * batch_.count;
	if (cells_.size() < size)
		cells_.resize(2 * size);

	uint64_t *to = cells_.data();
	const auto column_of = [&](int lane)
	{
		const uint64_t *column = to;
		leaf.read_lane(lane, {slots_.data(), slot_count_}, to);
		to += slot_count_;
		for (const uint32_t row : wanted_loose_)
			*to++ = loose_.lanes(row)[lane];
		return column;
	};
	for (uint64_t left = wanted; left != 0; left &= left - 1)
		batch_.values[std::countr_zero(left)] = column_of(std::countr_zero(left));
	batch_.flags = has_flags ? column_of(values + kFlagsLane) : nullptr;
	batch_.blocks = column_of(values + kBlockLane);
	leaf.copy_lane(values + kOffsetLane, offsets_);
	if (projection_.payloads)
		unpack_payloads(leaf);
}

void
BatchScan::unpack_payloads(const Leaf &leaf)
{
	batch_.payloads = nullptr;
	if (!leaf.has_payloads() && std::ranges::all_of(wanted_loose_, [&](uint32_t row)
	                                                { return loose_[row].payload_size == 0; }))
		return;

	payloads_.clear();
	payload_bytes_.clear();
	for (const int slot : std::span(slots_).first(slot_count_))
	{
		const Bytes payload = leaf.has_payloads() ? leaf.payload(slot) : Bytes();
		payload_bytes_.insert(payload_bytes_.end(), payload.begin(), payload.end());
		payloads_.push_back({nullptr, payload.size()});
	}
	const uint8_t *at = payload_bytes_.data();
	for (BvtPayload &payload : payloads_)
		payload.bytes = std::exchange(at, at + payload.size);
	for (const uint32_t row : wanted_loose_)
		payloads_.push_back({loose_[row].payload, loose_[row].payload_size});
	batch_.payloads = payloads_.data();
}

} // namespace bvtree
