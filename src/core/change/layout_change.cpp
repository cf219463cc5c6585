#include "core/change/layout_change.h"

#include <list>

#include "core/pages/leaf_writer.h"
#include "core/search/walk.h"

namespace bvtree
{

namespace
{

// One row can widen a column for all.  So the newest rows, which asked for the
// row layout and are unlike the rest, stay loose if they must.
std::optional<Image>
pack_root(const Layout &layout, uint32_t version, const RowSet &rows)
{
	for (size_t loose = 0; loose <= rows.size(); loose = 2 * loose + 1)
	{
		const size_t body = rows.size() - loose;
		const std::vector<uint32_t> all = rows.all();
		if (packed_fill(layout, rows, std::span(all).first(body)) > 1)
			continue;
		Image image = pack_part(layout, version, rows, all, body);
		if (image.size() <= layout.capacity)
			return image;
	}
	return std::nullopt;
}

std::optional<Image>
converted_root(const Tree &tree, const Page &root, const Layout &layout, const Conversion &convert)
{
	RowSet old(tree.layout().row_layout);
	Leaf(tree.layout(), root).read_all(old);
	std::vector<uint32_t> by_age = old.all();
	std::ranges::sort(by_age, {}, [&](uint32_t row) { return old[row].tid; });

	RowSet rows(layout.row_layout);
	for (const uint32_t at : by_age)
	{
		const std::optional<Row> row = convert(old[at]);
		if (!row || row->payload_size > max_payload(layout))
			return std::nullopt;
		rows.add(*row);
	}
	return pack_root(layout, tree.root_version() + 1, rows);
}

} // namespace

bool
change_row_layout(Forest &forest, const RowLayout &row_layout, const Conversion &convert)
{
	Layout layout = forest.layout();
	layout.row_layout = row_layout;
	if (forest.is_fitted() || layout.format == 1)
		return false;

	std::array<PageCopy, 2> copies;
	std::vector<Page> roots;
	std::vector<Image> images;
	for (Tree &tree : forest.trees())
	{
		const Page root =
			copies.at(roots.size()).assign(*tree.lock_root(Mode::kShare), layout.capacity);
		std::optional<Image> image =
			forest.is_fitted() ? std::nullopt : converted_root(tree, root, layout, convert);
		if (!image)
			return false;
		roots.push_back(root);
		images.push_back(std::move(*image));
	}

	{
		PageStore &store = forest.store();
		std::list<StructureLock> structures;
		for (const Page &root : roots)
			structures.emplace_back(store, root.block);

		std::list<PageLock> locks;
		std::vector<Rewrite> rewrites;
		for (const Page &root : roots)
		{
			const Page &page = *locks.emplace_back(store, root.block, Mode::kExclusive);
			if (!std::ranges::equal(page.bytes, root.bytes))
				return false;
			rewrites.push_back({&page, images[rewrites.size()]});
		}
		const PageLock meta(store, kMetaBlock, Mode::kExclusive);
		const std::optional<Image> image = forest.meta_with_row_layout(*meta, row_layout);
		if (!image)
			return false;
		rewrites.push_back({&*meta, *image});
		store.rewrite(rewrites);
	}
	forest.reload();
	return true;
}

} // namespace bvtree
