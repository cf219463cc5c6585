#include "core/build/build.h"

#include "core/change/restructure.h"

namespace bvtree
{

namespace
{

constexpr double kDirectoryFill = 0.9;
constexpr uint32_t kFirstVersion = 1;

} // namespace

Builder::Builder(Tree &tree, double fill)
	: tree_(tree), layout_(tree.layout()), fill_(fill), rows_(layout_.row_layout)
{
	const size_t overhead = layout_.capacity - 2 * max_payload(layout_);
	const auto room = static_cast<size_t>(fill * static_cast<double>(layout_.capacity));
	safe_rows_ = static_cast<size_t>(fill * layout_.limits.leaf_rows);
	safe_bytes_ = room > overhead ? (room - overhead) * 9 / 10 : 0;
}

void
Builder::add(const Record &record)
{
	drop_written_rows();
	LooseRow(layout_).read(record.row().data(), rows_);
	const int shared_bits = depth_ == 0 ? 0 : bits_shared_with_last(record.head());
	last_head_ = record.head();
	while (depth_ > 1 && stack_[depth_ - 1].shared_bits > shared_bits)
		join();

	if (depth_ == stack_.size())
		stack_.emplace_back();
	Subtree &subtree = stack_[depth_++];
	subtree.shared_bits = shared_bits;
	subtree.first_row = pending_.size();
	subtree.rows = 1;
	subtree.loose_bytes = record.row().size();
	subtree.is_measured = false;
	pending_.push_back(static_cast<uint32_t>(rows_.size() - 1));
}

// Of the row that has just been read, and the one before it, which is still pending.
int
Builder::bits_shared_with_last(uint64_t head) const
{
	constexpr const char *kFault = "the rows to build from are out of order, or one is there twice";
	require(last_head_ <= head, tree_.root(), kFault);
	if (last_head_ != head)
		return std::countl_zero(last_head_ ^ head);
	const Key last = tree_.keys().key_of(rows_[pending_.back()]);
	const Key key = tree_.keys().key_of(rows_[rows_.size() - 1]);
	require(Prefix(last) < key, tree_.root(), kFault);
	return common_bits(last, key);
}

void
Builder::finish()
{
	while (depth_ > 1)
		join();
	if (depth_ == 0)
		return;

	Subtree &all = stack_[0];
	Image root;
	if (all.tiers.empty())
		root = *pack_leaf(layout_, tree_.root_version(), rows_, rows_of(all));
	else
	{
		write_leaf(all, Key());
		int level = 1;
		for (; level < static_cast<int>(all.tiers.size()); level++)
			write_directory(all, level, Key());
		root = pack_directory(layout_, level, 0, tier(all, level).entries);
	}

	{
		// The keys were made with these maps, even if the sample gave no cause to fit them.
		Change change(tree_);
		if (!all.tiers.empty())
			change.write(kMetaBlock, tree_.forest().fitted_meta(change.lock(kMetaBlock),
			                                                    RowSet(layout_.row_layout)));
		change.write(tree_.root(), std::move(root));
		change.commit();
	}

	// Each earlier leaf was the larger half of an overflowing region, so it is half full.  The last
	// leaf has only the rows that are left.
	Key unused_half;
	unused_half.append(1, 1);
	Restructure(tree_).tidy(0, unused_half);
}

Selection
Builder::rows_of(const Subtree &subtree) const
{
	return std::span(pending_).subspan(subtree.first_row, subtree.rows);
}

const Measure &
Builder::measure(Subtree &subtree)
{
	if (!std::exchange(subtree.is_measured, true))
	{
		subtree.measure.reset(layout_);
		subtree.measure.add(rows_, rows_of(subtree));
	}
	return subtree.measure;
}

Builder::Tier &
Builder::tier(Subtree &subtree, int level)
{
	while (static_cast<int>(subtree.tiers.size()) < level)
	{
		tree_.require_height(level + 1);
		subtree.tiers.emplace_back(layout_.row_layout);
	}
	return subtree.tiers[level - 1];
}

// Keeps room for the entry from each level below that the next join may bring.
bool
Builder::overflows(int level, const Tier &a, const Tier &b) const
{
	const auto beyond = [&](size_t used, size_t each, size_t limit)
	{
		return used + level * each > limit ||
		       static_cast<double>(used) > kDirectoryFill * static_cast<double>(limit);
	};
	return beyond(a.entries.size() + b.entries.size(), 1, layout_.limits.directory_entries) ||
	       beyond(a.bytes + b.bytes, entry_size(layout_, level, tree_.keys().max_key_bits()),
	              entry_space(layout_));
}

// One half of the region being joined.  That always keeps some rows, the last of all.
Key
Builder::half_region(const Subtree &right, bool is_right) const
{
	Key region(tree_.keys().key_of(rows_[pending_.back()]), right.shared_bits);
	region.append(is_right ? 1 : 0, 1);
	return region;
}

void
Builder::join()
{
	Subtree &right = stack_[--depth_];
	Subtree &left = stack_[depth_ - 1];
	left.just_written = right.just_written = 0;
	join_rows(left, right);
	if (!left.tiers.empty() || !right.tiers.empty())
		join_tiers(left, right);
	left.rows += right.rows;
	left.loose_bytes += right.loose_bytes;
}

void
Builder::join_rows(Subtree &left, Subtree &right)
{
	if (left.rows + right.rows <= safe_rows_ && left.loose_bytes + right.loose_bytes <= safe_bytes_)
	{
		left.is_measured = false;
		return;
	}
	joined_ = measure(left);
	joined_.add(measure(right));
	if (joined_.fill() <= fill_)
		std::swap(left.measure, joined_);
	else if (right.measure.fill() > left.measure.fill())
		write_leaf(right, half_region(right, true));
	else
	{
		write_leaf(left, half_region(right, false));
		right.first_row = left.first_row;
		left.is_measured = false;
	}
}

void
Builder::join_tiers(Subtree &left, Subtree &right)
{
	const auto levels = [&]
	{ return static_cast<int>(std::max(left.tiers.size(), right.tiers.size())); };
	for (int level = 1; level <= levels(); level++)
		while (overflows(level, tier(left, level), tier(right, level)))
		{
			const bool is_right = tier(right, level).bytes > tier(left, level).bytes;
			write_directory(is_right ? right : left, level, half_region(right, is_right));
		}

	for (int level = 1; level <= levels(); level++)
	{
		Tier &both = tier(left, level);
		const Tier &other = tier(right, level);
		both.entries.insert(both.entries.end(), other.entries.begin(), other.entries.end());
		both.bytes += other.bytes;
		both.box.add(other.box);
		both.straddled |= other.straddled;
	}
	right.tiers.clear();
}

void
Builder::write_leaf(Subtree &subtree, const Key &region)
{
	const Selection rows = rows_of(subtree);
	post(subtree, 0, region, *pack_leaf(layout_, kFirstVersion, rows_, rows),
	     box_of(layout_, rows_, rows));
	const auto first = pending_.begin() + static_cast<ptrdiff_t>(subtree.first_row);
	pending_.erase(first, first + static_cast<ptrdiff_t>(subtree.rows));
	subtree.rows = subtree.loose_bytes = 0;
}

void
Builder::write_directory(Subtree &subtree, int level, const Key &region)
{
	// The page's keys include those of the rows and pages still to be passed up.
	Box box = box_of(layout_, rows_, rows_of(subtree));
	for (int below = 1; below <= level; below++)
		box.add(tier(subtree, below).box);

	const Tier full = std::exchange(tier(subtree, level), Tier(layout_.row_layout));
	tier(subtree, level).straddled = static_cast<uint32_t>(low_bits(level)) & ~subtree.just_written;
	post(subtree, level, region, pack_directory(layout_, level, kFirstVersion, full.entries), box);
}

// Writes a page, and hands its entry to the lowest tier that has all its keys.
void
Builder::post(Subtree &subtree, int level, const Key &region, const Image &image, const Box &box)
{
	PageStore &store = tree_.store();
	const PageLock page(store, store.extend());
	store.rewrite({{{&*page, image}}});

	const uint32_t bit = uint32_t{1} << level;
	subtree.just_written |= bit;
	tier(subtree, level + 1).box.add(box);
	int holder = level + 1;
	for (; (tier(subtree, holder).straddled & bit) != 0; holder++)
		tier(subtree, holder).straddled &= ~bit;
	tier(subtree, holder).entries.push_back({level, region, page->block, kFirstVersion, box});
	tier(subtree, holder).bytes += entry_size(layout_, holder, region.bits());
	tree_.events.elevations += holder > level + 1 ? 1 : 0;
}

void
Builder::drop_written_rows()
{
	if (rows_.size() < 4 * pending_.size() + Limits::kMaxRows)
		return;
	RowSet kept(layout_.row_layout);
	for (uint32_t &row : pending_)
	{
		kept.add(rows_[row]);
		row = static_cast<uint32_t>(kept.size() - 1);
	}
	rows_.clear();
	for (size_t row = 0; row < kept.size(); row++)
		rows_.add(kept[row]);
}

} // namespace bvtree
