#include "core/build/runs.h"

#include "core/build/radix_sort.h"

namespace bvtree
{

namespace
{

constexpr int kNumberBits = 20;

// A longer run would only leave the processor's caches.
constexpr size_t kMaxRunSize = 16 << 20;

// Touching new memory costs page faults, so the first runs are short.  They grow as they get many.
constexpr size_t kFirstRunSize = 2 << 20;
constexpr size_t kRunGrowthDivisor = 8;

// The merge then takes a thousandth of the rows' size in memory.
constexpr size_t kChunksPerRun = 1024;
constexpr size_t kMinChunkSize = 1024;

// A chunk's first byte is its tree's root, and its key follows.
constexpr size_t kChunkHeaderSize = 1 + kMaxKeyBits / 8;
constexpr size_t kPrefetchDistance = 16;

} // namespace

RunWriter::RunWriter(const Tree &tree, size_t memory)
	: tree_(tree), max_limit_(std::min(memory, kMaxRunSize)),
	  limit_(std::min(memory, kFirstRunSize)),
	  chunk_size_(std::max(kMinChunkSize, max_limit_ / kChunksPerRun)),
	  records_(new uint8_t[max_limit_ + Record::max_size(tree.layout())]),
	  chunk_(kChunkHeaderSize + chunk_size_ + Record::max_size(tree.layout()))
{
}

bool
RunWriter::add(const Row &row)
{
	used_ += Record::write(tree_, row, &records_[used_]);
	const uint64_t head = Record::ending_at(&records_[used_]).head();
	items_.push_back((head & ~low_bits(kNumberBits)) | ends_.size());
	ends_.push_back(static_cast<uint32_t>(used_));
	return used_ + ends_.size() * (sizeof(uint32_t) + 2 * sizeof(uint64_t)) >= limit_ ||
	       ends_.size() >> kNumberBits != 0;
}

Record
RunWriter::record(uint64_t item) const
{
	return Record::ending_at(&records_[ends_[item & low_bits(kNumberBits)]]);
}

void
RunWriter::sort()
{
	radix_sort(items_, spare_items_, kNumberBits);
	for (auto first = items_.begin(); first != items_.end();)
	{
		const auto end =
			std::find_if(first, items_.end(),
		                 [&](uint64_t item) { return (item ^ *first) >> kNumberBits != 0; });
		if (end - first > 1)
			sort_by_keys({first, end});
		first = end;
	}
}

// Sorts items whose top bits are equal: first by the first words of their keys, and only where
// those are equal too by whole keys.
void
RunWriter::sort_by_keys(std::span<uint64_t> items)
{
	const auto head_of = [&](uint64_t item) { return record(item).head(); };
	std::ranges::sort(items, {}, head_of);
	while (!items.empty())
	{
		const std::span<uint64_t> ties(
			items.begin(), std::ranges::upper_bound(items, head_of(items[0]), {}, head_of));
		items = items.subspan(ties.size());
		if (ties.size() == 1)
			continue;

		// Each key in as few words as it takes, for there may be a whole run of them.
		const int words = words_for(tree_.keys().max_key_bits());
		std::vector<uint64_t> keys(ties.size() * words);
		for (size_t tie = 0; tie < ties.size(); tie++)
		{
			const Key key = record(ties[tie]).key(tree_, space_);
			std::copy_n(Prefix(key).words, words_for(key.bits()), &keys[tie * words]);
			ties[tie] = tie << kNumberBits | (ties[tie] & low_bits(kNumberBits));
		}
		std::ranges::sort(ties, std::ranges::lexicographical_compare,
		                  [&](uint64_t tie)
		                  { return std::span(&keys[(tie >> kNumberBits) * words], words); });
	}
}

Bytes
RunWriter::next_chunk()
{
	if (taken_ == 0)
		sort();
	if (taken_ == items_.size())
	{
		items_.clear();
		ends_.clear();
		used_ = taken_ = 0;
		limit_ = std::min(max_limit_, limit_ + limit_ / kRunGrowthDivisor);
		return {};
	}

	const Key key = record(items_[taken_]).key(tree_, space_);
	std::fill_n(chunk_.begin(), kChunkHeaderSize, 0);
	chunk_[0] = static_cast<uint8_t>(tree_.root());
	for (int word = 0; word < words_for(key.bits()); word++)
		store(&chunk_[1 + word * 8], reorder<std::endian::big>(Prefix(key).words[word]));

	size_t size = kChunkHeaderSize;
	for (; taken_ < items_.size() && size < kChunkHeaderSize + chunk_size_; taken_++)
	{
		if (taken_ + kPrefetchDistance < items_.size())
		{
			const size_t end = ends_[items_[taken_ + kPrefetchDistance] & low_bits(kNumberBits)];
			__builtin_prefetch(&records_[end - 1]);
			__builtin_prefetch(&records_[end - std::min<size_t>(end, 40)]);
		}
		const Bytes bytes = record(items_[taken_]).bytes;
		std::memcpy(&chunk_[size], bytes.data(), bytes.size());
		size += bytes.size();
	}
	return {chunk_.data(), size};
}

ChunkWriter::ChunkWriter(Forest &forest, size_t memory)
{
	for (const Tree &tree : forest.trees())
		writers_.emplace_back(tree, memory / forest.trees().size());
}

bool
ChunkWriter::add(const Row &row)
{
	bool is_full = false;
	for (RunWriter &writer : writers_)
		is_full |= writer.add(row);
	return is_full;
}

Bytes
ChunkWriter::next_chunk()
{
	for (; emptied_ < writers_.size(); emptied_++)
		if (const Bytes chunk = writers_[emptied_].next_chunk(); !chunk.empty())
			return chunk;
	emptied_ = 0;
	return {};
}

Prefix
RunMerger::key_of(Chunk &chunk)
{
	if (!chunk.key)
		chunk.key = chunk.records.back().key(tree_, space_);
	return *chunk.key;
}

bool
RunMerger::comes_after(const Head &a, const Head &b)
{
	return a.word != b.word ? a.word > b.word : key_of(*b.chunk) < key_of(*a.chunk);
}

// No later chunk has a key below this one's first, so all such keys can go.
void
RunMerger::add(Bytes bytes)
{
	auto chunk = std::make_unique<Chunk>();
	chunk->bytes.assign(bytes.begin(), bytes.end());
	for (size_t end = bytes.size(); end > kChunkHeaderSize;
	     end -= chunk->records.back().bytes.size())
		chunk->records.push_back(Record::ending_at(chunk->bytes.data() + end));

	Head head{chunk->records.back().head(), std::move(chunk)};
	while (!heap_.empty() && comes_after(head, heap_.front()))
		pass_first();
	heap_.push_back(std::move(head));
	std::push_heap(heap_.begin(), heap_.end(), order());
}

void
RunMerger::finish()
{
	while (!heap_.empty())
		pass_first();
	builder_.finish();
}

void
RunMerger::pass_first()
{
	std::pop_heap(heap_.begin(), heap_.end(), order());
	Head &head = heap_.back();
	builder_.add(head.chunk->records.back());
	rows_added_++;
	head.chunk->records.pop_back();
	head.chunk->key.reset();
	if (head.chunk->records.empty())
	{
		heap_.pop_back();
		return;
	}
	head.word = head.chunk->records.back().head();
	std::push_heap(heap_.begin(), heap_.end(), order());
}

void
ChunkLoader::add(Bytes chunk)
{
	if (merger_ && merger_->root() != chunk[0])
		finish();
	if (!merger_)
		merger_.emplace(forest_.trees()[chunk[0] - kRootBlock], fill_);
	merger_->add(chunk);
}

void
ChunkLoader::finish()
{
	if (!merger_)
		return;
	merger_->finish();
	rows_finished_ += merger_->rows_added();
	merger_.reset();
}

uint64_t
ChunkLoader::rows_added() const
{
	return (rows_finished_ + (merger_ ? merger_->rows_added() : 0)) / forest_.trees().size();
}

} // namespace bvtree
