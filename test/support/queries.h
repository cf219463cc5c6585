// Random windows and distances, which can also judge a row by themselves.
#pragma once

#include <functional>

#include "core/base/sort_order.h"
#include "core/search/nearest_scan.h"
#include "support/rows.h"

namespace bvtree::testing
{

// Gives a coordinate on the axis, usually one that is at or near a row's.
using Landmarks = std::function<uint64_t(int axis)>;

class RandomWindow
{
public:
	// Bounds no axis.
	explicit RandomWindow(const RowLayout &row_layout);
	RandomWindow(const RandomWindow &) = delete;

	void narrow(Random &random, const Landmarks &landmark);

	void skip_dead(bool skips) { options_.ignores_killed = skips; }
	void keep_pages(uint32_t count) { options_.kept_pages = count; }

	Window view() const { return {window_, axes_, options_}; }
	bool holds(const OwnedRow &row) const;

private:
	int axes_;
	BvtWindow window_{};
	BvtScanOptions options_{};
	std::array<std::vector<Span>, kMaxAxes> spans_;
};

// One to three orderings, each by a column's distance from a point or a box.
class RandomDistanceFunction : public DistanceFunction
{
public:
	// Sorts as the scan must: numbers, NaN, null.
	using Order = std::vector<std::pair<int, double>>;

	RandomDistanceFunction(const RowLayout &row_layout, Random &random, const Landmarks &landmark);
	RandomDistanceFunction(const RandomDistanceFunction &) = delete;

	const BvtMetric &metric() const { return metrics_[0]; }
	int orderings() const override { return static_cast<int>(metrics_.size()); }
	Rank rank(int ordering, const Row &row) override
	{
		const std::optional<double> found = distance(ordering, row);
		return found ? rank_of(*found) : kNullRank;
	}

	std::optional<double> distance(int ordering, const Row &row);
	Order order_of(const Row &row);
	static Order::value_type place_of(std::optional<double> distance);

private:
	RowLayout row_layout_;
	std::vector<BvtMetric> metrics_;
};

// One to three keys in any directions, and often too little memory.
class RandomSortOrder
{
public:
	// Sorts as the scan must.
	using Place = std::vector<uint64_t>;

	RandomSortOrder(const RowLayout &row_layout, Random &random);

	BvtSortOrder view() const { return {keys_.data(), static_cast<int>(keys_.size()), memory_}; }
	Place place_of(const Row &row) const;

private:
	std::vector<BvtSortKey> keys_;
	size_t memory_;
};

} // namespace bvtree::testing
