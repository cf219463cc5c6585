// The rows in a window as columns, a leaf at a time, for a user that only counts or adds them.
#pragma once

#include "core/base/batch.h"
#include "core/pages/leaf.h"
#include "core/search/choice.h"
#include "core/search/walk.h"

namespace bvtree
{

// Holds no lock between calls.  Returns once each row that was in the tree all along.
class BatchScan
{
public:
	explicit BatchScan(Forest &forest) : forest_(forest), chooser_(forest) {}

	// Picks a tree, unless it is told one, and reads the first batch.  That may be empty.
	// Only this can throw RowLayoutChanged.
	void start(const Window &window, BvtProjection projection, std::optional<size_t> tree = {});

	// Reads the next batch that has any rows.
	bool next();

	// Valid until the next call of those.
	const BvtBatch &batch() const { return batch_; }
	uint64_t tid(size_t row) const;

private:
	struct TreeWalk
	{
		explicit TreeWalk(Tree &walked) : tree(walked), walk(walked, frames) {}

		Tree &tree;
		Pool<Frame> frames;
		Walk walk;
		Visit visit;
	};

	TreeWalk &prepare(size_t tree, const Window &window);
	bool read_leaf();
	void select(const Leaf &leaf);
	void keep_owned(size_t first, size_t end);
	void unpack(const Leaf &leaf);
	void unpack_payloads(const Leaf &leaf);

	Forest &forest_;
	Chooser chooser_;
	std::array<std::unique_ptr<TreeWalk>, 2> walks_;
	TreeWalk *current_ = nullptr;
	BvtProjection projection_{};

	// The batch has these slots of the body, and then these loose rows.
	std::array<uint16_t, Limits::kMaxRows> slots_;
	size_t slot_count_ = 0;
	RowSet loose_;
	std::vector<uint32_t> wanted_loose_;

	BvtBatch batch_{};
	std::vector<uint64_t> cells_;
	LaneCopy offsets_; // of the body's TIDs
	RowSet whole_rows_;
	std::vector<BvtPayload> payloads_;
	std::vector<uint8_t> payload_bytes_;
};

} // namespace bvtree
