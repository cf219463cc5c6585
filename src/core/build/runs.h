// A merge sort that leaves the disk to the host.
//
// Rows are sorted a memory-load at a time, and each such run is cut into chunks.
// A chunk begins with its tree and the key of its first record, and the host sorts them
// as byte strings.  That is just the order in which a merge of the runs needs them.
// So the host's general sort sees one item for some hundred rows.
#pragma once

#include <memory>

#include "core/build/build.h"

namespace bvtree
{

class RunWriter
{
public:
	RunWriter(const Tree &tree, size_t memory);

	// Returns whether the run is full.  All its chunks must then be taken.
	bool add(const Row &row);

	// Ends the run.  A chunk is valid until the next call, and empty after the last.
	Bytes next_chunk();

private:
	Record record(uint64_t item) const;
	void sort();
	void sort_by_keys(std::span<uint64_t> items);

	const Tree &tree_;
	size_t max_limit_;
	size_t limit_;
	size_t chunk_size_;
	std::unique_ptr<uint8_t[]> records_;
	size_t used_ = 0;
	std::vector<uint32_t> ends_;
	std::vector<uint64_t> items_; // the top bits of a key, and the number of its record
	std::vector<uint64_t> spare_items_;
	size_t taken_ = 0;
	Image chunk_;
	RowSet space_;
};

// Writes the runs of all the index's trees, which fill up and end together.
class ChunkWriter
{
public:
	ChunkWriter(Forest &forest, size_t memory);

	// These have the contracts of RunWriter's functions of the same names.
	bool add(const Row &row);
	Bytes next_chunk();

private:
	std::vector<RunWriter> writers_;
	size_t emptied_ = 0;
};

// Holds one chunk of each run at a time.
class RunMerger
{
public:
	RunMerger(Tree &tree, double fill) : tree_(tree), builder_(tree, fill) {}

	Block root() const { return tree_.root(); }

	void add(Bytes chunk);
	void finish();

	uint64_t rows_added() const { return rows_added_; }

private:
	struct Chunk
	{
		Image bytes;
		std::vector<Record> records; // the next last
		std::optional<Key> key;      // the next one's, if it has been needed
	};

	struct Head
	{
		uint64_t word;
		std::unique_ptr<Chunk> chunk;
	};

	Prefix key_of(Chunk &chunk);
	bool comes_after(const Head &a, const Head &b);
	auto order()
	{
		return [this](const Head &a, const Head &b) { return comes_after(a, b); };
	}
	void pass_first();

	const Tree &tree_;
	Builder builder_;
	RowSet space_;
	std::vector<Head> heap_;
	uint64_t rows_added_ = 0;
};

// Builds one tree after another from the sorted chunks.
class ChunkLoader
{
public:
	ChunkLoader(Forest &forest, double fill) : forest_(forest), fill_(fill) {}

	void add(Bytes chunk);
	void finish();

	// For progress reports.  With two trees, a row that is in one of them counts as a half.
	uint64_t rows_added() const;

private:
	Forest &forest_;
	double fill_;
	std::optional<RunMerger> merger_;
	uint64_t rows_finished_ = 0;
};

} // namespace bvtree
