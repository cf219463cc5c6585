// A reader describes its window by a chain of steps, one for each of a few axes.  A step covers the
// window's span with a span from a fixed family, such as the cells of a grid.  Any coordinate lies
// in few spans of a family.  After each step, the hash of the chain so far is a lock key, and the
// reader locks them all.  A writer tries each span that holds its row's coordinate, and goes on to
// the next axis from those that are locked.  Only the end of a chain is a conflict.
//
// The reader also locks its route, which is the steps without their spans.  So a writer tries only
// the axes and families that are in use.
#include "core/search/predicate.h"

#include <cmath>

#include "core/pages/leaf.h"
#include "core/search/exact.h"

namespace bvtree
{

namespace
{

// The server trades some thirty lock keys for a lock on everything.
constexpr size_t kMaxSteps = 4;
constexpr size_t kMaxBranches = 8;

// A cell of level k is 2^k wide.
constexpr int kTopLevel = 63;
constexpr double kEdge = 0x1p63;

// A row that reaches over more cells than this is too long for their level.
constexpr double kMaxCells = 32;
constexpr double kUsualCells = 4;

enum class Family
{
	kEqual,  // one coordinate
	kNear,   // two cells side by side
	kAcross, // the same, to be met by what lies between a row's two ends
	kBelow,  // all up to a power of two
	kAbove
};
constexpr Family kFamilies[] = {Family::kEqual, Family::kNear, Family::kAcross, Family::kBelow,
                                Family::kAbove};

struct Step
{
	int axis;
	int other; // the upper end, for kAcross; else the same
	Family family;
	bool is_last;
	std::span<const Span> spans; // what a reader wants on the axis: a branch for each

	// Those of both axes, as for axis 0.
	uint64_t flags_in(uint64_t flags) const
	{
		return (flags >> (2 * axis) | flags >> (2 * other)) & BVT_FLAGS(0);
	}
};

class Chain
{
public:
	static Chain of_route() { return Chain(1); }
	static Chain of_spans() { return Chain(2); }

	PredicateLockKey key() const { return static_cast<PredicateLockKey>(hash_ >> 33); }

	Chain then(uint64_t word) const { return Chain(mix(mix(hash_) + word)); }
	Chain then(const Step &step) const
	{
		return then(step.axis << 8 | static_cast<int>(step.family) << 1 | (step.is_last ? 1 : 0));
	}
	Chain cells(int level, double first) const
	{
		return then(level).then(std::bit_cast<uint64_t>(first + 0.0));
	}

	// These end a chain early, for the rows that no span speaks for.
	Chain flagged(uint64_t flag) const { return then(kTopLevel + 1).then(flag); }
	Chain too_long(int level) const { return then(kTopLevel + 2).then(level); }

private:
	explicit Chain(uint64_t hash) : hash_(hash) {}

	static uint64_t mix(uint64_t word)
	{
		word = (word ^ word >> 32) * 0x9e3779b97f4a7c15;
		word = (word ^ word >> 29) * 0x9e3779b97f4a7c15;
		return word ^ word >> 32;
	}

	uint64_t hash_;
};

// An axis as a line of numbers.  All that matters is that these functions never fall.
class Line
{
public:
	Line(const RowLayout &row_layout, int axis) : is_integer_(row_layout.kind[axis] == BVT_INTEGER)
	{
	}

	int lowest_level() const { return is_integer_ ? 0 : -32; }

	double at(uint64_t coordinate) const
	{
		if (is_integer_)
			return static_cast<double>(bvt_to_integer(coordinate));
		return bvt_to_real(std::clamp(coordinate, bvt_from_real(-kEdge), bvt_from_real(kEdge)));
	}

	bool is_end(uint64_t coordinate) const { return std::abs(at(coordinate)) == kEdge; }

	static double cell(int level, double value) { return std::floor(std::ldexp(value, -level)); }

	// The powers of two are the rungs of a ladder, which has 0 in its middle.
	int top_rung() const { return kTopLevel - lowest_level() + 1; }
	int rung(double value) const
	{
		const int height = value == 0 ? 0 : std::max(0, std::ilogb(value) - lowest_level() + 1);
		return value < 0 ? -height : height;
	}

private:
	bool is_integer_;
};

// Were the unit a lower corner and an upper, the axis of this one's upper end.  Else -1.
int
other_end(const RowLayout &row_layout, int axis)
{
	int first = axis;
	while (first > 0 && row_layout.joined[first] != 0)
		first--;
	const int axes = unit_end(row_layout, first) - first;
	return axes % 2 == 0 && axis < first + axes / 2 ? axis + axes / 2 : -1;
}

class Reader
{
public:
	Reader(const RowLayout &row_layout, const Window &window, const Sampler &sample)
		: row_layout_(row_layout), window_(window), sample_(sample)
	{
		choose_steps();
	}

	std::vector<PredicateLockKey> lock();

	// Some rows from a leaf at one corner of the window.
	const RowSet &nearby();

private:
	void choose_steps();
	void lock_from(size_t first, Chain chain);
	Chain take_span(const Step &step, Chain chain, Span span);
	double usual_length(const Step &step);

	const RowLayout &row_layout_;
	const Window &window_;
	const Sampler &sample_;
	std::optional<RowSet> nearby_;
	std::array<Span, kMaxAxes> hulls_;
	std::vector<Step> steps_;
	std::vector<PredicateLockKey> keys_;
};

// Any steps are correct.  These leave out the most.
void
Reader::choose_steps()
{
	uint64_t is_taken = 0;
	size_t branches = 1;
	for (const int axis : window_.bounded_axes())
	{
		const Line line(row_layout_, axis);
		const Span &span = hulls_[axis] = window_.hull(axis);
		const int other = other_end(row_layout_, axis);
		if ((is_taken >> axis & 1) != 0)
			continue;
		std::span<const Span> spans = window_.spans(axis);
		if (span.lo >= span.hi || branches * spans.size() > kMaxBranches)
			spans = {&span, 1};
		branches *= spans.size();
		if (std::ranges::all_of(spans, [](Span one) { return one.lo >= one.hi; }))
			steps_.push_back({axis, axis, Family::kEqual, false, spans});
		else if (!line.is_end(span.lo) && !line.is_end(span.hi))
			steps_.push_back({axis, axis, Family::kNear, false, spans});
		else if (!line.is_end(span.hi) && other >= 0 && !line.is_end(window_.hull(other).lo) &&
		         line.is_end(window_.hull(other).hi))
		{
			steps_.push_back({axis, other, Family::kAcross, false, {&span, 1}});
			is_taken |= uint64_t{1} << other;
		}
		else if (!line.is_end(span.lo) || !line.is_end(span.hi))
			steps_.push_back({axis,
			                  axis,
			                  line.is_end(span.lo) ? Family::kBelow : Family::kAbove,
			                  false,
			                  {&span, 1}});
	}

	std::stable_partition(steps_.begin(), steps_.end(),
	                      [](const Step &step) { return step.family < Family::kBelow; });
	steps_.resize(std::min(steps_.size(), kMaxSteps));
	std::ranges::sort(steps_, {}, &Step::axis);
	if (!steps_.empty())
		steps_.back().is_last = true;
}

const RowSet &
Reader::nearby()
{
	if (nearby_)
		return *nearby_;
	std::array<uint64_t, BVT_MAX_VALUES> place;
	place.fill(bvt_from_integer(0));
	for (const Step &step : steps_)
	{
		const Span span = window_.hull(step.other);
		place[step.axis] = place[step.other] = step.family == Family::kBelow ? span.hi : span.lo;
	}
	sample_({0, 0, place.data(), nullptr, 0}, nearby_.emplace(row_layout_));
	return *nearby_;
}

// How far apart the two ends of a row near the window tend to be.
double
Reader::usual_length(const Step &step)
{
	const RowSet &rows = nearby();
	const Line line(row_layout_, step.axis);
	std::vector<double> lengths;
	for (size_t i = 0; i < rows.size(); i++)
		if (const Row row = rows[i]; step.flags_in(row.flags) == 0 &&
		                             !line.is_end(row.values[step.axis]) &&
		                             !line.is_end(row.values[step.other]))
			lengths.push_back(line.at(row.values[step.other]) - line.at(row.values[step.axis]));
	std::ranges::sort(lengths);
	return lengths.empty() ? 0 : lengths[lengths.size() / 2];
}

// Goes on by a span of the step's family that holds the given one.
Chain
Reader::take_span(const Step &step, Chain chain, Span span)
{
	const Line line(row_layout_, step.axis);
	if (step.family == Family::kEqual)
		return chain.then(span.lo);
	if (step.family == Family::kBelow || step.family == Family::kAbove)
		return chain.then(line.rung(line.at(step.family == Family::kBelow ? span.hi : span.lo)));

	// A row with one end up to here, and the other from there on, meets what lies between.
	if (step.family == Family::kAcross)
		span.lo = window_.hull(step.other).lo;
	const double lo = line.at(std::min(span.lo, span.hi));
	const double hi = line.at(std::max(span.lo, span.hi));

	// In the cells of an instant, every row would be too long.
	const double narrowest = step.family == Family::kAcross ? usual_length(step) / kUsualCells : 0;
	int level = line.lowest_level();
	while (Line::cell(level, hi) - Line::cell(level, lo) > 1 || Line::cell(level, narrowest) > 0)
		level++;
	if (step.family == Family::kAcross)
		keys_.push_back(chain.too_long(level).key());
	return chain.cells(level, Line::cell(level, lo));
}

void
Reader::lock_from(size_t first, Chain chain)
{
	if (first == steps_.size())
		return;
	const Step &step = steps_[first];
	chain = chain.then(step);
	for (const uint64_t flag : {BVT_NULL_FLAG(0), BVT_ODD_FLAG(0)})
		if ((step.flags_in(window_.flags()) & flag) != 0)
			keys_.push_back(chain.flagged(flag).key());

	for (const Span span : step.spans)
		if (const Span part = intersection(span, hulls_[step.axis]); !is_empty(part))
		{
			const Chain next = take_span(step, chain, part);
			keys_.push_back(next.key());
			lock_from(first + 1, next);
		}
}

std::vector<PredicateLockKey>
Reader::lock()
{
	Chain route = Chain::of_route();
	for (const Step &step : steps_)
	{
		route = route.then(step);
		keys_.push_back(route.key());
	}
	lock_from(0, Chain::of_spans());
	return std::move(keys_);
}

class Writer
{
public:
	Writer(const RowLayout &row_layout, const Row &row,
	       const std::function<bool(PredicateLockKey)> &is_locked)
		: row_layout_(row_layout), row_(row), is_locked_(is_locked)
	{
	}

	void follow(Chain route, Chain chain, int first_axis, size_t steps);

	std::vector<PredicateLockKey> conflicts;

private:
	template <class Function>
	void for_each_span(const Step &step, Chain chain, Function go_on);
	void end_at(Chain chain);

	const RowLayout &row_layout_;
	const Row &row_;
	const std::function<bool(PredicateLockKey)> &is_locked_;
};

void
Writer::end_at(Chain chain)
{
	if (is_locked_(chain.key()))
		conflicts.push_back(chain.key());
}

// Goes on by each span of the step's family that the row lies in.
template <class Function>
void
Writer::for_each_span(const Step &step, Chain chain, Function go_on)
{
	const Line line(row_layout_, step.axis);
	const double lo = line.at(std::min(row_.values[step.axis], row_.values[step.other]));
	const double hi = line.at(std::max(row_.values[step.axis], row_.values[step.other]));
	if (const uint64_t flags = step.flags_in(row_.flags); flags != 0)
	{
		for (const uint64_t flag : {BVT_NULL_FLAG(0), BVT_ODD_FLAG(0)})
			if ((flags & flag) != 0)
				end_at(chain.flagged(flag));
	}
	else if (step.family == Family::kEqual)
		go_on(chain.then(row_.values[step.axis]));
	else if (step.family == Family::kBelow)
		for (int rung = line.rung(lo); rung <= line.top_rung(); rung++)
			go_on(chain.then(rung));
	else if (step.family == Family::kAbove)
		for (int rung = line.rung(lo); rung >= -line.top_rung(); rung--)
			go_on(chain.then(rung));
	else
		for (int level = line.lowest_level(); level <= kTopLevel; level++)
		{
			const double first = Line::cell(level, lo);
			const double more = Line::cell(level, hi) - first;
			if (more >= kMaxCells)
				end_at(chain.too_long(level));
			else
				for (int cell = -1; cell <= more; cell++)
					go_on(chain.cells(level, first + cell));
		}
}

void
Writer::follow(Chain route, Chain chain, int first_axis, size_t steps)
{
	const auto take = [&](const Step &step)
	{
		const Chain onward = route.then(step);
		if (!is_locked_(onward.key()))
			return;
		for_each_span(step, chain.then(step),
		              [&](Chain next)
		              {
						  if (step.is_last)
							  end_at(next);
						  else if (is_locked_(next.key()))
							  follow(onward, next, step.axis + 1, steps + 1);
					  });
	};
	for (int axis = first_axis; axis < row_layout_.axes && steps < kMaxSteps; axis++)
		for (const Family family : kFamilies)
			if (const int other = family == Family::kAcross ? other_end(row_layout_, axis) : axis;
			    other >= 0)
				for (const bool is_last : {true, false})
					take({axis, other, family, is_last, {}});
}

// Cuts the values into pieces of equal count.  Widens the span to those that it meets, or is next
// to.
Span
whole_pieces(Span span, std::vector<uint64_t> &values, size_t pieces)
{
	if (values.empty())
		return kWholeSpan;
	const auto piece_of = [&](uint64_t coordinate)
	{
		const size_t below =
			std::ranges::count_if(values, [&](uint64_t value) { return value < coordinate; });
		return below * pieces / (values.size() + 1);
	};
	const auto start_of = [&](size_t piece)
	{
		const auto place =
			values.begin() + static_cast<ptrdiff_t>(piece * (values.size() - 1) / pieces);
		std::ranges::nth_element(values, place);
		return *place;
	};
	return {std::min(span.lo, start_of(piece_of(span.lo))),
	        std::max(span.hi, start_of(piece_of(span.hi) + 1))};
}

} // namespace

std::vector<PredicateLockKey>
lock_keys_of(const RowLayout &row_layout, const Window &window, const Sampler &sample)
{
	return Reader(row_layout, window, sample).lock();
}

// Each bounded axis along which the leaf's rows differ is cut into equally many pieces.  A side
// that is open stays so.  With no row to go by, an axis is given up.
void
widen_within_leaf(const RowLayout &row_layout, const Sampler &read, size_t rows_wanted,
                  BvtWindow &window)
{
	const BvtWindow exact = window;
	const Window view(exact, row_layout.axes);
	Reader reader(row_layout, view, read);
	const RowSet &rows = reader.nearby();
	std::array<std::vector<uint64_t>, kMaxAxes> coordinates;
	int dimensions = 0;

	for (const int axis : view.bounded_axes())
	{
		std::vector<uint64_t> &values = coordinates[axis];
		for (size_t i = 0; i < rows.size(); i++)
			if (const Row row = rows[i]; (row.flags & BVT_FLAGS(axis)) == 0)
				values.push_back(row.values[axis]);
		if (!values.empty() && std::ranges::min(values) < std::ranges::max(values))
			dimensions++;
	}

	const size_t in_all = std::max<size_t>(1, rows.size() / rows_wanted);
	const auto pieces = static_cast<size_t>(std::pow(in_all, 1.0 / std::max(1, dimensions)));
	for (const int axis : view.bounded_axes())
		if (!is_empty(view.hull(axis)))
			window.axis[axis] = {whole_pieces(view.hull(axis), coordinates[axis], pieces), nullptr,
			                     0};
}

void
read_leaf(Tree &tree, const Row &place, RowSet &rows)
{
	const Path path(tree, place, Mode::kShare);
	Leaf(tree.layout(), path.leaf()).read_all(rows);
}

void
sample_leaf(Tree &tree, const Row &place, RowSet &rows)
{
	constexpr int kSample = 16;

	const Path path(tree, place, Mode::kShare);
	const Leaf leaf(tree.layout(), path.leaf());
	if (leaf.body_rows() < kSample)
		leaf.read_all(rows);
	else
		for (int i = 0; i < kSample; i++)
			leaf.read({{static_cast<uint16_t>(i * leaf.body_rows() / kSample)}}, rows);
}

std::vector<PredicateLockKey>
lock_keys_against(const RowLayout &row_layout, const Row &row,
                  const std::function<bool(PredicateLockKey)> &is_locked)
{
	Writer writer(row_layout, row, is_locked);
	writer.follow(Chain::of_route(), Chain::of_spans(), 0, 0);
	return std::move(writer.conflicts);
}

// Bisects each axis for the most that the metric's bound puts beyond the radius.
// The bound is never given a NaN: a row with one is odd, or at no distance less than that.
void
narrow_to_radius(const RowLayout &row_layout, const BvtMetric &metric, double radius,
                 BvtWindow &window)
{
	std::array<Span, kMaxAxes> box;
	for (int axis = 0; axis < row_layout.axes; axis++)
		box[axis] = row_layout.kind[axis] == BVT_INTEGER
		                ? kWholeSpan
		                : Span{bvt_from_real(-INFINITY), bvt_from_real(INFINITY)};

	for (int axis = metric.axis; axis < unit_end(row_layout, metric.axis); axis++)
	{
		const Span all = box[axis];
		const auto is_beyond = [&](Span span)
		{
			box[axis] = span;
			return metric.bound(&metric, box.data()) > radius;
		};
		Span kept = all;
		for (uint64_t stride = BVT_SIGN_BIT; stride != 0; stride /= 2)
		{
			if (stride <= kept.hi - kept.lo && is_beyond({all.lo, kept.lo + stride - 1}))
				kept.lo += stride;
			if (stride <= kept.hi - kept.lo && is_beyond({kept.hi - stride + 1, all.hi}))
				kept.hi -= stride;
		}
		box[axis] = all;
		Span &hull = window.axis[axis].hull;
		hull = intersection(hull, {kept.lo > all.lo ? kept.lo : kWholeSpan.lo,
		                           kept.hi < all.hi ? kept.hi : kWholeSpan.hi});
		window.flags &= ~BVT_NULL_FLAG(axis);
	}
}

} // namespace bvtree
