#include "support/rows.h"

#include <cfloat>
#include <cmath>
#include <numeric>

#include "core/pages/leaf_writer.h"

namespace bvtree::testing
{

uint64_t
Random::coordinate(int kind)
{
	constexpr double kReals[] = {0, 1, 0.5, DBL_MAX, DBL_MIN, DBL_TRUE_MIN, INFINITY, NAN};

	const bool is_negative = chance(0.5);
	if (kind == BVT_INTEGER)
	{
		const uint64_t size = chance(0.1) ? INT64_MAX - below(2) : word() >> (1 + below(63));
		return bvt_from_integer(static_cast<int64_t>(is_negative ? ~size : size));
	}
	const int reach = chance(0.5) ? 1024 : 8;
	const double mantissa = unit();
	const double size = chance(0.2) ? kReals[below(std::size(kReals))]
	                                : std::ldexp(mantissa, below(2 * reach) - reach);
	return bvt_from_real(is_negative ? -size : size);
}

RowLayout
parse_row_layout(const std::string &letters)
{
	RowLayout row_layout{};
	for (const char letter : letters)
		if (letter == '+')
			row_layout.extras++;
		else if (letter == '*')
			row_layout.has_payload = 1;
		else
		{
			row_layout.box_axis = letter == 'B' ? row_layout.axes : row_layout.box_axis;
			row_layout.kind[row_layout.axes] =
				letter == 'I' || letter == 'i' ? BVT_INTEGER : BVT_REAL;
			row_layout.joined[row_layout.axes++] = letter == 'r' || letter == 'i' ? 1 : 0;
		}
	if (letters.find('B') != std::string::npos)
		row_layout.box_dimensions =
			(unit_end(row_layout, row_layout.box_axis) - row_layout.box_axis) / 2;
	return row_layout;
}

const char *
name_of(Pattern pattern)
{
	constexpr const char *kNames[kPatterns] = {"uniform",  "diagonal",   "spiral",
	                                           "clusters", "duplicates", "magnitudes"};
	return kNames[static_cast<int>(pattern)];
}

OwnedRow::OwnedRow(const RowLayout &row_layout, const Row &row)
	: tid(row.tid), flags(row.flags),
	  values(row.values, row.values + row_layout.axes + row_layout.extras),
	  payload(row.payload, row.payload + row.payload_size)
{
	for (int axis = 0; axis < row_layout.axes; axis++)
		if ((flags & BVT_NULL_FLAG(axis)) != 0)
			values[axis] = 0;
}

RowSource::RowSource(const Layout &layout, Pattern first_pattern, uint64_t seed)
	: pattern(first_pattern), layout_(layout), random_(seed)
{
	constexpr double kScales[] = {1, 180, 1e-30, 1e60};
	scale_ = kScales[random_.below(std::size(kScales))];
	// An odd step never repeats a TID.
	tid_step_ = random_.chance(0.7) ? 1 : random_.word() | 1;
}

uint64_t
RowSource::coordinate(int axis, int cluster)
{
	const int kind = layout_.row_layout.kind[axis];
	const auto count = static_cast<double>(count_);
	double value = 0;
	switch (pattern)
	{
		case Pattern::kUniform:
			value = 2 * random_.unit() - 1;
			break;
		case Pattern::kDiagonal:
			value = count / 1024;
			break;
		case Pattern::kSpiral:
			value = 0.3 + std::exp(-std::fmod(count, 2000) / 80) * std::cos(count + 1.5 * axis);
			break;
		case Pattern::kClusters:
			value = std::sin(cluster * 7.0 + axis) + std::ldexp(random_.unit(), -4 * cluster);
			break;
		case Pattern::kDuplicates:
			value = std::max(0, cluster - 5 + axis % 2);
			break;
		case Pattern::kMagnitudes:
			return random_.coordinate(kind);
	}
	return kind == BVT_INTEGER ? bvt_from_integer(std::llround(value * (scale_ > 1 ? 1e15 : 1e3)))
	                           : bvt_from_real(value * scale_);
}

// Most boxes are small beside the space, and some are points.  The others keep their wild corners.
void
RowSource::give_extent(OwnedRow &row)
{
	const RowLayout &row_layout = layout_.row_layout;
	if (row_layout.box_dimensions == 0 ||
	    random_.chance(pattern == Pattern::kMagnitudes ? 0.5 : 0.02))
		return;
	const double size = random_.chance(0.2) ? 0 : std::ldexp(scale_, -3 - random_.below(20));
	for (int axis = row_layout.box_axis; axis < row_layout.box_axis + row_layout.box_dimensions;
	     axis++)
		row.values[axis + row_layout.box_dimensions] =
			bvt_from_real(bvt_to_real(row.values[axis]) + size * random_.unit());
}

// A column's axes are flagged together.
void
RowSource::flag(OwnedRow &row)
{
	const double rate = pattern == Pattern::kMagnitudes ? 0.1
	                    : pattern == Pattern::kClusters ? 0.01
	                                                    : 0;
	for (int first = 0; first < layout_.axes(); first = unit_end(layout_.row_layout, first))
		if (random_.chance(rate))
		{
			const bool is_null = random_.chance(0.5);
			for (int axis = first; axis < unit_end(layout_.row_layout, first); axis++)
			{
				row.flags |= is_null ? BVT_NULL_FLAG(axis) : BVT_ODD_FLAG(axis);
				row.values[axis] = random_.word();
			}
		}
}

OwnedRow
RowSource::next()
{
	OwnedRow row;
	row.tid = ++count_ * tid_step_ & low_bits(48);
	const int cluster = random_.below(8);
	for (int axis = 0; axis < layout_.axes(); axis++)
		row.values.push_back(coordinate(axis, cluster));
	give_extent(row);
	for (int extra = 0; extra < layout_.row_layout.extras; extra++)
		row.values.push_back(random_.chance(0.02) ? random_.word() : count_);
	flag(row);

	if (layout_.row_layout.has_payload != 0)
	{
		const size_t most = max_payload(layout_);
		row.payload.resize(random_.chance(0.02)  ? most
		                   : random_.chance(0.1) ? random_.below(most)
		                                         : random_.below(20));
		std::iota(row.payload.begin(), row.payload.end(), static_cast<uint8_t>(count_));
	}
	return row;
}

} // namespace bvtree::testing
