// The brute-force model: every row, and when it came and went.
#pragma once

#include <map>
#include <set>

#include "support/queries.h"

namespace bvtree::testing
{

// The tree disagrees with the model.
class Mismatch : public std::logic_error
{
	using std::logic_error::logic_error;
};

inline void
demand(bool holds, const char *otherwise)
{
	if (!holds)
		throw Mismatch(otherwise);
}

// Operations may overlap or fail, so a row can be in doubt: before its insert
// has returned, and from its death until a vacuum that began later has.
// A scan that ignores killed bits is a standby's, and needs a dead row until it is pruned.
class Ledger
{
public:
	using Time = uint64_t;
	static constexpr Time kNever = ~Time{0};

	struct Fate
	{
		OwnedRow row;
		Time added = kNever;
		Time died = kNever;
		Time gone = kNever;
		bool is_pruned = false;

		bool has_lived_since(Time time) const { return added < time && died == kNever; }
	};

	Ledger(const Layout &layout, Pattern pattern, uint64_t seed)
		: source(layout, pattern, seed), row_layout(layout.row_layout)
	{
	}

	Time tick() { return ++clock_; }

	// Enters the source's next row, as in doubt.  Returns it as the source made it.
	OwnedRow announce();
	void confirm(uint64_t tid) { fate(tid).added = tick(); }

	// The same for a row that is gone, if there is one.  It keeps its TID and its values,
	// and so returns to the leaf where a scan may remember it.
	std::optional<OwnedRow> announce_again(Random &random);

	void kill(const std::function<bool(const OwnedRow &)> &should_die);
	void prune_dead_before(Time time);
	void bury_dead_before(Time time);

	Fate &fate(uint64_t tid);
	const std::vector<Fate> &fates() const { return fates_; }
	size_t living() const;

	// Picks coordinates around one row, at a random scale.
	Landmarks landmarks(Random &random) const;

	RowSource source;
	const RowLayout row_layout;

private:
	Time clock_ = 0;
	std::vector<Fate> fates_;
	std::map<uint64_t, size_t> places_; // by TID
};

// Judges the rows of one scan, which starts after this is made.  It need not see
// the rows that came after its snapshot.
class Tally
{
public:
	Tally(Ledger &ledger, const RandomWindow &window, std::optional<Ledger::Time> snapshot = {})
		: ledger_(ledger), window_(window), start_(snapshot.value_or(ledger.tick()))
	{
	}

	// Has the row lived since the start?
	bool count(const Row &row);

	// Every such row of the window has been counted, or else is excused.
	void finish(const std::function<bool(const OwnedRow &)> &is_excused = {}) const;

private:
	Ledger &ledger_;
	const RandomWindow &window_;
	Ledger::Time start_;
	std::set<uint64_t> seen_;
};

} // namespace bvtree::testing
