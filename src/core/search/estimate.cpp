#include "core/search/estimate.h"

#include <cmath>

#include "core/pages/leaf.h"

namespace bvtree
{

namespace
{

// How many pages are read below a directory page, and how many rows of a leaf.
constexpr size_t kSampledLeaves = 6;
constexpr size_t kSampledDirectories = 3;
constexpr size_t kLeastSample = 2;
constexpr size_t kSampledRows = 24;

// So many pages are kept, for so many estimates.
constexpr uint32_t kKeptPages = 32;
constexpr int kUses = 256;

// The window's spans on an axis that meet `whole`.
std::span<const Span>
spans_meeting(const Window &window, int axis, Span whole)
{
	const std::span<const Span> all = window.spans(axis);
	return {std::ranges::partition_point(all, [&](Span span) { return span.hi < whole.lo; }),
	        std::ranges::partition_point(all, [&](Span span)
	                                     { return span.hi < whole.lo || span.lo <= whole.hi; })};
}

bool
lies_inside(const Window &window, const Box &box)
{
	if (window.has_refinement() || (box.flags & ~window.flags()) != 0)
		return false;
	return std::ranges::all_of(window.bounded_axes(),
	                           [&](int axis)
	                           {
								   const Span whole = box.span[axis];
								   const auto spans = spans_meeting(window, axis, whole);
								   return is_empty(whole) ||
		                                  (spans.size() == 1 && spans[0].lo <= whole.lo &&
		                                   whole.hi <= spans[0].hi);
							   });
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

} // namespace

void
Estimator::start(const Window &window, TreeSize size)
{
	if (++uses_ == kUses || size.pages != pages_)
	{
		walk_.drop_kept_pages();
		uses_ = 0;
		pages_ = size.pages;
	}
	window_ = window;
	window_.keep_pages(kKeptPages);
	walk_.start(window_);
	rows_.reset(tree_.layout().row_layout);
}

BvtEstimate
Estimator::estimate(const Window &window, TreeSize size, bool reads_leaves)
{
	start(window, size);
	reads_leaves_ = reads_leaves;
	Visit first;
	PageLock page;
	const FrameRef root = walk_.open(first, Mode::kShare, page);
	if (!root)
		return {1, 1, 1, reads_leaves_ ? rows_in_leaf(*page) : size.rows};

	fan_out_ = 1;
	const int level = root->page.level();
	const double entries = std::max(1, root->page.size() - root->page.begin(level - 1));
	if (level > 1)
	{
		// Many of the pages may be free.
		const size_t most = entry_space(tree_.layout()) / entry_size(tree_.layout(), 1, 0);
		fan_out_ = std::max(1.0, std::min(std::pow(size.pages / entries, 1.0 / (level - 1)),
		                                  static_cast<double>(most)));
	}
	const double all_leaves = entries * std::pow(fan_out_, level - 1);
	leaf_rows_ = size.rows / all_leaves;

	const Count found = below(root, kSampledLeaves);
	return {level + 1, all_leaves, std::min(found.leaves, all_leaves), found.rows};
}

Estimator::Count
Estimator::below(const FrameRef &frame, size_t sample)
{
	const int level = frame->page.level() - 1;
	const double leaves = level == 0 ? 1 : std::pow(fan_out_, level);
	const Count whole{leaves * leaf_rows_, leaves};
	std::vector<Visit> children;
	walk_.children(frame, children);

	std::vector<Cut> cuts;
	for (Visit &child : children)
		if (const Box box = child.page().box(child.slot); !lies_inside(window_, box))
			cuts.push_back({&child, share_in_window(tree_, window_, box)});
	const size_t inside = children.size() - cuts.size();

	// Where most children lie inside, the others cannot put the sum far out.
	Count sum;
	if (cuts.size() <= inside || (level == 0 && !reads_leaves_))
		for (const Cut &cut : cuts)
			sum.add(whole, cut.share);
	else
		sum = of_cuts(cuts, whole, sample);
	sum.add(whole, static_cast<double>(inside));
	if (level == 0)
		sum.leaves = static_cast<double>(children.size());
	return sum;
}

// Reads children at even steps through the sum of their shares, and lets each
// stand for a step.  As a share is only a guess, every child has some chance.
Estimator::Count
Estimator::of_cuts(std::span<const Cut> cuts, Count whole, size_t sample)
{
	const bool are_leaves = cuts.front().visit->link().level == 0;
	const size_t taken =
		std::min({cuts.size(), sample, are_leaves ? kSampledLeaves : kSampledDirectories});
	const auto count = static_cast<double>(cuts.size());
	double shares = 0;
	for (const Cut &cut : cuts)
		shares += cut.share;
	const double extra = shares > 0 ? shares / count / 2 : 1;
	const double step = (shares + extra * count) / static_cast<double>(taken);

	Count sum;
	double position = step / 2;
	for (const Cut &cut : cuts)
	{
		const double chance = taken == cuts.size() ? step : std::min(step, cut.share + extra);
		position += chance;
		if (position < step)
			continue;
		position -= step;
		sum.add(of_cut(cut, whole, std::max(kLeastSample, sample / taken)), step / chance);
	}
	if (taken < cuts.size())
		sum.rows = std::min(sum.rows, 2 * count * whole.rows);
	return sum;
}

Estimator::Count
Estimator::of_cut(const Cut &cut, Count whole, size_t sample)
{
	PageLock leaf;
	const FrameRef frame = walk_.open(*cut.visit, Mode::kShare, leaf);
	if (cut.visit->via_root)
		return {whole.rows * cut.share, whole.leaves * cut.share};
	return frame ? below(frame, sample) : Count{rows_in_leaf(*leaf), 1};
}

double
Estimator::rows_in_leaf(const Page &page)
{
	const Leaf leaf(tree_.layout(), page);
	Leaf::Slots matches;
	leaf.match(window_, matches);
	std::array<uint16_t, Limits::kMaxRows> slots;
	size_t count = 0;
	matches.for_each(0, leaf.body_rows(),
	                 [&](int slot) { slots[count++] = static_cast<uint16_t>(slot); });

	const size_t taken = std::min(count, kSampledRows);
	for (size_t i = 0; i < taken; i++)
		slots[i] = slots[(2 * i + 1) * count / (2 * taken)];
	rows_.clear();
	leaf.read({slots.data(), taken}, rows_);
	const double in_body = wanted_rows() * static_cast<double>(count) /
	                       static_cast<double>(std::max<size_t>(1, taken));

	rows_.clear();
	leaf.read_tail(window_, rows_);
	return in_body + wanted_rows();
}

// Of those that were read last.
double
Estimator::wanted_rows() const
{
	const auto passes_refinement = [&](const Row &row)
	{
		Box box(tree_.layout().row_layout);
		box.add(row);
		return window_.touches(box);
	};
	double count = 0;
	for (size_t i = 0; i < rows_.size(); i++)
		count +=
			window_.admits(rows_[i]) && (!window_.has_refinement() || passes_refinement(rows_[i]))
				? 1
				: 0;
	return count;
}

} // namespace bvtree
