#include "core/search/sorted_scan.h"

#include <cmath>

namespace bvtree
{

namespace
{

// Most leaves give a few rows or none.  One that has given many is likely to give more.
constexpr int kLeastBatch = 4;
constexpr int kFirstBatch = 8;
constexpr int kBatchGrowth = 4;
constexpr int kWholeLeaf = Limits::kMaxRows;

} // namespace

// For the standard library's heaps, which have their greatest item first.
auto
SortedScan::item_order(const Source &source) const
{
	return [this, &source](Item a, Item b)
	{
		return a.head != b.head ? a.head > b.head
		                        : ranking_.less(rank_of(source, b), rank_of(source, a));
	};
}

inline bool
SortedScan::precedes(const Source &a, const Source &b) const
{
	const uint64_t left = a.items.front().head;
	const uint64_t right = b.items.front().head;
	return left != right ? left < right : ranking_.less(least_rank(a), least_rank(b));
}

double
SortedScan::leaves_met(const Window &window)
{
	Walk walk(tree_, frames_);
	Window unkept = window;
	unkept.keep_pages(0);
	walk.start(unkept);
	return walk.look_ahead();
}

void
SortedScan::reset(const Window &window, const BvtSortOrder &order)
{
	for (Source *source : queue_)
		retire(*source);
	queue_.clear();
	walk_.start(window);
	ranking_.reset(order, window, tree_.layout().axes());
	std::fill_n(floor_.begin(), ranking_.width(), 0);
	has_row_on_floor_ = has_taken_over_ = false;
	leaves_ = rows_ = 0;
	patience_ = INFINITY;

	// Vectors double as they grow.
	const size_t words = RowSet(tree_.layout().row_layout).stride() + ranking_.width();
	max_room_ = order.memory / (2 * (words * sizeof(uint64_t) + sizeof(Item)));
}

void
SortedScan::start(const Window &window, const BvtSortOrder &order)
{
	reset(window, order);
	open(Visit(), 0);
}

void
SortedScan::take_over(const SortedScan &other, const BvtSortOrder &order)
{
	reset(other.window(), order);
	std::copy_n(other.floor_.begin(), ranking_.width(), floor_.begin());
	has_taken_over_ = true;
	open(Visit(), 0);
}

uint64_t
SortedScan::coming_tid() const
{
	const Source *first = queue_.empty() ? nullptr : queue_.front();
	return first != nullptr && first->has_row_first() ? first->rows[first->items.front().at].tid
	                                                  : 0;
}

SortedScan::Step
SortedScan::next(Row &row)
{
	while (!queue_.empty())
	{
		Source &source = *queue_.front();
		const uint32_t at = source.items.front().at;
		if (const uint64_t *rank = least_rank(source); ranking_.less(floor_.data(), rank))
		{
			std::copy_n(rank, ranking_.width(), floor_.begin());
			has_row_on_floor_ = false;
		}
		if (source.has_row_first())
		{
			row = source.rows[at];
			leaf_ = source.block;
			has_row_on_floor_ = true;
			rows_++;
			pop_item();
			return Step::kRow;
		}
		if (!has_row_on_floor_ && wasted_leaves() > patience_)
			return Step::kImpatient;

		const bool is_new = static_cast<bool>(source.frame);
		Visit visit =
			is_new ? Visit{source.frame, source.entries[at].first, source.entries[at].second, false}
				   : source.visit;
		const int batch = is_new ? 0 : source.batch;
		pop_item();
		if (!is_new || walk_.is_worth_opening(visit))
			open(std::move(visit), batch);
	}
	return Step::kEnd;
}

// The newest page wins a tie, so that the search goes down before it goes on.
void
SortedScan::enqueue(Source &source)
{
	size_t at = queue_.size();
	queue_.emplace_back();
	for (; at > 0 && !precedes(*queue_[(at - 1) / 2], source); at = (at - 1) / 2)
		queue_[at] = queue_[(at - 1) / 2];
	queue_[at] = &source;
}

// Takes the first source's first item, and moves the source to its new place.  It wins a tie.
void
SortedScan::pop_item()
{
	Source *moved = queue_.front();
	std::pop_heap(moved->items.begin(), moved->items.end(), item_order(*moved));
	moved->items.pop_back();
	if (moved->items.empty())
	{
		retire(*moved);
		moved = queue_.back();
		queue_.pop_back();
		if (queue_.empty())
			return;
	}

	size_t at = 0;
	for (size_t child = 1; child < queue_.size(); at = child, child = 2 * at + 1)
	{
		child += child + 1 < queue_.size() && precedes(*queue_[child + 1], *queue_[child]) ? 1 : 0;
		if (!precedes(*queue_[child], *moved))
			break;
		queue_[at] = queue_[child];
	}
	queue_[at] = moved;
}

// Its rows stay as they are until another page is opened.
void
SortedScan::retire(Source &source)
{
	source.frame = {};
	source.visit = {};
	idle_.push_back(&source);
}

// `batch` is what was last asked of the same visit, or 0.
void
SortedScan::open(Visit visit, int batch)
{
	if (idle_.empty())
		idle_.push_back(sources_.emplace_back(std::make_unique<Source>()).get());
	Source &source = *idle_.back();
	idle_.pop_back();
	source.items.clear();
	source.ranks.clear();

	PageLock page;
	source.frame = walk_.open(visit, Mode::kShare, page);
	if (const Frame *frame = source.frame.get())
	{
		source.entries.clear();
		walk_.for_each_pending(*frame, [&](const Frame *holder, int slot)
		                       { add_entry(source, holder, slot); });
		frame->matches.for_each(frame->page.begin(frame->page.level() - 1), frame->page.size(),
		                        [&](int slot) { add_entry(source, frame, slot); });
	}
	else
	{
		leaves_ += batch == 0 ? 1 : 0;
		const uint64_t wanted = std::max<uint64_t>(
			{kFirstBatch, static_cast<uint64_t>(batch) * kBatchGrowth, 2 * rows_ / leaves_});

		// A root is not read twice, as the row layout could change in between.
		source.batch = visit.via_root
		                   ? kWholeLeaf
		                   : affordable_batch(
								 source, static_cast<int>(std::min<uint64_t>(wanted, kWholeLeaf)));
		source.visit = std::move(visit);
		read_batch(source, std::move(page));
	}

	std::make_heap(source.items.begin(), source.items.end(), item_order(source));
	if (source.items.empty())
		retire(source);
	else
		enqueue(source);
}

void
SortedScan::add_entry(Source &source, const Frame *holder, int slot)
{
	if (has_taken_over_ &&
	    ranking_.greatest_head(holder->page, slot) < Ranking::head(floor_.data()))
		return;
	const size_t at = source.entries.size();
	source.entries.emplace_back(holder, slot);
	source.ranks.resize((at + 1) * ranking_.width());
	uint64_t *rank = &source.ranks[at * ranking_.width()];
	ranking_.bound_entry(holder->page, slot, rank);
	source.items.push_back({Ranking::head(rank), static_cast<uint32_t>(at)});
}

// Once the memory is used up, sources give back what they have beyond an equal share.
int
SortedScan::affordable_batch(Source &source, int wanted)
{
	if (room_ < max_room_)
		return wanted;
	const size_t share = std::max<size_t>(max_room_ / sources_.size() / 2, kLeastBatch);
	if (source.room > 2 * share)
	{
		room_ -= source.room;
		source = Source();
	}
	return static_cast<int>(std::min<size_t>(wanted, share));
}

void
SortedScan::read_batch(Source &source, PageLock page)
{
	const Layout &layout = tree_.layout();
	const size_t width = ranking_.width();
	const Leaf leaf(layout, *page);
	Leaf::Slots slots;
	Ranking::Buffer rest;
	leaf.match(window(), slots);
	bool has_rest = leaf.body_rows() > 0 &&
	                ranking_.take_lowest(leaf, floor_.data(), source.batch, slots, rest.data());

	std::array<uint16_t, Limits::kMaxRows> taken;
	size_t count = 0;
	slots.for_each(0, leaf.body_rows(),
	               [&](int slot) { taken[count++] = static_cast<uint16_t>(slot); });
	RowSet &rows = unpacked_.rows;
	rows.reset(layout.row_layout);
	leaf.read({taken.data(), count}, rows);
	leaf.read_tail(window(), rows);
	source.block = page->block;
	page.release();

	const bool must_filter = walk_.must_filter(source.visit);
	unpacked_.items.clear();
	unpacked_.ranks.resize(std::max(unpacked_.ranks.size(), rows.size() * width));
	for (uint32_t at = 0; at < rows.size(); at++)
	{
		const Row row = rows[at];
		uint64_t *rank = &unpacked_.ranks[at * width];
		if (!window().admits(row))
			continue;
		ranking_.rank_row(row, rank);
		if (!ranking_.less(rank, floor_.data()) &&
		    (!has_rest || ranking_.less(rank, rest.data())) &&
		    (!must_filter || walk_.owns(source.visit, row)))
			unpacked_.items.push_back({Ranking::head(rank), at});
	}
	has_rest |= trim_batch(source.batch, rest.data());

	const auto add_item = [&](const uint64_t *rank)
	{
		source.items.push_back({Ranking::head(rank), static_cast<uint32_t>(source.items.size())});
		source.ranks.insert(source.ranks.end(), rank, rank + width);
	};
	source.rows.reset(layout.row_layout);
	for (const Item item : unpacked_.items)
	{
		source.rows.add(rows[item.at]);
		add_item(rank_of(unpacked_, item));
	}
	if (has_rest)
		add_item(rest.data());
	room_ += std::max(source.room, source.rows.size()) - source.room;
	source.room = std::max(source.room, source.rows.size());
}

// The kernels cannot part all rows, and see none of a tail's.  If the unpacked ones are far more
// than `size`, drops the highest, sets `rest` to the least of their ranks, and returns true.
// Rows of one rank stay or go together, and those on the floor stay.
bool
SortedScan::trim_batch(size_t size, uint64_t *rest)
{
	std::vector<Item> &items = unpacked_.items;
	if (items.size() <= 2 * size)
		return false;
	const auto is_lower = [order = item_order(unpacked_)](Item a, Item b) { return order(b, a); };
	const auto above_floor = std::partition(
		items.begin(), items.end(),
		[&](Item item) { return !ranking_.less(floor_.data(), rank_of(unpacked_, item)); });
	const auto cut = std::max(above_floor, items.begin() + static_cast<ptrdiff_t>(size));
	if (cut == items.end())
		return false;
	std::nth_element(above_floor, cut, items.end(), is_lower);
	const Item first_dropped = *cut;
	std::copy_n(rank_of(unpacked_, first_dropped), ranking_.width(), rest);
	items.erase(
		std::remove_if(above_floor, cut, [&](Item item) { return !is_lower(item, first_dropped); }),
		items.end());
	return true;
}

} // namespace bvtree
