// Brings one axis, whatever its unit, onto a scale that all axes share.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "core/keys/extent.h"
#include "core/keys/row_set.h"

namespace bvtree
{

// A monotonic map from coordinates to offsets, under which the rows that it was
// fitted to lie in [-1, 1).  Any map is correct; a poor one only costs speed.
// It is stored in the metapage as it is.
class AxisMap
{
public:
	// No offset is larger than two to this power.
	static constexpr int kMaxExponent = 1000;

	AxisMap() = default;
	explicit AxisMap(BvtAxisKind kind) : kind_(kind) {}

	// Follows the sample's quantiles, so that a skewed column is cut as evenly as any.
	// The first cuts part a value that most rows have from the rare ones.
	void fit_alone(std::vector<uint64_t> sample);

	// Gives axes in one unit the same linear scale, so that cells are cubes.  The
	// fitted range has `room` times the volume that the samples need.
	static void fit_together(std::span<AxisMap> maps, std::span<std::vector<uint64_t>> samples,
	                         double room);

	double offset(uint64_t coordinate) const
	{
		const double value = value_of(coordinate);
		const double raw = is_linear_ != 0 ? (value - knots_[0]) * scale_ : interpolate(value);
		return std::clamp(raw, -kMaxOffset, kMaxOffset);
	}

	// A coordinate whose offset is near the given one.
	uint64_t near(double offset) const;

	// Exactly the coordinates for which from <= offset * factor < to.
	Span coordinates_between(double factor, double from, double to) const;

	// That of a linear map.
	double slope() const { return scale_; }

	// Is this a map that a fit could have made?
	bool is_sound() const;

private:
	static constexpr int kSegments = 16;
	static constexpr double kMaxOffset = 0x1p1000;

	// Finite, and small enough for differences to be finite too.
	double value_of(uint64_t coordinate) const
	{
		if (kind_ == BVT_INTEGER)
			return coordinate >= origin_ ? static_cast<double>(coordinate - origin_)
			                             : -static_cast<double>(origin_ - coordinate);
		return finite_real(coordinate);
	}

	uint64_t coordinate_of(double value) const;
	double interpolate(double value) const;
	std::vector<double> bulk_of(std::vector<uint64_t> &sample);

	uint32_t kind_ = BVT_REAL;
	uint32_t is_linear_ = 1;
	uint64_t origin_ = BVT_SIGN_BIT; // integers are measured from here, to stay exact
	double scale_ = 1;               // the slope of a linear map, or beyond the outer knots
	std::array<double, kSegments + 1> knots_{}; // a linear map has only its centre
};

// A map for each axis of a row layout.
class AxisMaps
{
public:
	// Takes the stored maps, or with none uses defaults.
	void reset(const RowLayout &row_layout, Bytes stored = {});

	// Axes for which the sample has no value get the default.  `room` is for the first unit.
	void fit(const RowLayout &row_layout, const RowSet &sample, double room = 1);

	const AxisMap &operator[](int axis) const { return maps_[axis]; }
	Bytes bytes() const
	{
		return {reinterpret_cast<const uint8_t *>(maps_.data()), maps_.size() * sizeof(AxisMap)};
	}

private:
	std::vector<AxisMap> maps_;
};

} // namespace bvtree
