// The rows in a window, nearest first: an incremental best-first search.
#pragma once

#include <cmath>

#include "core/search/slot_queue.h"
#include "core/search/walk.h"

namespace bvtree
{

// A distance as an integer in the same order.  Numbers come first, then NaN, then nulls.
using Rank = uint64_t;

constexpr Rank kNullRank = ~Rank{0};

inline Rank
rank_of(double distance)
{
	return std::isnan(distance) ? kNullRank - 1 : bvt_from_real(distance + 0.0);
}

// The host's exact distances.  Later orderings break the ties of earlier ones.
class DistanceFunction
{
public:
	virtual ~DistanceFunction() = default;
	virtual int orderings() const = 0;
	virtual Rank rank(int ordering, const Row &row) = 0;
};

// Holds no lock between calls.  Returns once, and in order, each row that was in
// the tree all along.  A row inserted meanwhile may come out of order.
class NearestScan
{
public:
	explicit NearestScan(Tree &tree) : tree_(tree), walk_(tree, frames_) {}

	// `metric` bounds the distance function's first ordering.  Both must outlive the scan.
	void start(const Window &window, const BvtMetric &metric, DistanceFunction &distances);

	// The row stays valid until the next call.
	bool next(Row &row, std::optional<double> &distance)
	{
		Rank rank = 0;
		if (!(orderings_ > 1 ? next_of_ties(row, rank) : advance(kNullRank, row, rank)))
			return false;
		distance = rank == kNullRank ? std::nullopt : std::optional(bvt_to_real(rank));
		return true;
	}

	// The TID of a row that is likely to come next, or 0.
	uint64_t coming_tid() const;

	// Where the last row was read, or the one that the distance function is being asked about.
	Block leaf() const { return leaf_; }

private:
	// A directory's entry, ranked by its box and later by its holes too; or a leaf's row.
	struct Candidate
	{
		Rank rank;
		const Frame *holder;
		uint16_t slot; // a row's is in Source::rows
		bool is_final;
	};

	// A page that has been read.  Its slots are ranked a few at a time, the nearest first.
	struct Source
	{
		Rank floor = 0;
		SlotQueue slots;
		Rank slots_rank = 0;
		std::vector<Candidate> ranked; // the nearest last

		FrameRef frame; // a directory's; the rest is a leaf's
		Visit visit;
		Block block = 0;
		bool must_filter = false;
		int taken = 0;
		PageCopy copy;
		std::optional<Leaf> leaf;
		RowSet tail;
		RowSet rows;

		bool slots_come_first() const
		{
			return !slots.is_empty() && (ranked.empty() || slots_rank < ranked.back().rank);
		}
		Rank rank() const { return slots_come_first() ? slots_rank : ranked.back().rank; }

		// Candidates come nearly in order, and a source has few at a time.
		void add(Candidate candidate)
		{
			size_t at = ranked.size();
			ranked.push_back(candidate);
			for (; at > 0 && ranked[at - 1].rank < candidate.rank; at--)
				ranked[at] = ranked[at - 1];
			ranked[at] = candidate;
		}
	};

	struct Head
	{
		Rank rank;
		Source *source;
	};

	bool advance(Rank limit, Row &row, Rank &rank);
	bool next_of_ties(Row &row, Rank &rank);

	void enqueue(Source &source);
	void settle_first();
	void retire(Source &source);

	void open(Visit visit, Rank floor);
	void rank_slots(Source &source) const;
	void rank_rows(Source &source);
	void rank_entry(Source &source, const Frame *holder, int slot);
	void follow_entry(Source &source);
	Box box_in_window(const Visit &visit) const;
	Rank rank_beyond_hole(const Visit &visit) const;

	Tree &tree_;
	Pool<Frame> frames_;
	Walk walk_;
	const BvtMetric *metric_ = nullptr;
	DistanceFunction *distances_ = nullptr;
	int orderings_ = 0;
	std::vector<std::unique_ptr<Source>> sources_;
	std::vector<Source *> idle_;
	Block leaf_ = 0;
	std::vector<Head> queue_; // a heap, the nearest first

	// With several orderings: the rows that the first leaves tied, and those yet to go.
	RowSet ties_;
	std::vector<Rank> tie_ranks_;     // by row, then by ordering
	std::vector<Block> tie_leaves_;   // by row
	std::vector<uint32_t> tie_order_; // the next last
};

} // namespace bvtree
