#include "core/pages/forest.h"

#include <list>

#include "core/pages/leaf_writer.h"

namespace bvtree
{

namespace
{

bool
is_sound(const RowLayout &row_layout, uint32_t format)
{
	if (row_layout.axes > kMaxAxes || row_layout.extras > BVT_MAX_EXTRAS)
		return false;
	if (row_layout.box_dimensions == 0)
		return row_layout.box_axis == 0;
	return format > 1 && row_layout.box_axis < row_layout.axes &&
	       row_layout.joined[row_layout.box_axis] == 0 &&
	       unit_end(row_layout, row_layout.box_axis) ==
	           row_layout.box_axis + 2 * row_layout.box_dimensions;
}

MetaHeader
meta_header(const Page &page)
{
	require(page.bytes.size() >= sizeof(MetaHeader), kMetaBlock, "the page is not a metapage");
	const auto meta = load<MetaHeader>(page.bytes.data());
	require(meta.magic == MetaHeader::kMagic, kMetaBlock, "the page is not a metapage");
	require(meta.format >= 1 && meta.format <= BVT_FORMAT, kMetaBlock,
	        "the format version is unknown");
	require(is_sound(meta.row_layout, meta.format) &&
	            meta.layout <= (meta.format == 1 ? BVT_LAYOUT_BALANCED : BVT_LAYOUT_BOTH) &&
	            page.bytes.size() ==
	                sizeof(meta) +
	                    (meta.is_fitted != 0 ? meta.row_layout.axes * sizeof(AxisMap) : 0),
	        kMetaBlock, "the metapage's row layout is impossible");
	return meta;
}

int
count_trees(BvtLayout layout)
{
	return layout == BVT_LAYOUT_BOTH ? 2 : 1;
}

} // namespace

void
Forest::create(PageStore &store, const RowLayout &row_layout, BvtLayout layout, uint32_t format)
{
	const MetaHeader header{MetaHeader::kMagic, format, 0, 0, layout, 0, {}, row_layout};
	const Image leaf =
		*pack_leaf({row_layout, store.capacity(), {}, format}, 0, RowSet(row_layout), {});

	std::list<PageLock> pages;
	std::vector<Rewrite> rewrites;
	for (Block block = kMetaBlock; block < kRootBlock + count_trees(layout); block++)
	{
		const Page &page = *pages.emplace_back(store, store.extend());
		require(page.block == block, page.block, "a new index already has pages");
		rewrites.push_back({&page, block == kMetaBlock ? bytes_of(header) : leaf});
	}
	store.rewrite(rewrites);
}

Forest::Forest(PageStore &store, const Limits &limits)
	: store_(store), layout_{{}, store.capacity(), limits}
{
	reload();
}

void
Forest::reload()
{
	const PageLock page(store_, kMetaBlock, Mode::kShare);
	const MetaHeader meta = meta_header(*page);
	if (trees_.empty())
	{
		which_trees_ = static_cast<BvtLayout>(meta.layout);
		trees_.reserve(count_trees(which_trees_));
		for (int tree = 0; tree < count_trees(which_trees_); tree++)
			trees_.emplace_back(*this, kRootBlock + tree);
	}
	maps_.reset(meta.row_layout, page->bytes.subspan(sizeof(meta)));
	layout_.row_layout = meta.row_layout;
	layout_.format = meta.format;
	is_fitted_ = meta.is_fitted != 0;
	generation_ = meta.generation;
	sweeps_ = meta.sweeps;
	for (Tree &tree : trees_)
		tree.reset_keys(which_trees_ != BVT_LAYOUT_BALANCED && tree.root() == kRootBlock
		                    ? BVT_LEADING
		                    : BVT_BALANCED);
}

void
Forest::settle_row_layout(const RowLayout &row_layout)
{
	{
		const PageLock page(store_, kMetaBlock, Mode::kExclusive);
		if (meta_header(*page).row_layout.axes == 0)
			store_.patch(*page, {{{offsetof(MetaHeader, row_layout), bytes_of(row_layout)}}});
	}
	reload();
}

Image
Forest::fitted_meta(const Page &meta, const RowSet &sample, double room) const
{
	MetaHeader header = meta_header(meta);
	if (header.is_fitted != 0)
		return {meta.bytes.begin(), meta.bytes.end()};

	AxisMaps fitted;
	fitted.fit(layout_.row_layout, sample, room);
	header.is_fitted = 1;
	Image image(sizeof(header) + fitted.bytes().size());
	bvtree::store(image.data(), header);
	std::ranges::copy(fitted.bytes(), image.begin() + sizeof(header));
	return image;
}

// Returns nothing if the row layout is final, or is no longer the one that this handle knows.
std::optional<Image>
Forest::meta_with_row_layout(const Page &meta, const RowLayout &row_layout) const
{
	MetaHeader header = meta_header(meta);
	if (header.is_fitted != 0 || header.generation != generation_)
		return std::nullopt;
	header.generation++;
	header.row_layout = row_layout;
	return Image(bytes_of(header).begin(), bytes_of(header).end());
}

uint32_t
Forest::read_sweeps() const
{
	return meta_header(*PageLock(store_, kMetaBlock, Mode::kShare)).sweeps;
}

void
Forest::count_sweep()
{
	const PageLock page(store_, kMetaBlock, Mode::kExclusive);
	const uint32_t sweeps = meta_header(*page).sweeps + 1;
	store_.patch(*page, {{{offsetof(MetaHeader, sweeps), bytes_of(sweeps)}}});
}

} // namespace bvtree
