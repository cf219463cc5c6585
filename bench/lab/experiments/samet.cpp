#include "experiments/samet.h"

#include <map>

#include "core/pages/leaf_writer.h"
#include "core/search/exact.h"
#include "structures/bv_tree.h"

namespace lab
{
namespace
{

constexpr int kLeafRows = 7;
constexpr int kExampleEntries = 4;

struct Region
{
	const char *name; // the digit is the level
	const char *code;
	const char *holder;
};

// His text says which regions nest and where each entry lies, but gives no coordinates. These
// codes nest in the same way. Children come before the pages that hold them.
constexpr std::array<Region, 20> kFigure14{{
	{"d0", "0000", "c1"}, {"h0", "00001", "c1"}, {"f0", "00010", "d1"}, {"g0", "00011", "d1"},
	{"c0", "0100", "a1"}, {"i0", "0101", "a1"},  {"j0", "0110", "a1"},  {"b0", "100", "b1"},
	{"n0", "1010", "b1"}, {"k0", "11000", "e1"}, {"m0", "11001", "e1"}, {"c1", "0000", "a2"},
	{"d1", "0001", "a2"}, {"e0", "11", "b2"},    {"b1", "", "b2"},      {"e1", "110", "b2"},
	{"a0", "", "root"},   {"a1", "0", "root"},   {"a2", "00", "root"},  {"b2", "", "root"},
}};

constexpr std::array<std::pair<const char *, const char *>, 4> kPoints{
	{{"w", "001"}, {"x", "0111"}, {"y", "1011"}, {"z", "111"}}};

// The core's region for a code within the unit square.
bvtree::Key
region_for(const bvtree::Tree &tree, std::string_view code)
{
	if (code.empty())
		return {};
	bvtree::RowLayout plane{};
	plane.axes = 2;
	bvtree::Box square(plane);
	square.span[0] = square.span[1] = {bvt_from_real(0.25), bvt_from_real(0.75)};
	bvtree::Key key = tree.keys().region_around(square, bvtree::kMaxKeyBits);
	for (const char bit : code)
		key.append(bit - '0', 1);
	return key;
}

Point
centre_of(const bvtree::Tree &tree, const bvtree::Key &region)
{
	const bvtree::Box box = tree.keys().cell_of(region).box;
	Point centre{};
	for (int i = 0; i < box.axes; i++)
		centre[i] = snap((bvt_to_real(box.span[i].lo) + bvt_to_real(box.span[i].hi)) / 2);
	return centre;
}

// Returns the name of each page.
std::map<bvtree::Block, std::string>
write_figure_14(bvtree::Tree &tree)
{
	constexpr uint32_t version = 1;
	const bvtree::Layout &layout = tree.layout();
	bvtree::PageStore &store = tree.store();
	std::map<std::string, std::vector<bvtree::Entry>> entries;
	std::map<bvtree::Block, std::string> names;

	for (const Region &region : kFigure14)
	{
		const int level = region.name[1] - '0';
		const bvtree::Image image =
			level == 0 ? pack_leaf(layout, version, bvtree::RowSet(layout.row_layout), {}).value()
					   : pack_directory(layout, level, version, entries[region.name]);
		const bvtree::PageLock page(store, store.extend());
		store.rewrite({{{&*page, image}}});
		names[page->block] = region.name;
		entries[region.holder].push_back({level, region_for(tree, region.code), page->block,
		                                  version, bvtree::Box(layout.row_layout)});
	}
	const bvtree::Image image = pack_directory(layout, 3, 0, entries["root"]);
	const bvtree::PageLock root(store, bvtree::kRootBlock, bvtree::Mode::kExclusive);
	store.rewrite({{{&*root, image}}});
	return names;
}

} // namespace

std::vector<ExampleSearch>
samet_example()
{
	BvTree tree({2, kLeafRows}, {kLeafRows, kExampleEntries}, BvTree::Build::kUnitGrid);
	const std::map<bvtree::Block, std::string> names = write_figure_14(tree.core());

	std::vector<ExampleSearch> searches;
	for (const auto &[name, code] : kPoints)
	{
		const Row row{centre_of(tree.core(), region_for(tree.core(), code)), count(searches)};
		tree.insert(row);
		tree.check();

		const Pager::Cost cost =
			tree.pager.measure([&] { require(tree.contains(row.point), "a row is found"); });
		const bvtree::Path path(tree.core(), *CoreRow(row), bvtree::Mode::kShare);
		searches.push_back({name, names.at(path.leaf().block), cost.reads});
	}
	return searches;
}

FanOut
samet_fan_out(const Dataset &data, int directory_entries)
{
	BvTree tree({data.dims, kLeafRows}, {kLeafRows, directory_entries}, BvTree::Build::kInserted);
	try
	{
		tree.load(data.rows);
	}
	catch (const bvtree::LimitExceeded &)
	{
		// The census says how far it came.
	}
	tree.check();

	int pages = 0;
	int primaries = 0;
	int least = directory_entries;
	tree.for_each_directory(
		[&](const bvtree::Page &page, const bvtree::Directory &directory)
		{
			if (page.block == bvtree::kRootBlock)
				return;
			const int here = directory.size() - directory.begin(directory.level() - 1);
			pages++;
			primaries += here;
			least = std::min(least, here);
		});
	const Census census = tree.census();
	return {census.leaf_rows, census.height, census.elevated / std::max(1.0, census.pages - 1.0),
	        primaries / std::max(1.0, 1.0 * pages), pages == 0 ? 0 : least};
}

} // namespace lab
