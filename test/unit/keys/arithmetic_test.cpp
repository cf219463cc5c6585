// The arithmetic that pruning rests on, with values a few ulps apart, denormal, huge and infinite.
#include <cmath>

#include <gtest/gtest.h>

#include "core/pages/leaf_writer.h"
#include "core/search/slot_queue.h"
#include "unit/settings.h"

namespace bvtree::testing
{
namespace
{

// Keys that are fitted to some awkward rows, and more such rows.
class Trial
{
public:
	explicit Trial(uint64_t seed)
		: random(seed),
		  setting(with_some_keys({.row_layout = kRowLayouts[seed % kRowLayouts.size()]}, random)),
		  layout{parse_row_layout(setting.row_layout), MemoryStore::kDefaultCapacity,
	             setting.limits, setting.format}
	{
		for (int axis = 0; axis < layout.axes(); axis++)
			anchors_[axis] = random.chance(0.5) && axis > 0 && layout.row_layout.joined[axis] != 0
			                     ? anchors_[axis - 1]
			                     : random.coordinate(layout.row_layout.kind[axis]);
		maps.fit(layout.row_layout,
		         rows(1 + random.below(40), random.chance(0.6) ? 0 : random.unit()));
		keys.reset(layout, maps,
		           setting.layout == BVT_LAYOUT_BALANCED ? BVT_BALANCED : BVT_LEADING);
	}

	// Near the axis's anchor, or with a chance of `wild` anywhere.
	uint64_t coordinate(int axis, double wild)
	{
		if (random.chance(wild))
			return random.coordinate(layout.row_layout.kind[axis]);
		const uint64_t ulps = random.word() & low_bits(random.chance(0.8) ? 2 : random.below(60));
		const uint64_t anchor = anchors_[axis];
		return random.chance(0.5) ? anchor + std::min(ulps, ~anchor)
		                          : anchor - std::min(ulps, anchor);
	}

	RowSet rows(int count, double wild)
	{
		RowSet made(layout.row_layout);
		std::array<uint64_t, BVT_MAX_VALUES> values{};
		for (int i = 0; i < count; i++)
		{
			for (int axis = 0; axis < layout.axes(); axis++)
				values[axis] = coordinate(axis, wild);
			made.add({random.word() & low_bits(48), 0, values.data(), nullptr, 0});
		}
		return made;
	}

	RowSet a_few_rows() { return rows(1 + random.below(4), random.unit() / layout.axes()); }

	Random random;
	Setting setting;
	Layout layout;
	AxisMaps maps;
	KeySpace keys;

private:
	std::array<uint64_t, kMaxAxes> anchors_{};
};

void
for_each_trial(int count, const std::function<void(Trial &)> &property)
{
	for (int seed = 0; seed < seeds(count) && !::testing::Test::HasFailure(); seed++)
	{
		Trial trial(seed);
		EXPECT_NO_THROW(property(trial)) << trial.setting.name() << ", trial " << seed;
	}
}

bool
is_nan(const Layout &layout, int axis, uint64_t coordinate)
{
	return layout.row_layout.kind[axis] == BVT_REAL && std::isnan(bvt_to_real(coordinate));
}

TEST(Arithmetic, EveryFittedMapIsMonotonic)
{
	for_each_trial(1000,
	               [](Trial &trial)
	               {
					   const int axis = trial.random.below(trial.layout.axes());
					   const AxisMap &map = trial.maps[axis];
					   demand(map.is_sound(), "the map would not be read back");
					   std::vector<uint64_t> coordinates(100);
					   for (uint64_t &at : coordinates)
						   at = trial.coordinate(axis, 0.3);
					   std::ranges::sort(coordinates);
					   for (size_t i = 1; i < coordinates.size(); i++)
						   demand(map.offset(coordinates[i - 1]) <= map.offset(coordinates[i]),
			                      "the map falls");
				   });
}

TEST(Arithmetic, ARowLiesInTheCellOfEachPrefixOfItsKey)
{
	for_each_trial(200,
	               [](Trial &trial)
	               {
					   const RowSet rows = trial.a_few_rows();
					   const Key key = trial.keys.key_of(rows[0]);
					   for (int bits = 0; bits <= key.bits(); bits += 1 + bits / 64)
					   {
						   Box box = Box::everything(trial.layout.row_layout);
						   trial.keys.confine(box, Key(key, bits));
						   demand(box.covers(rows[0]), "the row lies outside a cell");
					   }
				   });
}

TEST(Arithmetic, AnExactCellHoldsOnlyTheRowsOfItsRegion)
{
	int met = 0;
	for_each_trial(1000,
	               [&](Trial &trial)
	               {
					   const RowSet rows = trial.rows(8, 0.2 / trial.layout.axes());
					   const Key key = trial.keys.key_of(rows[0]);
					   for (size_t row = 1; row < rows.size(); row++)
					   {
						   const int bits = common_bits(key, trial.keys.key_of(rows[row])) + 1;
						   const Cell cell = trial.keys.cell_of(Key(key, bits));
						   met += cell.fit == Cell::kExact ? 1 : 0;
						   demand(cell.fit != Cell::kExact || !cell.box.covers(rows[row]),
			                      "the cell has a row of another region");
					   }
				   });
	EXPECT_GT(met, 1000);
}

TEST(Arithmetic, TheRegionAroundABoxHoldsItsRows)
{
	for_each_trial(4000,
	               [](Trial &trial)
	               {
					   // Any row of the trial that the box covers will do, not just its corners.
					   RowSet rows = trial.a_few_rows();
					   const Box box = box_of(trial.layout, rows, rows.all());
					   const RowSet others = trial.rows(10, 0.05);
					   for (size_t row = 0; row < others.size(); row++)
						   if (box.covers(others[row]))
							   rows.add(others[row]);
					   const Key region =
						   trial.keys.region_around(box, 1 + trial.random.below(kMaxKeyBits));
					   for (size_t row = 0; row < rows.size(); row++)
						   demand(encloses(region, trial.keys.key_of(rows[row])),
			                      "a row lies outside the region");
				   });
}

TEST(Arithmetic, AStoredBoxCoversItsRowsAndGainsNoNaN)
{
	for_each_trial(2000,
	               [](Trial &trial)
	               {
					   const Layout &layout = trial.layout;
					   const RowSet rows = trial.rows(1 + trial.random.below(3), 0.5);
					   const Box box = box_of(layout, rows, rows.all());
					   const Box stored = as_stored(layout, 1 + trial.random.below(3), box);
					   for (size_t row = 0; row < rows.size(); row++)
						   demand(stored.covers(rows[row]), "a row lies outside the box");
					   for (int axis = 0; axis < layout.axes(); axis++)
						   for (const auto end : {&Span::lo, &Span::hi})
							   demand(!is_nan(layout, axis, stored.span[axis].*end) ||
				                          is_nan(layout, axis, box.span[axis].*end),
				                      "a side has become a NaN");
				   });
}

TEST(Arithmetic, ABoxCoversNoRowThatIsLongerThanItsExtent)
{
	const auto is_covered = [](Box &box, double left, double right)
	{
		const uint64_t zero = bvt_from_real(0);
		const uint64_t values[] = {bvt_from_real(left), zero, bvt_from_real(right), zero};
		const Row row{1, 0, values, nullptr, 0};
		const bool covered = box.covers(row);
		box.add(row);
		return covered;
	};
	Box box(parse_row_layout("Brrr"));
	EXPECT_FALSE(is_covered(box, 0, 1));
	EXPECT_FALSE(is_covered(box, 8, 9));
	EXPECT_TRUE(is_covered(box, 4, 4.5));
	EXPECT_FALSE(is_covered(box, 2, 7));
}

// Each slot's bound, against the distances of the slot's rows and of all that come later.
void
demand_sound_bounds(SlotQueue &slots, RandomDistanceFunction &distances, const RowSet &rows)
{
	double bound = -INFINITY;
	while (!slots.is_empty())
	{
		bound = std::max(bound, slots.bound(distances.metric()));
		demand(!(bound > *distances.distance(0, rows[slots.pop()])), "a bound exceeds a distance");
	}
}

TEST(Arithmetic, ABoundNeverExceedsADistance)
{
	for_each_trial(
		2000,
		[](Trial &trial)
		{
			const Layout &layout = trial.layout;
			const RowSet rows = trial.rows(6, trial.random.unit());
			RandomDistanceFunction distances(layout.row_layout, trial.random,
		                                     [&](int axis) { return trial.coordinate(axis, 0.3); });
			SlotQueue slots;

			Image leaf = *pack_leaf(layout, 0, rows, rows.all());
			const size_t leaf_size = leaf.size();
			leaf.resize(leaf_size + PageStore::kSlack);
			slots.fill(Leaf(layout, {1, {leaf.data(), leaf_size}}), RowSet(layout.row_layout),
		               Window(), distances.metric());
			demand_sound_bounds(slots, distances, rows);

			std::vector<Entry> entries;
			for (uint32_t row = 0; row < rows.size(); row++)
			{
				entries.push_back({0, Key(), 2, 0, box_of(layout, rows, {{row}})});
				entries.back().region.append(row, 8);
			}
			Image image = pack_directory(layout, 1, 0, entries);
			const size_t size = image.size();
			image.resize(size + PageStore::kSlack);
			const Directory page(layout, {1, {image.data(), size}});
			Directory::Slots all;
			all.fill(page.size());
			slots.fill(page, all, distances.metric());
			demand_sound_bounds(slots, distances, rows);
			for (int slot = 0; slot < page.size(); slot++)
				demand(!(distances.metric().bound(&distances.metric(), page.box(slot).span.data()) >
			             *distances.distance(0, rows[slot])),
			           "a box is farther than its row");
		});
}

} // namespace
} // namespace bvtree::testing
