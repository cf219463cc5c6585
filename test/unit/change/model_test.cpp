// Random operations against the brute-force model, with check() after each.
#include <gtest/gtest.h>
#include <rapidcheck.h>

#include "core/inspect/check.h"
#include "core/inspect/statistics.h"
#include "unit/settings.h"

namespace bvtree::testing
{
namespace
{

void
kill_and_vacuum(World &world, double share)
{
	const size_t before = survey(world.client.forest).rows;
	world.client.kill(share);
	const BvtVacuumResult result = world.client.vacuum();
	const BvtStats stats = survey(world.client.forest);
	demand(result.rows_kept == world.ledger.living() && stats.rows == result.rows_kept &&
	           result.rows_removed == before - result.rows_kept,
	       "the vacuum miscounts rows");
	demand(result.free_pages == stats.free_pages, "the vacuum miscounts free pages");
}

// Rows die, are flagged and perhaps pruned, and others come, with no vacuum.
void
update(Client &client, int rows)
{
	client.kill(client.random.unit());
	client.scan_in_shares();
	if (client.random.chance(0.5))
		client.prune();
	client.insert(rows);
	client.reuse_tid();
}

// `rows` scales the operation.
void
operate(World &world, uint16_t code, int rows)
{
	const int kind = code % 10;
	const int amount = code / 10 % 32 + 1;
	if (kind < 5)
		world.client.insert(amount * rows / 32);
	else if (kind == 5)
		update(world.client, amount * rows / 32);
	else if (kind < 8)
		kill_and_vacuum(world, amount / 32.0);
	else if (kind == 8)
		world.ledger.source.pattern = static_cast<Pattern>(amount % kPatterns);
	world.verify();
	for (int i = 0; i < 4; i++)
		world.client.query();
}

TEST(Model, AnyOperationsOnTinyPages)
{
	const auto property = []
	{
		const auto seed = *rc::gen::noShrink(rc::gen::resize(100, rc::gen::arbitrary<uint32_t>()));
		const auto built = *rc::gen::inRange(0, 600);
		const auto codes =
			*rc::gen::scale(0.25, rc::gen::container<std::vector<uint16_t>>(
									  rc::gen::resize(100, rc::gen::arbitrary<uint16_t>())));
		const Setting setting = tiny_setting(seed, built + 50 * static_cast<int>(codes.size()));
		RC_LOG() << setting.name();

		World world(setting);
		world.client.build(seed % 2 == 0 ? built : 0, 0.5 + seed % 6 * 0.1);
		world.verify();
		for (const uint16_t code : codes)
			operate(world, code, 80);
	};
	EXPECT_TRUE(rc::check(property));
}

class EveryRowLayout : public ::testing::TestWithParam<size_t>
{
protected:
	static void run(const Limits &limits, int rows, int operations)
	{
		for (int seed = 0; seed < seeds(kPatterns); seed++)
		{
			Random random(seed + 1000 * GetParam());
			const Setting setting =
				with_some_keys({kRowLayouts[GetParam()], static_cast<Pattern>(seed % kPatterns),
			                    limits, seed + 1000 * GetParam()},
			                   random);
			SCOPED_TRACE(setting.name());
			World world(setting);
			Client &client = world.client;
			ASSERT_NO_THROW({
				if (client.random.chance(0.5))
					client.build(rows, 0.9);
				else
					client.insert(rows);
				world.verify();
				for (int i = 0; i < operations; i++)
					operate(world, client.random.below(UINT16_MAX), rows / 2);
				kill_and_vacuum(world, 1);
				world.verify();
			});
			const BvtStats stats = survey(client.forest);
			EXPECT_EQ(stats.height, 1);
			EXPECT_EQ(stats.leaf_pages + stats.directory_pages, client.forest.trees().size());
		}
	}
};

TEST_P(EveryRowLayout, OnTinyPages)
{
	run({.leaf_rows = 4, .directory_entries = 14}, 300, 5);
}

TEST_P(EveryRowLayout, OnRealPages)
{
	const RowLayout row_layout = parse_row_layout(kRowLayouts[GetParam()]);
	run({}, 6000 / (row_layout.axes + row_layout.extras + 4 * row_layout.has_payload) + 200, 3);
}

INSTANTIATE_TEST_SUITE_P(Model, EveryRowLayout, ::testing::Range(size_t{0}, kRowLayouts.size()));

} // namespace
} // namespace bvtree::testing
