// Rows that have died since the last vacuum: scans kill them, and inserts drop them.
#pragma once

#include <functional>

#include "core/pages/forest.h"
#include "core/pages/leaf.h"

namespace bvtree
{

// Collects the rows that a scan's user finds dead, and sets their killed bits a leaf at a time.
// A killed bit is only a hint, so a row that has moved meanwhile goes without.
class RowKiller
{
public:
	// Must be made before the first scan reads a leaf.
	explicit RowKiller(Forest &forest)
		: forest_(forest), sweeps_(forest.sweeps()), latest_sweeps_(sweeps_)
	{
	}

	// The running scan read the row on this leaf.  No lock may be held.
	void note(Block leaf, uint64_t tid);

	// Kills what is left.  No more of that scan's rows may be noted.
	void end_scan();

private:
	void flush();
	void kill(Block block, std::span<const uint64_t> tids);

	Forest &forest_;
	uint32_t sweeps_; // what the count was at some time before the running scan began
	uint32_t latest_sweeps_;
	std::vector<std::pair<Block, uint64_t>> noted_;
};

// Has the table pruned the row, so that no reader anywhere can want it?  Being dead is not enough.
// May say no to save work.  Called under the lock of the row's leaf.
using IsPruned = std::function<bool(uint64_t tid)>;

// Removes those of a leaf's rows that `is_pruned` says the table has pruned.  Stops asking when too
// many answers are no.
void drop_pruned_rows(RowSet &rows, const IsPruned &is_pruned);

} // namespace bvtree
