// Packing rows into a leaf.
#pragma once

#include <optional>

#include "core/pages/leaf.h"

namespace bvtree
{

// The rows of a RowSet that a page is to hold, in order.
using Selection = std::span<const uint32_t>;

// Knows enough of some rows to tell how large a body they would make.
class Measure
{
public:
	void reset(const Layout &layout);
	void add(const RowSet &rows, Selection selection);
	void add(const Measure &other);

	size_t rows() const { return rows_; }
	uint64_t flags() const { return lanes_[layout_->values() + kFlagsLane].any; }
	Packing packing(int lane) const;
	size_t size() const;

	// The share of a page that they would take: more than 1 if they do not fit.
	double fill() const;

private:
	struct Lane
	{
		Span span = kNoSpan;
		uint64_t any = 0;            // the bits that some value has
		uint64_t all = ~uint64_t{0}; // the bits that every value has
	};

	const Layout *layout_ = nullptr;
	std::vector<Lane> lanes_;
	size_t rows_ = 0;
	size_t payload_bytes_ = 0;
};

double packed_fill(const Layout &layout, const RowSet &rows, Selection selection);

// The longest payload that a row may have.  Any two rows fit in a leaf.
size_t max_payload(const Layout &layout);

// A leaf with all the rows in its body, if that fills no more than `max_fill`.
std::optional<Image> pack_leaf(const Layout &layout, uint32_t version, const RowSet &rows,
                               Selection selection, double max_fill = 1);

// A leaf with some of another leaf's rows, of which the first `body_rows` were
// in its body.  This always fits: one far row can widen a column for all, so
// the loose rows stay loose if they must.
Image pack_part(const Layout &layout, uint32_t version, const RowSet &rows, Selection selection,
                size_t body_rows);

Box box_of(const Layout &layout, const RowSet &rows, Selection selection);

} // namespace bvtree
