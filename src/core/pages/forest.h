// An open index: its store, what its metapage says, and its trees.
//
// Each tree holds every row, under a key of its own.  They share the maps and the free pages.
#pragma once

#include "core/pages/tree.h"

namespace bvtree
{

// The axes' maps follow it on the page.
struct MetaHeader
{
	static constexpr uint32_t kMagic = 0x42565452;

	uint32_t magic;
	uint32_t format;
	uint32_t sweeps;    // counts the passes that may have removed rows
	uint32_t is_fitted; // the maps and the row layout are final; always so once a root has been a
	                    // directory
	uint32_t layout;    // a BvtLayout
	uint32_t
		generation; // counts the changes of row layout, and is the version of a root that is a leaf
	uint64_t reserved[3];
	RowLayout row_layout;
};

// One user's handle.  Any number may be open on the same pages.
class Forest
{
public:
	// Writes the metapage and the empty roots to an empty store.
	static void create(PageStore &store, const RowLayout &row_layout, BvtLayout layout,
	                   uint32_t format = BVT_FORMAT);

	explicit Forest(PageStore &store, const Limits &limits = {});
	Forest(const Forest &) = delete;

	PageStore &store() const { return store_; }
	const Layout &layout() const { return layout_; }
	const AxisMaps &maps() const { return maps_; }
	bool is_fitted() const { return is_fitted_; }
	uint32_t generation() const { return generation_; }

	// If there are two trees, the leading one is first.
	std::span<Tree> trees() { return trees_; }
	BvtLayout which_trees() const { return which_trees_; }
	Block first_child() const { return kRootBlock + static_cast<Block>(trees_.size()); }

	void reload();

	// Gives a forest that was created without axes its row layout, unless another user was first.
	void settle_row_layout(const RowLayout &row_layout);

	// The metapage with final maps, or with another row layout.  Reload after writing it.
	Image fitted_meta(const Page &meta, const RowSet &sample, double room = 1) const;
	std::optional<Image> meta_with_row_layout(const Page &meta, const RowLayout &row_layout) const;

	void count_sweep();

	// The metapage's count of VACUUM's sweeps, as of the last reload.
	uint32_t sweeps() const { return sweeps_; }

	// The count of sweeps as it is now.  The caller may hold a page's lock, since whoever holds the
	// metapage waits for no other page.
	uint32_t read_sweeps() const;

private:
	PageStore &store_;
	Layout layout_;
	AxisMaps maps_;
	BvtLayout which_trees_ = BVT_LAYOUT_BALANCED;
	bool is_fitted_ = false;
	uint32_t generation_ = 0;
	uint32_t sweeps_ = 0;
	std::vector<Tree> trees_;
};

} // namespace bvtree
