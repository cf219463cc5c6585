#include "core/search/estimate.h"

#include <cmath>

#include "core/pages/leaf.h"

namespace bvtree
{

namespace
{

// How many pages are read below a directory page, and how many rows of a leaf.
constexpr size_t kSampledLeaves = 8;
constexpr size_t kSampledDirectories = 6;
constexpr size_t kLeastSample = 2;
constexpr size_t kSampledRows = 32;

// A few pages can agree by chance, so a sample's relative error is taken to be at least this.
constexpr double kLeastError = 0.2;

// The interval reaches so many standard errors to each side, on a logarithmic scale.
constexpr double kErrors = 2.5;
constexpr double kFirmError = 0.6;

// A sample that should hold this many of something holds none only one time in twenty.
constexpr double kMissed = 3;

// The window's spans on an axis that meet `whole`.
std::span<const Span>
spans_meeting(const Window &window, int axis, Span whole)
{
	const std::span<const Span> all = window.spans(axis);
	return {std::ranges::partition_point(all, [&](Span span) { return span.hi < whole.lo; }),
	        std::ranges::partition_point(all, [&](Span span)
	                                     { return span.hi < whole.lo || span.lo <= whole.hi; })};
}

// The share of the box that lies in the window, taking its rows to be spread evenly.
double
share_in_window(const Tree &tree, const Window &window, const Box &box)
{
	double share = 1;
	for (const int axis : window.bounded_axes())
	{
		const Span whole = box.span[axis];
		const AxisMap &map = tree.keys().map(axis);
		const auto width = [&](Span span) { return map.offset(span.hi) - map.offset(span.lo); };
		if ((box.flags & window.flags() & BVT_FLAGS(axis)) != 0 || !(width(whole) > 0))
			continue;
		// A single integer is not a span of no width.
		const double unit = tree.layout().row_layout.kind[axis] == BVT_INTEGER
		                        ? width(whole) / static_cast<double>(whole.hi - whole.lo)
		                        : 0;
		double inside = 0;
		for (const Span span : spans_meeting(window, axis, whole))
			if (const Span part = intersection(whole, span); !is_empty(part))
				inside += width(part) + unit;
		share *= std::clamp(inside / (width(whole) + unit), 0.0, 1.0);
	}
	return share;
}

double
square(double value)
{
	return value * value;
}

} // namespace

BvtEstimate
Estimator::estimate(const Window &window, TreeSize size, bool reads_leaves)
{
	walk_.start(window);
	rows_.reset(tree_.layout().row_layout);
	reads_leaves_ = reads_leaves;
	leaves_read_ = 0;
	answer_ = {};
	answer_.all_leaves = answer_.height = 1;
	answer_.first_tid = UINT64_MAX;

	Visit first;
	PageLock page;
	Tally found;
	if (const FrameRef root = walk_.open(first, Mode::kShare, page))
	{
		suppose_size(root->page, size);
		found = below(root, kSampledLeaves);
	}
	else
		found = reads_leaves_ ? in_leaf(first, *page) : Tally::guess(size.rows, 1);
	answer_.leaves = found.leaves;
	answer_.count = interval_of(found);
	answer_.read_all_leaves = found.unread_leaves == 0;
	return answer_;
}

// Many of the tree's pages may be free, so no page is given more entries than fit.
void
Estimator::suppose_size(const Directory &root, TreeSize size)
{
	const int level = root.level();
	const double entries = std::max(1, root.size() - root.begin(level - 1));
	fan_out_ = 1;
	answer_.height = level + 1;
	answer_.all_leaves = entries;
	if (level > 1)
	{
		const size_t most = entry_space(tree_.layout()) / entry_size(tree_.layout(), 1, 0);
		const double each = size.pages / entries;
		fan_out_ = std::clamp(level == 2 ? each : std::pow(each, 1.0 / (level - 1)), 1.0,
		                      static_cast<double>(most));
	}
	for (int below = 1; below < level; below++)
		answer_.all_leaves *= fan_out_;
	leaf_rows_ = size.rows / answer_.all_leaves;
}

// Matches come in clusters, so the sample may have missed some leaves that are full of them.
BvtRowCount
Estimator::interval_of(const Tally &tally) const
{
	if (!reads_leaves_)
		return {tally.rows, 0, HUGE_VAL, false};
	const double error = tally.rows > 0 ? std::sqrt(tally.variance) / tally.rows : 0;
	const double factor = error > 0 ? std::exp(kErrors * error) : 1;
	const double unread = tally.unread_leaves * leaf_rows_;
	const double unsure = tally.overlooked + unread * std::min(1.0, kMissed / (leaves_read_ + 1));
	return {.rows = tally.rows,
	        .low = tally.rows / factor,
	        .high = tally.rows * factor + unsure,
	        .is_firm = tally.rows > 0 ? error < kFirmError : unsure == 0};
}

double
Estimator::leaves_below(const Child &child) const
{
	double leaves = 1;
	for (int level = child.visit->link().level; level > 0; level--)
		leaves *= fan_out_;
	return leaves;
}

// What a child would hold, were this share of its box in the window, and its rows spread evenly.
Estimator::Tally
Estimator::guess_at(const Child &child) const
{
	const double leaves = leaves_below(child);
	return Tally::guess(leaves * leaf_rows_ * child.share, std::max(1.0, leaves * child.share));
}

Estimator::Tally
Estimator::below(const FrameRef &frame, size_t sample)
{
	const bool are_leaves = frame->page.level() == 1;
	std::vector<Visit> visits;
	walk_.children(frame, visits);
	const size_t taken = are_leaves && !reads_leaves_
	                         ? 0
	                         : std::min(sample, are_leaves ? kSampledLeaves : kSampledDirectories);

	std::vector<Child> children;
	children.reserve(visits.size());
	for (Visit &visit : visits)
		children.push_back(
			{&visit, visits.size() <= taken
		                 ? 1
		                 : share_in_window(tree_, walk_.window(), visit.page().box(visit.slot))});

	Tally sum;
	if (children.size() > taken && taken > 0)
		sum = sample_of(children, taken, std::max(kLeastSample, sample / taken));
	else
		for (const Child &child : children)
			sum.add(taken > 0 ? read(child, std::max(kLeastSample, sample / children.size()))
			                  : guess_at(child));
	if (are_leaves)
		sum.leaves = static_cast<double>(children.size());
	return sum;
}

// Reads children at even steps through the sum of their shares, and lets each stand for a step.
// As a share is only a guess, every child has some chance.
Estimator::Tally
Estimator::sample_of(std::span<const Child> children, size_t taken, size_t sample_below)
{
	const auto count = static_cast<double>(children.size());
	double shares = 0;
	for (const Child &child : children)
		shares += child.share;
	const double extra = shares > 0 ? shares / count / 2 : 1;
	const double step = (shares + extra * count) / static_cast<double>(taken);

	Tally sum;
	double drawn = 0;
	double squares = 0;
	double position = step / 2;
	for (const Child &child : children)
	{
		const double chance = std::min(step, child.share + extra);
		position += chance;
		if (position < step)
		{
			sum.unread_leaves += leaves_below(child);
			continue;
		}
		position -= step;
		const Tally one = read(child, sample_below);
		const double times = step / chance;
		sum.rows += one.rows * times;
		sum.leaves += one.leaves * times;
		sum.unread_leaves += one.unread_leaves;
		sum.overlooked += one.overlooked * times;
		sum.variance += square(times) * one.variance + times * (times - 1) * one.rows;
		squares += square(one.rows * times);
		drawn++;
	}

	// To the error within each child, add that of the choice among them.
	const double spread =
		drawn > 1 ? (drawn * squares - square(sum.rows)) / (drawn - 1) : square(sum.rows);
	sum.variance += std::max(spread * (1 - drawn / count), square(kLeastError * sum.rows));
	return sum;
}

Estimator::Tally
Estimator::read(const Child &child, size_t sample)
{
	PageLock leaf;
	const FrameRef frame = walk_.open(*child.visit, Mode::kShare, leaf);
	if (child.visit->via_root)
		return guess_at(child); // the page has just changed
	return frame ? below(frame, sample) : in_leaf(*child.visit, *leaf);
}

// The kernel lets a few rows too many pass, and knows no refinement.  So some are tested in full.
Estimator::Tally
Estimator::in_leaf(const Visit &visit, const Page &page)
{
	const Leaf leaf(tree_.layout(), page);
	Leaf::Slots matches;
	leaf.match(walk_.window(), matches);
	std::array<uint16_t, Limits::kMaxRows> slots;
	size_t count = 0;
	matches.for_each(0, leaf.body_rows(),
	                 [&](int slot) { slots[count++] = static_cast<uint16_t>(slot); });

	const size_t taken = std::min(count, kSampledRows);
	for (size_t i = 0; i < taken && taken < count; i++)
		slots[i] = slots[(2 * i + 1) * count / (2 * taken)];
	rows_.clear();
	leaf.read({slots.data(), taken}, rows_);
	Tally tally{.rows = count_matches(visit), .leaves = 1};
	if (taken < count)
	{
		const double times = static_cast<double>(count) / static_cast<double>(taken);
		const double rejected = 1 - tally.rows / static_cast<double>(taken);
		tally.variance = times * (times - 1) * tally.rows * rejected;
		tally.overlooked = kMissed * (times - 1) * rejected;
		tally.rows *= times;
	}

	rows_.clear();
	leaf.read_tail(walk_.window(), rows_);
	tally.rows += count_matches(visit);
	answer_.leaves_with_matches += tally.rows > 0 ? 1 : 0;
	leaves_read_++;
	return tally;
}

// Among the rows that were read last.  A leaf that several visits lead to gives each its own rows.
double
Estimator::count_matches(const Visit &visit)
{
	const Window &window = walk_.window();
	const auto passes_refinement = [&](const Row &row)
	{
		Box box(tree_.layout().row_layout);
		box.add(row);
		return window.touches(box);
	};
	const bool is_shared = rows_.size() > 0 && walk_.must_filter(visit);
	double count = 0;
	for (size_t i = 0; i < rows_.size(); i++)
		if (const Row row = rows_[i]; window.admits(row) &&
		                              (!window.has_refinement() || passes_refinement(row)) &&
		                              (!is_shared || walk_.owns(visit, row)))
		{
			answer_.first_tid = std::min(answer_.first_tid, row.tid);
			answer_.last_tid = std::max(answer_.last_tid, row.tid);
			count++;
		}
	answer_.matches_seen += count;
	return count;
}

// Each level takes the next digits of the position, so every primary entry has its turn.
std::optional<Row>
Estimator::row_at(double position)
{
	const auto pick = [&](size_t count)
	{
		double whole = 0;
		position = std::modf(position * static_cast<double>(count), &whole);
		return static_cast<size_t>(whole);
	};
	walk_.start(Window());
	Visit visit;
	PageLock leaf;
	while (const FrameRef frame = walk_.open(visit, Mode::kShare, leaf))
	{
		std::vector<Visit> children;
		walk_.children(frame, children);
		if (children.empty() || (visit.via_root && !visit.is_first()))
			return std::nullopt;
		visit = children[pick(children.size())];
	}
	rows_.reset(tree_.layout().row_layout);
	Leaf(tree_.layout(), *leaf).read_all(rows_);
	return rows_.size() > 0 ? std::optional(rows_[pick(rows_.size())]) : std::nullopt;
}

} // namespace bvtree
