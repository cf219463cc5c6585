#include "support/queries.h"

#include <cmath>

namespace bvtree::testing
{

namespace
{

// Without terms, the distance is the first coordinate itself, and may be negative.
double
distance_to_box(const BvtMetric *metric, const Span *box)
{
	if (metric->nterms == 0)
	{
		const uint64_t lo = box[metric->axis].lo;
		if (static_cast<const RowLayout *>(metric->arg)->kind[metric->axis] == BVT_INTEGER)
			return static_cast<double>(bvt_to_integer(lo));
		return bvt_to_real(std::max(lo, bvt_from_real(-INFINITY)));
	}

	long double sum = 0; // squares neither overflow nor vanish in it
	for (const BvtTerm &term : std::span(metric->terms, metric->nterms))
	{
		const double lo = bvt_to_real(box[term.lo_axis].lo);
		const double hi = bvt_to_real(box[term.hi_axis].hi);
		const long double gap = term.weight * std::max(lo > term.hi ? lo - term.hi : 0,
		                                               term.lo > hi ? term.lo - hi : 0);
		sum = metric->norm == BVT_NORM_MAX   ? std::max(sum, gap)
		      : metric->norm == BVT_NORM_SUM ? sum + gap
		                                     : sum + gap * gap;
	}
	return static_cast<double>(metric->norm == BVT_NORM_EUCLID ? std::sqrt(sum) : sum);
}

// Weaker terms are always sound.
void
halve_weights(BvtMetric *metric, const Span *)
{
	for (BvtTerm &term : std::span(metric->terms, metric->nterms))
		term.weight /= 2;
}

BvtMetric
random_metric(const RowLayout &row_layout, Random &random, const Landmarks &landmark)
{
	constexpr double kOddBounds[] = {0, INFINITY, NAN};

	BvtMetric metric{};
	metric.axis = random.below(row_layout.axes);
	while (row_layout.joined[metric.axis] != 0)
		metric.axis--;
	metric.norm = static_cast<BvtNorm>(random.below(3));
	metric.odd_bound = kOddBounds[random.below(std::size(kOddBounds))];
	metric.bound = distance_to_box;
	metric.localize = random.chance(0.1) ? halve_weights : nullptr;
	metric.arg = &row_layout;
	if (row_layout.kind[metric.axis] == BVT_INTEGER || random.chance(0.1))
		return metric;

	// A column with an even number of axes can stand for a box's two corners.
	const int axes = unit_end(row_layout, metric.axis) - metric.axis;
	metric.nterms = axes % 2 == 0 && random.chance(0.25) ? axes / 2 : axes;
	const bool has_extent = random.chance(0.2);
	for (int i = 0; i < metric.nterms; i++)
	{
		const int axis = metric.axis + i;
		const uint64_t a = landmark(axis);
		const uint64_t b = has_extent ? landmark(axis) : a;
		metric.terms[i] = {axis, axis + axes - metric.nterms, bvt_to_real(std::min(a, b)),
		                   bvt_to_real(std::max(a, b)),
		                   random.chance(0.8)   ? 1
		                   : random.chance(0.5) ? 0.25
		                                        : 0x1p20};
	}
	return metric;
}

} // namespace

RandomWindow::RandomWindow(const RowLayout &row_layout) : axes_(row_layout.axes)
{
	window_.flags = ~uint64_t{0};
	for (BvtWindowAxis &part : window_.axis)
		part.hull = kWholeSpan;
}

void
RandomWindow::narrow(Random &random, const Landmarks &landmark)
{
	const double rate = random.chance(0.3) ? 1 : 1.5 / axes_;
	for (int axis = 0; axis < axes_; axis++)
	{
		if (!random.chance(rate))
			continue;
		window_.flags &= ~BVT_FLAGS(axis) | (random.chance(0.3) ? random.word() : 0);

		std::vector<uint64_t> ends(random.chance(0.2) ? 8 : 2);
		for (uint64_t &end : ends)
			end = landmark(axis);
		std::sort(ends.begin(), ends.end());
		BvtWindowAxis &part = window_.axis[axis];
		const Span hulls[] = {kWholeSpan,
		                      kNoSpan,
		                      {kWholeSpan.lo, ends.back()},
		                      {ends.front(), kWholeSpan.hi},
		                      {ends.front(), ends.back()}};
		part.hull = hulls[std::min(random.below(20), 4)];
		if (ends.size() == 2)
			continue;

		std::vector<Span> &spans = spans_[axis];
		for (size_t i = 0; i < ends.size(); i += 2)
			if (spans.empty() || spans.back().hi < ends[i])
				spans.push_back({ends[i], ends[i + random.below(2)]});
		part = {{spans.front().lo, spans.back().hi}, spans.data(), spans.size()};
	}
}

bool
RandomWindow::holds(const OwnedRow &row) const
{
	for (int axis = 0; axis < axes_; axis++)
	{
		const uint64_t flag = row.flags & BVT_FLAGS(axis);
		const auto has_it = [at = row.values[axis]](Span span)
		{ return span.lo <= at && at <= span.hi; };
		const std::vector<Span> &spans = spans_[axis];
		const bool is_within = spans.empty() ? has_it(window_.axis[axis].hull)
		                                     : std::any_of(spans.begin(), spans.end(), has_it);
		if (flag != 0 ? (flag & window_.flags) == 0 : !is_within)
			return false;
	}
	return true;
}

RandomDistanceFunction::RandomDistanceFunction(const RowLayout &row_layout, Random &random,
                                               const Landmarks &landmark)
	: row_layout_(row_layout), metrics_(random.chance(0.7) ? 1 : 2 + random.below(2))
{
	for (BvtMetric &metric : metrics_)
		metric = random_metric(row_layout_, random, landmark);
}

std::optional<double>
RandomDistanceFunction::distance(int ordering, const Row &row)
{
	const BvtMetric &metric = metrics_[ordering];
	if ((row.flags & BVT_NULL_FLAG(metric.axis)) != 0)
		return std::nullopt;
	if ((row.flags & BVT_ODD_FLAG(metric.axis)) != 0)
		return row.tid % 3 == 0 ? NAN : metric.odd_bound + static_cast<double>(row.tid % 2);

	std::array<Span, kMaxAxes> point;
	for (int axis = metric.axis; axis < unit_end(row_layout_, metric.axis); axis++)
	{
		if (row_layout_.kind[axis] == BVT_REAL && std::isnan(bvt_to_real(row.values[axis])))
			return NAN;
		point[axis] = {row.values[axis], row.values[axis]};
	}
	return distance_to_box(&metric, point.data());
}

RandomDistanceFunction::Order::value_type
RandomDistanceFunction::place_of(std::optional<double> distance)
{
	if (!distance || std::isnan(*distance))
		return {distance ? 1 : 2, 0};
	return {0, *distance};
}

RandomDistanceFunction::Order
RandomDistanceFunction::order_of(const Row &row)
{
	Order order;
	order.reserve(metrics_.size());
	for (int ordering = 0; ordering < orderings(); ordering++)
		order.push_back(place_of(distance(ordering, row)));
	return order;
}

// Any axis may have odd rows here, so every key is a float's.
RandomSortOrder::RandomSortOrder(const RowLayout &row_layout, Random &random)
	: keys_(1 + random.below(3)), memory_(random.chance(0.5) ? 0 : 1 << 20)
{
	for (BvtSortKey &key : keys_)
	{
		key = {.axis = random.below(row_layout.axes),
		       .second = 0,
		       .second_mask = 0,
		       .is_descending = random.chance(0.5),
		       .nulls_first = random.chance(0.5),
		       .is_float = true};
		if (row_layout.extras > 0 && random.chance(0.3))
			key.second = row_layout.axes + random.below(row_layout.extras);
		else if (key.axis + 1 < row_layout.axes && row_layout.joined[key.axis + 1] != 0)
			key.second = key.axis + 1;
		if (key.second != 0)
			key.second_mask = ~uint64_t{0} << random.below(64);
	}
}

RandomSortOrder::Place
RandomSortOrder::place_of(const Row &row) const
{
	Place place;
	for (const BvtSortKey &key : keys_)
	{
		const bool is_null = (row.flags & BVT_NULL_FLAG(key.axis)) != 0;
		const bool is_odd = (row.flags & BVT_ODD_FLAG(key.axis)) != 0;
		const auto directed = [&](uint64_t value) { return key.is_descending ? ~value : value; };
		const auto of_value = [&](int value, uint64_t mask)
		{
			const uint64_t at = row.values[value];
			return is_null || is_odd
			           ? 0
			           : directed((bvt_to_real(at) == 0 ? bvt_from_real(0) : at) & mask);
		};
		place.insert(place.end(),
		             {is_null != key.nulls_first, directed(is_odd),
		              of_value(key.axis, ~uint64_t{0}), of_value(key.second, key.second_mask)});
	}
	return place;
}

} // namespace bvtree::testing
