#include "core/change/dead_rows.h"

namespace bvtree
{

namespace
{

constexpr size_t kMaxNoted = 1024;

// We give up after so many rows that the table has not pruned, and allow so many more for each that
// it has.
constexpr int kPatience = 4;
constexpr int kPatienceWithKilled = 16;
constexpr int kReward = 4;

// A prime above any leaf's number of rows.  Its multiples visit them all, scattered.
constexpr size_t kStride = 7919;

} // namespace

void
RowKiller::note(Block leaf, uint64_t tid)
{
	if (!has_killed_bits(forest_.layout()))
		return;
	noted_.emplace_back(leaf, tid);
	if (noted_.size() == kMaxNoted)
		flush();
}

void
RowKiller::end_scan()
{
	if (!noted_.empty())
		flush();
	sweeps_ = latest_sweeps_;
}

void
RowKiller::flush()
{
	std::vector<std::pair<Block, uint64_t>> noted = std::exchange(noted_, {});
	std::ranges::sort(noted);
	std::vector<uint64_t> tids;
	for (auto next = noted.begin(); next != noted.end(); tids.clear())
	{
		const Block block = next->first;
		for (; next != noted.end() && next->first == block; ++next)
			tids.push_back(next->second);
		kill(block, tids);
	}
}

// The block may have been put to any use since the scan read it.  But until VACUUM counts a sweep,
// no TID passes to a new row.  So a row with this TID, on whatever leaf, is the dead one.
void
RowKiller::kill(Block block, std::span<const uint64_t> tids)
{
	const PageLock page(forest_.store(), block, Mode::kExclusive);
	const PageHeader header = header_of(*page);
	const bool is_changed = block < forest_.first_child() && header.version != forest_.generation();
	if (header.kind != PageKind::kLeaf || is_changed)
		return;
	latest_sweeps_ = forest_.read_sweeps();
	if (latest_sweeps_ == sweeps_)
		Leaf(forest_.layout(), *page).kill_rows(forest_.store(), tids);
}

// Rows that no scan has killed are tried too: in an index of two trees, or one that
// is seldom searched, most dead rows are such.
void
drop_pruned_rows(RowSet &rows, const IsPruned &is_pruned)
{
	std::vector<bool> goes(rows.size());
	for (const bool of_killed : {true, false})
	{
		int patience = of_killed ? kPatienceWithKilled : kPatience;
		for (size_t turn = 0; turn < rows.size() && patience > 0; turn++)
			if (const size_t row = turn * kStride % rows.size(); rows.is_dead(row) == of_killed)
			{
				goes[row] = is_pruned(rows[row].tid);
				patience += goes[row] ? kReward : -1;
			}
	}
	rows.remove(goes);
}

} // namespace bvtree
