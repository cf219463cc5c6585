#include "structures/bv_tree.h"

#include <cmath>

#include "core/build/fit.h"
#include "core/change/insert.h"
#include "core/change/vacuum.h"
#include "core/inspect/check.h"
#include "core/inspect/statistics.h"
#include "core/search/nearest_scan.h"
#include "core/search/window_scan.h"
#include "structures/catalogue.h"
#include "support/bulk.h"

namespace lab
{
namespace
{

// A bulk build fills no leaf beyond this, and fits its grid to a sample of about so many rows.
constexpr double kBulkFill = 0.9;
constexpr int kSampleRows = 2000;

// The distance from a point, to the core's rows and to its boxes.
class Euclid final : public bvtree::DistanceFunction
{
public:
	Euclid(const Point &from, int dims)
	{
		metric.norm = BVT_NORM_EUCLID;
		metric.nterms = dims;
		for (int i = 0; i < dims; i++)
			metric.terms[i] = {i, i, from[i], from[i], 1};
		metric.bound = bound;
	}

	int orderings() const override { return 1; }

	bvtree::Rank rank(int /*ordering*/, const bvtree::Row &row) override
	{
		std::array<BvtSpan, kMaxDims> box{};
		for (int i = 0; i < metric.nterms; i++)
			box[i] = {row.values[i], row.values[i]};
		return bvtree::rank_of(bound(&metric, box.data()));
	}

	BvtMetric metric{};

private:
	static double bound(const BvtMetric *metric, const BvtSpan *box)
	{
		double sum = 0;
		for (int i = 0; i < metric->nterms; i++)
		{
			const double from = metric->terms[i].lo;
			const uint64_t nearest = std::min(std::max(bvt_from_real(from), box[i].lo), box[i].hi);
			sum += square(bvt_to_real(nearest) - from);
		}
		return std::sqrt(sum);
	}
};

// The core may round a region's walls outward, and so into the next region.
BvtSpan
grid_values_in(BvtSpan walls)
{
	const BvtSpan inside = bvtree::intersection(walls, {bvt_from_real(0), bvt_from_real(1)});
	const auto nearest = [](uint64_t wall)
	{ return std::round(bvt_to_real(wall) * kCells) * kStep; };
	return {bvt_from_real(nearest(inside.lo)), bvt_from_real(nearest(inside.hi) - kStep)};
}

template <BvTree::Build kBuild>
std::unique_ptr<Structure>
at_capacity(Setup setup)
{
	return std::make_unique<BvTree>(setup, bvtree::Limits{setup.capacity, setup.capacity}, kBuild);
}

} // namespace

BvTree::CountingStore::CountingStore(Pager &pager, const Space &space) : pager_(pager)
{
	// All axes are in one unit, as a point's or a cube's are.
	bvtree::RowLayout row_layout{};
	row_layout.axes = static_cast<uint8_t>(space.dims);
	std::fill_n(row_layout.joined + 1, space.dims - 1, 1);
	bvtree::Forest::create(*this, row_layout, BVT_LAYOUT_BALANCED);
}

bvtree::Page
BvTree::CountingStore::lock(bvtree::Block block, bvtree::Mode mode)
{
	if (block != bvtree::kMetaBlock)
		pager_.read(static_cast<PageId>(block));
	return MemoryStore::lock(block, mode);
}

void
BvTree::CountingStore::patch(const bvtree::Page &page, std::span<const bvtree::Patch> patches)
{
	pager_.write(static_cast<PageId>(page.block));
	MemoryStore::patch(page, patches);
}

void
BvTree::CountingStore::rewrite(std::span<const bvtree::Rewrite> pages)
{
	for (const bvtree::Rewrite &each : pages)
		pager_.write(static_cast<PageId>(each.page->block));
	MemoryStore::rewrite(pages);
}

BvTree::BvTree(Setup setup, bvtree::Limits limits, Build build)
	: Structure(setup), build_(build), store_(pager, space), forest_(store_, limits)
{
	if (build == Build::kUnitGrid || build == Build::kUnitGridNoBoxes)
		fit_to_unit_cube();
}

int64_t
BvTree::load(const std::vector<Row> &rows)
{
	if (build_ == Build::kBulk)
	{
		const Pager::Cost cost = pager.measure([&] { bulk_build(rows); });
		return cost.reads + cost.writes;
	}
	const int64_t cost = Structure::load(rows);
	if (build_ == Build::kVacuumed)
		bvtree::vacuum(forest_, nullptr);
	if (build_ == Build::kUnitGridNoBoxes)
		widen_boxes_to_regions();
	return cost;
}

void
BvTree::bulk_build(const std::vector<Row> &rows)
{
	bvtree::RowSet sample(tree_.layout().row_layout);
	for (int i = 0; i < count(rows); i += 1 + count(rows) / kSampleRows)
		sample.add(*CoreRow(rows[i]));
	bvtree::fit_to_sample(forest_, sample, static_cast<double>(sample.size()) / count(rows),
	                      kBulkFill);

	bvtree::RowSet all(tree_.layout().row_layout);
	for (const Row &row : rows)
		all.add(*CoreRow(row));
	bvtree::testing::bulk_build(forest_, all, kBulkFill, SIZE_MAX);
}

// The core spreads its grid over 17/16 of the sample's width.
void
BvTree::fit_to_unit_cube()
{
	bvtree::RowSet sample(tree_.layout().row_layout);
	for (const double side : {-1, 1})
	{
		std::array<uint64_t, kMaxDims> corner{};
		corner.fill(bvt_from_real(0.5 + side * 8 / 17));
		sample.add({0, 0, corner.data(), nullptr, 0});
	}
	bvtree::fit_to_sample(forest_, sample, 1, 0);
}

void
BvTree::widen_boxes_to_regions()
{
	for_each_directory(
		[&](const bvtree::Page &page, const bvtree::Directory &directory)
		{
			std::vector<bvtree::Entry> entries = directory.entries();
			for (bvtree::Entry &entry : entries)
			{
				const bvtree::Box walls = tree_.keys().cell_of(entry.region).box;
				for (int i = 0; i < space.dims; i++)
					entry.box.span[i] = grid_values_in(walls.span[i]);
			}
			const bvtree::Image image =
				pack_directory(tree_.layout(), directory.level(), directory.version(), entries);
			store_.rewrite({{{&page, image}}});
		});
}

void
BvTree::for_each_directory(
	const std::function<void(const bvtree::Page &, const bvtree::Directory &)> &visit)
{
	for (bvtree::Block block = bvtree::kRootBlock; block < store_.block_count(); block++)
	{
		const bvtree::PageLock page(store_, block, bvtree::Mode::kExclusive);
		if (header_of(*page).kind == bvtree::PageKind::kDirectory)
			visit(*page, bvtree::Directory(tree_.layout(), *page));
	}
}

void
BvTree::insert(const Row &row)
{
	bvtree::insert(tree_, *CoreRow(row));
}

// As a query does it, which knows no TID.
bool
BvTree::contains(const Point &point)
{
	return !search({point, point}, 1).empty();
}

std::vector<RowId>
BvTree::window(const Box &box)
{
	return search(box, SIZE_MAX);
}

std::vector<RowId>
BvTree::search(const Box &box, size_t limit)
{
	BvtWindow window{};
	for (int i = 0; i < space.dims; i++)
		window.axis[i].hull = {bvt_from_real(box.lo[i]), bvt_from_real(box.hi[i])};

	bvtree::WindowScan scan(tree_);
	scan.start({window, space.dims});
	std::vector<RowId> found;
	for (bvtree::Row row{}; found.size() < limit && scan.next(row);)
		found.push_back(static_cast<RowId>(row.tid));
	return found;
}

std::vector<RowId>
BvTree::nearest(const Point &point, int k)
{
	Euclid euclid(point, space.dims);
	bvtree::NearestScan scan(tree_);
	scan.start({}, euclid.metric, euclid);

	std::vector<RowId> found;
	std::optional<double> distance;
	for (bvtree::Row row{}; count(found) < k && scan.next(row, distance);)
		found.push_back(static_cast<RowId>(row.tid));
	return found;
}

Census
BvTree::census()
{
	const BvtStats stats = bvtree::survey(forest_);
	return {.pages = static_cast<int>(stats.leaf_pages + stats.directory_pages),
	        .height = stats.height,
	        .leaves = static_cast<int>(stats.leaf_pages),
	        .leaf_rows = static_cast<int>(stats.rows),
	        .least_leaf_rows = static_cast<int>(std::lround(stats.min_leaf_fill * capacity)),
	        .elevated = static_cast<int>(stats.elevated_entries)};
}

void
BvTree::check()
{
	bvtree::check(forest_);
}

std::unique_ptr<Structure>
make_bv_tree(Setup setup)
{
	return at_capacity<BvTree::Build::kInserted>(setup);
}

std::unique_ptr<Structure>
make_vacuumed_bv_tree(Setup setup)
{
	return at_capacity<BvTree::Build::kVacuumed>(setup);
}

std::unique_ptr<Structure>
make_bulk_bv_tree(Setup setup)
{
	return at_capacity<BvTree::Build::kBulk>(setup);
}

std::unique_ptr<Structure>
make_unit_grid_bv_tree(Setup setup)
{
	return at_capacity<BvTree::Build::kUnitGrid>(setup);
}

std::unique_ptr<Structure>
make_boxless_bv_tree(Setup setup)
{
	return at_capacity<BvTree::Build::kUnitGridNoBoxes>(setup);
}

std::unique_ptr<Structure>
make_8k_bv_tree(Setup setup)
{
	return std::make_unique<BvTree>(setup, bvtree::Limits{}, BvTree::Build::kInserted);
}

} // namespace lab
