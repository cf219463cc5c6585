// Damage gives Corrupt from each operation that meets it, and never a crash or a hang.
#include <gtest/gtest.h>

#include "core/change/insert.h"
#include "core/search/exact.h"
#include "support/damage.h"
#include "unit/settings.h"
#include "unit/specimen.h"

namespace bvtree::testing
{
namespace
{

const Operations kAll = {"check",   "survey", "estimate", "scan",  "shares",
                         "nearest", "find",   "insert",   "vacuum"};

// An estimate reads only the top of the tree, and a survey follows no entry.
const Operations kDeepReaders = {"check",   "survey", "scan",   "shares",
                                 "nearest", "find",   "insert", "vacuum"};
const Operations kSearchers = {"check", "scan", "shares", "nearest", "find", "insert", "vacuum"};

class Damage : public ::testing::TestWithParam<const char *>, protected Specimen
{
protected:
	Damage() : Specimen(GetParam()) {}

	// Then undoes the damage.
	void expect_refused_by(const Operations &expected)
	{
		const Operations refused = exercise(std::exchange(store, intact_), *this, 1);
		for (const std::string &operation : expected)
			EXPECT_TRUE(refused.contains(operation)) << operation << " gives no error";
	}

	// Damages a whole level at a time, so that every search meets it.
	void damage_pages(const std::function<void(Block)> &damage, const Operations &below_the_root)
	{
		for (const Block block : {kMetaBlock, kRootBlock})
		{
			SCOPED_TRACE("block " + std::to_string(block));
			damage(block);
			expect_refused_by(kAll);
		}
		for (int level = 0; level < node(kRootBlock).level; level++)
		{
			SCOPED_TRACE("level " + std::to_string(level));
			for (const Place &place : places(level))
				damage(place.entry.child);
			expect_refused_by(below_the_root);
		}
	}

	void damage_entries(const std::function<void(Entry &, Block holder)> &damage)
	{
		for (int level = 0; level < node(kRootBlock).level; level++)
		{
			SCOPED_TRACE("level " + std::to_string(level));
			for (const Place &place : places(level))
				edit_entry(place, [&](Entry &entry) { damage(entry, place.holder); });
			expect_refused_by(kSearchers);
		}
	}

	uint32_t version_of(Block block) { return load<PageHeader>(store.bytes(block).data()).version; }

private:
	const MemoryStore intact_ = store;
};

TEST_P(Damage, None)
{
	EXPECT_EQ(exercise(store, *this, 1), Operations());
}

TEST_P(Damage, UnknownFormatVersion)
{
	edit_at<MetaHeader>(kMetaBlock, 0, [](MetaHeader &meta) { meta.format++; });
	expect_refused_by(kAll);
}

TEST_P(Damage, PagesOfNoise)
{
	damage_pages(
		[&](Block block)
		{
			Image noise(store.capacity());
			std::ranges::generate(noise, [&] { return client.random.below(0xf0); });
			store.set_bytes(block, noise);
		},
		kDeepReaders);
}

TEST_P(Damage, PagesCutShort)
{
	for (const size_t size : {3, 20, 40})
		damage_pages([&](Block block) { resize(block, size); }, kDeepReaders);
}

// These look like free pages.
TEST_P(Damage, PagesLost)
{
	damage_pages([&](Block block) { resize(block, 0); }, kSearchers);
}

// As when the write of a page is lost: a search must not start again for ever.
TEST_P(Damage, EntriesOfAnotherVersion)
{
	damage_entries([](Entry &entry, Block) { entry.version++; });
}

TEST_P(Damage, EntriesBeyondTheEnd)
{
	damage_entries([&](Entry &entry, Block) { entry.child += 1000000; });
}

TEST_P(Damage, CycleToTheSamePage)
{
	damage_entries([&](Entry &entry, Block holder)
	               { entry.child = holder, entry.version = version_of(holder); });
}

TEST_P(Damage, CycleToAPageAbove)
{
	const Entry top = node(kRootBlock).entries.back();
	damage_entries(
		[&](Entry &entry, Block)
		{
			entry.child = entry.level < top.level ? top.child : kRootBlock;
			entry.version = version_of(entry.child);
		});
}

// A nearest scan must not use the level as an index.
TEST_P(Damage, EntriesOfAnImpossibleLevel)
{
	for (size_t slot = 0, slots = node(kRootBlock).entries.size(); slot < slots; slot++)
		edit_link(kRootBlock, slot, [](Link &link) { link.level = 200; });
	expect_refused_by({"check", "scan", "shares", "nearest", "vacuum"});
}

// The exact search and the walk then part, so splits would never make room for the insert.
TEST_P(Damage, RegionCutShort)
{
	const Node root = node(kRootBlock);
	const Entry &last = root.entries.back();
	const auto lies_below = [&](const Ledger::Fate &fate)
	{
		const Path path(client.tree, fate.row, Mode::kShare);
		return path.steps().back().child == last.child && path.steps().front().holder != kRootBlock;
	};
	OwnedRow row = std::ranges::find_if(ledger.fates(), lies_below)->row;
	edit_link(kRootBlock, root.entries.size() - 1, [](Link &link) { link.bits = 0; });
	try
	{
		for (int i = 0; i <= kTiny.leaf_rows * kTiny.directory_entries; i++)
		{
			row.tid = ledger.source.next().tid;
			insert(client.tree, row);
		}
		ADD_FAILURE() << "the inserts give no error";
	}
	catch (const Corrupt &fault)
	{
		// With the wider row layout an entry moves first, and so the root is verified.
		EXPECT_STREQ(fault.what(), ledger.row_layout.axes == 2
		                               ? "two searches disagree on the leaf of a key"
		                               : "a region has stray bits");
	}
}

INSTANTIATE_TEST_SUITE_P(RowLayouts, Damage, ::testing::Values("Rr", "IIIIIIIIRrrrrrrrr+*"));

// A short, blind run of what test/fuzz does with guidance.
TEST(Fuzz, RandomScripts)
{
	Random random(1);
	const int runs = seeds(300);
	int refused = 0;
	for (int run = 0; run < runs; run++)
	{
		Image script(6 + random.below(12));
		std::ranges::generate(script, [&] { return random.below(256); });
		ASSERT_NO_THROW(refused += exercise_script(script).empty() ? 0 : 1)
			<< ::testing::PrintToString(script);
	}
	EXPECT_GT(refused, runs / 2);
}

} // namespace
} // namespace bvtree::testing
