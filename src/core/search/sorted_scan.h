// The rows in a window, in the order of their coordinates: a best-first search.
//
// A queue holds each page that has been read, under the least rank that it has left.  The least
// rank in the queue only rises, and is the *floor*: every row below it has been returned.
//
// Many leaves are open at once, so each keeps only a batch of its lowest rows, and a bound on the
// rest.  When the floor reaches that bound, the leaf is visited again, and gives the rows from the
// floor on.  That is a step of the key-set walk like any other, so the leaf may have split.
#pragma once

#include "core/search/ranking.h"
#include "core/search/walk.h"

namespace bvtree
{

// Holds no lock between calls.  Returns once each row that was in the tree all along.
// A row that is inserted meanwhile may be missed, but never comes out of order.
class SortedScan
{
public:
	enum class Step
	{
		kRow,
		kEnd,
		kImpatient // see set_patience()
	};

	explicit SortedScan(Tree &tree) : tree_(tree), walk_(tree, frames_) {}

	// About how many leaves the window meets.  May be called at any time.
	double leaves_met(const Window &window);

	void start(const Window &window, const BvtSortOrder &order);

	// Goes on where a scan of another tree, with the same window and order, has grown impatient.
	void take_over(const SortedScan &other, const BvtSortOrder &order);

	// The row stays valid until the next call.
	Step next(Row &row);

	// The leaves that have been read, less those that the rows returned have paid for.
	double wasted_leaves() const
	{
		constexpr double kRowsPerLeaf = 4;
		return static_cast<double>(leaves_) - static_cast<double>(rows_) / kRowsPerLeaf;
	}

	// Once it has wasted more leaves, next() says so wherever another scan could take over.
	void set_patience(double leaves) { patience_ = leaves; }

	const Window &window() const { return walk_.window(); }

	// The TID of a row that is likely to come next, or 0.
	uint64_t coming_tid() const;

	// Where the last row was read.
	Block leaf() const { return leaf_; }

private:
	struct Item
	{
		uint64_t head;
		uint32_t at; // its place in the ranks, and in the entries or rows
	};

	// A page that has been read.
	struct Source
	{
		std::vector<Item> items; // a heap, the lowest first
		std::vector<uint64_t> ranks;

		FrameRef frame; // a directory's
		std::vector<std::pair<const Frame *, int>> entries;

		Visit visit; // a leaf's.  An item past its rows stands for the rest of them.
		Block block = 0;
		RowSet rows;
		int batch = 0;   // the rows that were last asked of it
		size_t room = 0; // the most rows that it has held

		bool has_row_first() const { return !frame && items.front().at < rows.size(); }
	};

	const uint64_t *rank_of(const Source &source, Item item) const
	{
		return &source.ranks[item.at * ranking_.width()];
	}
	const uint64_t *least_rank(const Source &source) const
	{
		return rank_of(source, source.items.front());
	}
	auto item_order(const Source &source) const;
	bool precedes(const Source &a, const Source &b) const;

	void reset(const Window &window, const BvtSortOrder &order);
	void enqueue(Source &source);
	void pop_item();
	void retire(Source &source);

	void open(Visit visit, int batch);
	void add_entry(Source &source, const Frame *holder, int slot);
	int affordable_batch(Source &source, int wanted);
	void read_batch(Source &source, PageLock page);
	bool trim_batch(size_t size, uint64_t *rest);

	Tree &tree_;
	Pool<Frame> frames_;
	Walk walk_;
	Ranking ranking_;
	std::vector<std::unique_ptr<Source>> sources_;
	std::vector<Source *> idle_;
	std::vector<Source *> queue_; // a heap, the lowest first
	Source unpacked_;             // a batch on its way to its source

	Ranking::Buffer floor_;
	bool has_row_on_floor_ = false; // has one of that very rank been returned?
	bool has_taken_over_ = false;
	Block leaf_ = 0;
	uint64_t leaves_ = 0;
	uint64_t rows_ = 0;
	double patience_ = 0;
	size_t room_ = 0; // of all sources
	size_t max_room_ = 0;
};

} // namespace bvtree
