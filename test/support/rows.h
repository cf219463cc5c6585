// Seeded rows, in the patterns that are hard for a spatial index.
#pragma once

#include <random>
#include <string>
#include <vector>

#include "core/base/page.h"

namespace bvtree::testing
{

// Unlike the standard distributions, gives the same numbers with every library.
class Random
{
public:
	explicit Random(uint64_t seed) : engine_(seed) {}

	uint64_t word() { return engine_(); }
	int below(size_t limit) { return static_cast<int>(word() % limit); }
	double unit() { return static_cast<double>(word() >> 11) * 0x1p-53; }
	bool chance(double probability) { return unit() < probability; }

	// Any magnitude, and often one of the type's ends or other special values.
	uint64_t coordinate(int kind);

private:
	std::mt19937_64 engine_;
};

// A letter for each axis: R or I begins a column of reals or integers, and r or
// i joins the column before.  B begins a column of boxes.  Then + for each extra, and * for a
// payload.
RowLayout parse_row_layout(const std::string &letters);

enum class Pattern
{
	kUniform,
	kDiagonal,   // sorted on every axis
	kSpiral,     // ever closer to one point, so that regions nest deeply
	kClusters,   // of very different sizes
	kDuplicates, // a few distinct values
	kMagnitudes  // Random::coordinate(), and many flags
};
constexpr int kPatterns = 6;
const char *name_of(Pattern pattern);

struct OwnedRow
{
	OwnedRow() = default;
	// Zeroes the coordinates that are null, which have no value.
	OwnedRow(const RowLayout &row_layout, const Row &row);

	operator Row() const { return {tid, flags, values.data(), payload.data(), payload.size()}; }
	bool operator==(const OwnedRow &) const = default;

	uint64_t tid = 0;
	uint64_t flags = 0;
	std::vector<uint64_t> values;
	std::vector<uint8_t> payload;
};

class RowSource
{
public:
	RowSource(const Layout &layout, Pattern pattern, uint64_t seed);

	OwnedRow next();

	Pattern pattern;

private:
	uint64_t coordinate(int axis, int cluster);
	void give_extent(OwnedRow &row);
	void flag(OwnedRow &row);

	Layout layout_;
	Random random_;
	uint64_t count_ = 0;
	double scale_;
	uint64_t tid_step_;
};

} // namespace bvtree::testing
