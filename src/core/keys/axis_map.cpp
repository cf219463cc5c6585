#include "core/keys/axis_map.h"

#include <cmath>
#include <optional>

#include "core/keys/box.h"

namespace bvtree
{

namespace
{

// The slope that spreads `width` over the two units of [-1, 1).
double
scale_for(double width)
{
	return std::clamp(2 / width, 0x1p-1022, 0x1p1020);
}

// Stands in for the width of a sample that has only one value.
double
least_width(double value)
{
	return value == 0 ? 1 : std::abs(value) * 0x1p-20;
}

// Gives each knot the least value of its segment.  The sorted values are halved as evenly as can
// be without parting equal ones.  So a value that most rows have gets a half of the axis to itself,
// and an early cut of the tree sets the rare values apart.
void
place_knots(std::span<const double> values, std::span<double> knots)
{
	if (knots.size() == 1 || values.front() == values.back())
	{
		std::ranges::fill(knots, values.front());
		return;
	}
	const size_t middle = values.size() / 2;
	const auto ties = std::equal_range(values.begin(), values.end(), values[middle]);
	const auto first = static_cast<size_t>(ties.first - values.begin());
	const auto end = static_cast<size_t>(ties.second - values.begin());
	const bool cuts_below = end == values.size() || (first > 0 && middle - first <= end - middle);
	const size_t cut = cuts_below ? first : end;
	place_knots(values.first(cut), knots.first(knots.size() / 2));
	place_knots(values.subspan(cut), knots.subspan(knots.size() / 2));
}

// The first coordinate that passes a monotonic test, searching outward from a guess.
template <class Test>
std::optional<uint64_t>
first_passing(uint64_t guess, Test passes)
{
	uint64_t fails = guess;
	uint64_t found = guess;
	uint64_t step = 1;
	const auto stride = [&](uint64_t room)
	{
		const uint64_t length = std::min(step, room);
		step = std::max(step, step * 4);
		return length;
	};
	if (passes(guess))
		do
		{
			if (fails == 0)
				return 0;
			found = fails;
			fails -= stride(fails);
		} while (passes(fails));
	else
		do
		{
			if (~found == 0)
				return std::nullopt;
			fails = found;
			found += stride(~found);
		} while (!passes(found));

	while (found - fails > 1)
	{
		const uint64_t middle = fails + (found - fails) / 2;
		(passes(middle) ? found : fails) = middle;
	}
	return found;
}

} // namespace

// The sample's values in order, with far outliers drawn in.  Sets the origin.
std::vector<double>
AxisMap::bulk_of(std::vector<uint64_t> &sample)
{
	// The ends of a type stand for "unbounded", and say nothing of its scale.
	std::erase_if(sample,
	              [&](uint64_t at) {
					  return kind_ == BVT_INTEGER ? at == 0 || at == ~uint64_t{0}
		                                          : !std::isfinite(bvt_to_real(at));
				  });
	if (sample.empty())
		return {};
	std::sort(sample.begin(), sample.end());
	if (kind_ == BVT_INTEGER)
		origin_ = sample[sample.size() / 2];

	const size_t outliers = sample.size() / 100;
	const double lo = value_of(sample[outliers]);
	const double hi = value_of(sample[sample.size() - 1 - outliers]);
	const double margin = (hi - lo) / 4;
	std::vector<double> values;
	values.reserve(sample.size());
	for (const uint64_t at : sample)
		values.push_back(std::clamp(value_of(at), lo - margin, hi + margin));
	return values;
}

void
AxisMap::fit_alone(std::vector<uint64_t> sample)
{
	const std::vector<double> values = bulk_of(sample);
	if (values.empty())
		return;
	is_linear_ = 0;
	place_knots(values, std::span(knots_).first(kSegments));
	knots_.back() = values.back();

	// The last segment is open above, and must take in the largest value.
	const double width = knots_.back() - knots_.front();
	const double step = width > 0 ? width / 256 : least_width(knots_.back());
	knots_.back() = std::min(kMaxReal, knots_.back() + step);
	scale_ = scale_for(knots_.back() - knots_.front());
}

void
AxisMap::fit_together(std::span<AxisMap> maps, std::span<std::vector<uint64_t>> samples,
                      double room)
{
	double width = 0;
	double farthest = 0;
	for (size_t axis = 0; axis < maps.size(); axis++)
	{
		// A value that many rows share, such as a stand-in for "unknown", counts once.
		std::ranges::sort(samples[axis]);
		samples[axis].erase(std::unique(samples[axis].begin(), samples[axis].end()),
		                    samples[axis].end());
		const std::vector<double> values = maps[axis].bulk_of(samples[axis]);
		if (values.empty())
			continue;
		maps[axis].knots_[0] = values.front() / 2 + values.back() / 2;
		width = std::max(width, values.back() - values.front());
		farthest = std::max(farthest, std::abs(values.back()));
	}
	if (std::ranges::all_of(samples, [](const auto &sample) { return sample.empty(); }))
		return;
	// The margin is for rows that the sample missed.
	const double margin = 1.0625 * std::pow(room, 1.0 / static_cast<double>(maps.size()));
	const double scale = scale_for(width > 0 ? width * margin : least_width(farthest));
	for (AxisMap &map : maps)
		map.scale_ = scale;
}

double
AxisMap::interpolate(double value) const
{
	if (value < knots_.front())
		return -1 + (value - knots_.front()) * scale_;
	if (value >= knots_.back())
		return 1 + (value - knots_.back()) * scale_;
	int segment = 0;
	for (int step = kSegments / 2; step > 0; step /= 2)
		segment += knots_[segment + step] <= value ? step : 0;
	const double part = (value - knots_[segment]) / (knots_[segment + 1] - knots_[segment]);
	return (segment + part) * (2.0 / kSegments) - 1;
}

uint64_t
AxisMap::coordinate_of(double value) const
{
	if (kind_ != BVT_INTEGER)
		return bvt_from_real(value);
	const auto distance = static_cast<uint64_t>(std::min(std::abs(value), 0x1p63));
	return value < 0 ? origin_ - std::min(distance, origin_)
	                 : origin_ + std::min(distance, ~origin_);
}

uint64_t
AxisMap::near(double offset) const
{
	if (is_linear_ != 0)
		return coordinate_of(knots_[0] + offset / scale_);
	if (offset < -1)
		return coordinate_of(knots_.front() + (offset + 1) / scale_);
	if (offset >= 1)
		return coordinate_of(knots_.back() + (offset - 1) / scale_);
	const double place = (offset + 1) * (kSegments / 2.0);
	const int segment = std::min(static_cast<int>(place), kSegments - 1);
	return coordinate_of(std::lerp(knots_[segment], knots_[segment + 1], place - segment));
}

Span
AxisMap::coordinates_between(double factor, double from, double to) const
{
	const auto first_at = [&](double least)
	{
		return first_passing(near(least / factor),
		                     [&](uint64_t at) { return offset(at) * factor >= least; });
	};
	const std::optional<uint64_t> first = first_at(from);
	const std::optional<uint64_t> beyond = first_at(to);
	if (!first || first == beyond)
		return kNoSpan;
	return {*first, beyond ? *beyond - 1 : kWholeSpan.hi};
}

bool
AxisMap::is_sound() const
{
	return kind_ <= BVT_INTEGER && scale_ > 0 && std::isfinite(scale_) &&
	       std::all_of(knots_.begin(), knots_.end(),
	                   [](double knot) { return std::abs(knot) <= kMaxReal; }) &&
	       (is_linear_ != 0 || std::is_sorted(knots_.begin(), knots_.end()));
}

void
AxisMaps::reset(const RowLayout &row_layout, Bytes stored)
{
	std::vector<AxisMap> maps;
	maps.reserve(row_layout.axes);
	for (int axis = 0; axis < row_layout.axes; axis++)
	{
		maps.push_back(stored.empty()
		                   ? AxisMap(row_layout.kind[axis] == BVT_REAL ? BVT_REAL : BVT_INTEGER)
		                   : load<AxisMap>(&stored[axis * sizeof(AxisMap)]));
		require(maps.back().is_sound(), kMetaBlock, "an axis has an impossible map");
	}
	maps_ = std::move(maps);
}

void
AxisMaps::fit(const RowLayout &row_layout, const RowSet &sample, double room)
{
	reset(row_layout);
	std::vector<std::vector<uint64_t>> columns(row_layout.axes);
	for (size_t i = 0; i < sample.size(); i++)
		for (int axis = 0; axis < row_layout.axes; axis++)
			if ((sample[i].flags & BVT_FLAGS(axis)) == 0)
				columns[axis].push_back(sample[i].values[axis]);

	for (int first = 0; first < row_layout.axes; first = unit_end(row_layout, first))
	{
		const size_t count = unit_end(row_layout, first) - first;
		if (count == 1)
			maps_[first].fit_alone(std::move(columns[first]));
		else
			AxisMap::fit_together({&maps_[first], count}, {&columns[first], count},
			                      first == 0 ? room : 1);
	}
}

} // namespace bvtree
