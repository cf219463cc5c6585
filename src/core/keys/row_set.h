// Rows in memory.
#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "core/base/vocabulary.h"

namespace bvtree
{

// A row is a run of lanes: its coordinates and extras, and then these.
enum TrailingLane
{
	kFlagsLane,
	kBlockLane,
	kOffsetLane,
	kTrailingLanes
};

// A growing array of rows that keeps its memory when cleared.  Adding a row
// invalidates the Rows read from it.
class RowSet
{
public:
	explicit RowSet(const RowLayout &row_layout = {}) { reset(row_layout); }

	void reset(const RowLayout &row_layout)
	{
		values_ = row_layout.axes + row_layout.extras;
		stride_ = values_ + kTrailingLanes + 1;
		clear();
	}

	void clear() { size_ = payload_bytes_ = 0; }
	size_t size() const { return size_; }
	size_t stride() const { return stride_; }
	const uint64_t *lanes(size_t row) const { return &cells_[row * stride_]; }
	uint64_t flags(size_t row) const { return lanes(row)[values_ + kFlagsLane]; }

	Row operator[](size_t row) const
	{
		const uint64_t *trailing = lanes(row) + values_;
		const uint64_t payload = trailing[kTrailingLanes] & ~kDead;
		return {.tid = trailing[kBlockLane] << 16 | (trailing[kOffsetLane] & 0xffff),
		        .flags = trailing[kFlagsLane],
		        .values = lanes(row),
		        .payload = payloads_.data() + (payload >> 16),
		        .payload_size = payload & 0xffff};
	}

	// The numbers of all rows.
	std::vector<uint32_t> all() const
	{
		std::vector<uint32_t> numbers(size_);
		std::iota(numbers.begin(), numbers.end(), 0);
		return numbers;
	}

	// Adds rows for the caller to fill in, lanes and payload.  Returns the first's lanes.
	uint64_t *extend(size_t rows)
	{
		const size_t first = size_ * stride_;
		size_ += rows;
		if (cells_.size() < size_ * stride_)
			cells_.resize(2 * size_ * stride_);
		return cells_.data() + first;
	}

	void set_payload(size_t row, Bytes payload)
	{
		cells_[(row + 1) * stride_ - 1] = payload_bytes_ << 16 | payload.size();
		if (payload.empty())
			return;
		if (payloads_.size() < payload_bytes_ + payload.size())
			payloads_.resize(2 * (payload_bytes_ + payload.size()));
		std::copy(payload.begin(), payload.end(), &payloads_[payload_bytes_]);
		payload_bytes_ += payload.size();
	}

	// Gives this row and all later ones an empty payload.
	void clear_payloads(size_t first)
	{
		for (size_t at = (first + 1) * stride_, end = size_ * stride_, step = stride_; at <= end;
		     at += step)
			cells_[at - 1] = 0;
	}

	// A leaf's killed bits go with its rows.  Set one after the row's payload.
	bool is_dead(size_t row) const { return (cells_[(row + 1) * stride_ - 1] & kDead) != 0; }
	void set_dead(size_t row) { cells_[(row + 1) * stride_ - 1] |= kDead; }

	void add(const Row &row) { put(size_, row); }

	// Replaces a row, or adds one just past the last.
	void put(size_t at, const Row &row)
	{
		uint64_t *trailing =
			std::copy_n(row.values, values_, at == size_ ? extend(1) : &cells_[at * stride_]);
		trailing[kFlagsLane] = row.flags;
		trailing[kBlockLane] = row.tid >> 16;
		trailing[kOffsetLane] = row.tid & 0xffff;
		set_payload(at, {row.payload, row.payload_size});
	}

	void remove_last()
	{
		payload_bytes_ -= (*this)[size_ - 1].payload_size;
		size_--;
	}

	// The other rows keep their order.
	void remove(const std::vector<bool> &goes)
	{
		size_t kept = 0;
		for (size_t row = 0; row < size_; row++)
			if (!goes[row])
				std::memmove(&cells_[kept++ * stride_], lanes(row), stride_ * sizeof(uint64_t));
		size_ = kept;
	}

private:
	static constexpr uint64_t kDead = uint64_t{1} << 63;

	size_t values_ = 0;
	size_t stride_ = 0; // the lanes, and one for the payload's place and size, and kDead
	size_t size_ = 0;
	size_t payload_bytes_ = 0;
	std::vector<uint64_t> cells_;
	std::vector<uint8_t> payloads_;
};

} // namespace bvtree
