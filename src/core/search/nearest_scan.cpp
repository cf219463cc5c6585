#include "core/search/nearest_scan.h"

namespace bvtree
{

namespace
{

constexpr int kMaxBatch = 16;

// The cell of the entry's largest hole that holds the key.  It is empty if there is none.
Box
hole_around(const Tree &tree, const Visit &visit, Prefix key)
{
	const Link link = visit.link();
	const Frame *holder = nullptr;
	int hole = 0;
	for (const Frame *frame = visit.frame.get(); frame != nullptr; frame = frame->above())
		for (int slot = frame->page.owner(link.level, key);
		     slot >= 0 && frame->page.link(slot).bits > link.bits;
		     slot = frame->page.encloser(slot))
			if (holder == nullptr || frame->page.link(slot).bits < holder->page.link(hole).bits)
			{
				holder = frame;
				hole = slot;
			}
	if (holder == nullptr)
		return Box(tree.layout().row_layout);
	return holder->kept != nullptr
	           ? holder->kept->exact_cell(tree.keys(), hole)
	           : exact_cell_of(tree.layout().row_layout, tree.keys(), holder->page.region(hole));
}

} // namespace

void
NearestScan::start(const Window &window, const BvtMetric &metric, DistanceFunction &distances)
{
	for (const Head &head : queue_)
		retire(*head.source);
	queue_.clear();
	tie_order_.clear();
	walk_.start(window);
	metric_ = &metric;
	distances_ = &distances;
	orderings_ = distances.orderings();
	open(Visit(), 0);
}

uint64_t
NearestScan::coming_tid() const
{
	const Source *first = queue_.empty() ? nullptr : queue_.front().source;
	if (first == nullptr || first->frame || first->ranked.empty())
		return 0;
	return first->rows[first->ranked.back().slot].tid;
}

// The next row by the first ordering, unless it ranks above `limit`.
bool
NearestScan::advance(Rank limit, Row &row, Rank &rank)
{
	while (!queue_.empty() && queue_.front().rank <= limit)
	{
		Source &source = *queue_.front().source;
		if (source.slots_come_first())
		{
			if (source.frame)
				rank_entry(source, source.frame.get(), source.slots.pop());
			else
				rank_rows(source);
			rank_slots(source);
			settle_first();
		}
		else if (source.frame)
			follow_entry(source);
		else
		{
			rank = source.ranked.back().rank;
			row = source.rows[source.ranked.back().slot];
			leaf_ = source.block;
			source.ranked.pop_back();
			settle_first();
			return true;
		}
	}
	return false;
}

bool
NearestScan::next_of_ties(Row &row, Rank &rank)
{
	const auto ranks_of = [&](size_t tie)
	{ return std::span(&tie_ranks_[tie * orderings_], orderings_); };
	if (tie_order_.empty())
	{
		ties_.reset(tree_.layout().row_layout);
		tie_ranks_.clear();
		tie_leaves_.clear();
		for (Rank limit = kNullRank; advance(limit, row, rank); limit = tie_ranks_.front())
		{
			tie_order_.push_back(static_cast<uint32_t>(ties_.size()));
			ties_.add(row);
			tie_leaves_.push_back(leaf_);
			tie_ranks_.push_back(rank);
			for (int ordering = 1; ordering < orderings_; ordering++)
				tie_ranks_.push_back(distances_->rank(ordering, row));
		}
		if (tie_order_.empty())
			return false;
		std::sort(tie_order_.begin(), tie_order_.end(),
		          [&](uint32_t a, uint32_t b)
		          { return std::ranges::lexicographical_compare(ranks_of(b), ranks_of(a)); });
	}
	rank = ranks_of(tie_order_.back()).front();
	row = ties_[tie_order_.back()];
	leaf_ = tie_leaves_[tie_order_.back()];
	tie_order_.pop_back();
	return true;
}

// The newest page wins a tie, so that the search goes down before it goes on.
void
NearestScan::enqueue(Source &source)
{
	size_t at = queue_.size();
	const Head head{source.rank(), &source};
	queue_.emplace_back();
	for (; at > 0 && head.rank <= queue_[(at - 1) / 2].rank; at = (at - 1) / 2)
		queue_[at] = queue_[(at - 1) / 2];
	queue_[at] = head;
}

// Moves the first source to its new place.  Mostly it stays first.
void
NearestScan::settle_first()
{
	Head head = queue_.front();
	if (!head.source->slots.is_empty() || !head.source->ranked.empty())
		head.rank = head.source->rank();
	else
	{
		retire(*head.source);
		head = queue_.back();
		queue_.pop_back();
		if (queue_.empty())
			return;
	}

	size_t at = 0;
	for (size_t child = 1; child < queue_.size(); at = child, child = 2 * at + 1)
	{
		child += child + 1 < queue_.size() && queue_[child + 1].rank < queue_[child].rank ? 1 : 0;
		if (head.rank <= queue_[child].rank)
			break;
		queue_[at] = queue_[child];
	}
	queue_[at] = head;
}

// The source is free for another page.  The rows that it gave stay valid until one is opened.
void
NearestScan::retire(Source &source)
{
	source.frame = {};
	source.visit = {};
	idle_.push_back(&source);
}

void
NearestScan::open(Visit visit, Rank floor)
{
	if (idle_.empty())
		idle_.push_back(sources_.emplace_back(std::make_unique<Source>()).get());
	Source &source = *idle_.back();
	idle_.pop_back();
	source.floor = floor;
	source.ranked.clear();
	PageLock page;
	source.frame = walk_.open(visit, Mode::kShare, page);

	// Only rows whose keys belong to the entry are wanted of this visit, and its box covers them.
	BvtMetric local;
	const bool is_local = metric_->localize != nullptr && !visit.via_root;
	if (is_local)
		metric_->localize(&(local = *metric_), visit.page().box(visit.slot).span.data());
	const BvtMetric &metric = is_local ? local : *metric_;

	if (source.frame)
	{
		source.slots.fill(source.frame->page, source.frame->matches, metric);
		walk_.for_each_pending(*source.frame, [&](const Frame *holder, int slot)
		                       { rank_entry(source, holder, slot); });
	}
	else
	{
		const Page copy = source.copy.assign(*page, tree_.layout().capacity);
		page.release();
		const Leaf &leaf = source.leaf.emplace(tree_.layout(), copy);
		source.rows.reset(tree_.layout().row_layout);
		source.tail.reset(tree_.layout().row_layout);
		leaf.read_tail(walk_.window(), source.tail);
		require(leaf.body_rows() + source.tail.size() <= Limits::kMaxRows, copy.block,
		        "the leaf has too many rows");
		source.slots.fill(leaf, source.tail, walk_.window(), metric);
		source.block = copy.block;
		source.must_filter = walk_.must_filter(visit);
		source.visit = std::move(visit);
		source.taken = 0;
	}

	rank_slots(source);
	if (source.slots.is_empty() && source.ranked.empty())
		retire(source);
	else
		enqueue(source);
}

void
NearestScan::rank_slots(Source &source) const
{
	if (!source.slots.is_empty())
		source.slots_rank = std::max(source.floor, rank_of(source.slots.bound(*metric_)));
}

// The more rows a leaf has given, the more it is likely to, and a batch is cheaper by the row.
void
NearestScan::rank_rows(Source &source)
{
	RowSet &rows = source.rows;
	leaf_ = source.block;
	if (source.ranked.empty())
		rows.clear();
	const size_t first = rows.size();

	std::array<uint16_t, kMaxBatch> body;
	size_t count = 0;
	const int wanted = std::min(kMaxBatch, 1 + source.taken);
	for (int i = 0; i < wanted && !source.slots.is_empty(); i++, source.taken++)
		if (const int slot = source.slots.pop(); slot < source.leaf->body_rows())
			body[count++] = static_cast<uint16_t>(slot);
		else
			rows.add(source.tail[slot - source.leaf->body_rows()]);
	source.leaf->read({body.data(), count}, rows);

	for (size_t slot = rows.size(); slot-- > first;)
		if (const Row row = rows[slot];
		    walk_.window().admits(row) && (!source.must_filter || walk_.owns(source.visit, row)))
			source.add({distances_->rank(0, row), nullptr, static_cast<uint16_t>(slot), true});
}

// An axis that the window leaves nothing of is kept whole: its rows are flagged ones.
Box
NearestScan::box_in_window(const Visit &visit) const
{
	Box box = visit.page().box(visit.slot);
	for (const int axis : walk_.window().bounded_axes())
		if (const Span part = intersection(box.span[axis], walk_.window().hull(axis));
		    !is_empty(part))
			box.span[axis] = part;
	box.flags &= walk_.window().flags();
	return box;
}

void
NearestScan::rank_entry(Source &source, const Frame *holder, int slot)
{
	const Box box = box_in_window({{}, holder, slot, false});
	Rank rank = kNullRank;
	if (!is_empty(box.span[metric_->axis]))
		rank = rank_of(metric_->bound(metric_, box.span.data()));
	if ((box.flags & BVT_ODD_FLAG(metric_->axis)) != 0)
		rank = std::min(rank, rank_of(metric_->odd_bound));
	source.add({std::max(rank, source.floor), holder, static_cast<uint16_t>(slot), false});
}

// Opens the page of the first source's nearest entry, unless its holes put it farther.
void
NearestScan::follow_entry(Source &source)
{
	const Candidate entry = source.ranked.back();
	source.ranked.pop_back();
	Visit visit{source.frame, entry.holder, entry.slot, false};
	const Rank rank = entry.is_final ? 0 : rank_beyond_hole(visit);
	if (rank > entry.rank)
		source.add({rank, entry.holder, entry.slot, true});
	settle_first();
	if (rank <= entry.rank && walk_.leads_anywhere(visit))
		open(std::move(visit), entry.rank);
}

// If the nearest point of the box lies in a hole, the rows lie beyond one of its walls.
Rank
NearestScan::rank_beyond_hole(const Visit &visit) const
{
	// A primary entry's holes are nearly all on its own page.
	if (visit.holder == visit.frame.get() && !visit.page().has_hole(visit.slot))
		return 0;
	Box box = box_in_window(visit);
	if ((box.flags & BVT_FLAGS(metric_->axis)) != 0 || metric_->nterms == 0 ||
	    (box.box_dimensions > 0 && box.box_axis == metric_->axis))
		return 0;
	std::array<uint64_t, kMaxAxes> nearest;
	for (int axis = 0; axis < box.axes; axis++)
		nearest[axis] = box.span[axis].lo;
	for (const BvtTerm &term : std::span(metric_->terms, metric_->nterms))
		for (const int axis : {term.lo_axis, term.hi_axis})
			nearest[axis] =
				std::max(box.span[axis].lo, std::min(box.span[axis].hi, bvt_from_real(term.lo)));

	const Row row{.tid = 0, .flags = 0, .values = nearest.data(), .payload = {}, .payload_size = 0};
	const Box hole = hole_around(tree_, visit, tree_.keys().key_of(row, visit.link().bits + 32));
	if (is_empty(hole.span[metric_->axis]) || (box.flags & ~hole.flags) != 0)
		return 0;

	Rank least = kNullRank;
	for (int axis = 0; axis < box.axes; axis++)
	{
		const Span whole = box.span[axis];
		const Span walls = hole.span[axis];
		const auto try_beyond = [&](Span part)
		{
			box.span[axis] = intersection(whole, part);
			least = std::min(least, rank_of(metric_->bound(metric_, box.span.data())));
		};
		if (whole.lo < walls.lo)
			try_beyond({kWholeSpan.lo, walls.lo - 1});
		if (whole.hi > walls.hi)
			try_beyond({walls.hi + 1, kWholeSpan.hi});
		box.span[axis] = whole;
	}
	return least;
}

} // namespace bvtree
