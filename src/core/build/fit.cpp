// Where points are evenly spread, all cells of one size hold about as many.  If that is just too
// many for a leaf, every leaf ends half full, and no choice of regions can help.  But the grid's
// scale is free, so it is stretched until the cells of some size nearly fill a leaf.
#include "core/build/fit.h"

#include <cmath>

#include "core/change/cut.h"
#include "core/pages/leaf_writer.h"

namespace bvtree
{

namespace
{

// Density and row size are measured on runs of this many neighbours in key order.
constexpr size_t kRun = 16;
constexpr size_t kMinRuns = 32;

// The share of a leaf that one cell's rows should fill.  The rest allows for chance, and for errors
// in the estimate.
constexpr double kAim = 0.88;

double
median_of(std::vector<double> values)
{
	const auto middle = values.begin() + static_cast<ptrdiff_t>(values.size() / 2);
	std::nth_element(values.begin(), middle, values.end());
	return *middle;
}

// The size of packed rows, without the page's header or the rounding of its columns to bytes.
double
bits_per_row(const Layout &layout, const RowSet &sample, Selection run)
{
	Measure measure;
	measure.reset(layout);
	measure.add(sample, run);
	double bits = 0;
	for (int lane = 0; lane < layout.values() + kTrailingLanes; lane++)
		bits += measure.packing(lane).width;
	if (layout.row_layout.has_payload != 0)
		for (const uint32_t row : run)
			bits += 8.0 * static_cast<double>(sample[row].payload_size + sizeof(uint16_t)) / kRun;
	return bits;
}

// The factor, from 1 to 2, by which the first unit's cells should grow in volume.
double
room_for_full_leaves(const Layout &layout, BvtKeyOrder order, const RowSet &sample, double share,
                     double fill)
{
	const RowLayout &row_layout = layout.row_layout;
	if (unit_end(row_layout, 0) == 1 ||
	    (row_layout.box_dimensions > 0 && row_layout.box_axis == 0) ||
	    sample.size() < kRun * kMinRuns)
		return 1;
	AxisMaps maps;
	maps.fit(row_layout, sample);
	KeySpace keys;
	keys.reset(layout, maps, order);
	const std::vector<uint32_t> sorted = SortedRows(layout, keys, sample).order();

	// The difference of two keys, read as numbers, is the volume that lies between them.
	std::vector<double> volumes;
	std::vector<double> sizes;
	const auto head = [&](size_t at)
	{ return Prefix(keys.key_of(sample[sorted[at]], 64)).words[0]; };
	for (size_t first = 0; first + kRun < sorted.size(); first += kRun)
	{
		volumes.push_back(static_cast<double>(head(first + kRun) - head(first)));
		sizes.push_back(bits_per_row(layout, sample, std::span(sorted).subspan(first, kRun)));
	}
	const double run_rows = kRun / share;
	const double run_bits = std::max(1.0, median_of(sizes));
	const double page_bits = 8 * static_cast<double>(2 * max_payload(layout));

	// In half the volume, a row takes one bit less.
	const double bits = std::max(1.0, run_bits - std::log2(run_rows * run_bits / page_bits));
	const double leaf_rows = fill * std::min<double>(page_bits / bits, layout.limits.leaf_rows);
	const double volume = median_of(volumes) / run_rows * kAim * leaf_rows;
	return volume >= 1 ? volume / std::exp2(std::floor(std::log2(volume))) : 1;
}

} // namespace

void
fit_to_sample(Forest &forest, const RowSet &sample, double share, double fill)
{
	const Layout &layout = forest.layout();
	const double sure_to_fit = share < 1 ? fill * share / 2 : fill;
	if (packed_fill(layout, sample, sample.all()) <= sure_to_fit || sample.size() < 2)
		return;
	const double room =
		room_for_full_leaves(layout, forest.trees().front().keys().order(), sample, share, fill);
	{
		const PageLock meta(forest.store(), kMetaBlock, Mode::kExclusive);
		const Image image = forest.fitted_meta(*meta, sample, room);
		forest.store().rewrite({{{&*meta, image}}});
	}
	forest.reload();
}

} // namespace bvtree
