// Each invariant is broken in turn, and check() must name it and its block.
#include <gtest/gtest.h>

#include "core/inspect/check.h"
#include "core/search/exact.h"
#include "unit/specimen.h"

namespace bvtree::testing
{
namespace
{

class Check : public ::testing::Test, protected Specimen
{
protected:
	void SetUp() override { check(client.forest); }

	// Where two pages contradict each other, either may be named.
	void expect_report(const std::set<Block> &blocks, const char *message)
	{
		try
		{
			check(client.forest);
			ADD_FAILURE() << "not reported: " << message;
		}
		catch (const Corrupt &fault)
		{
			EXPECT_STREQ(fault.what(), message);
			EXPECT_TRUE(blocks.contains(fault.block)) << "block " << fault.block << " is named";
		}
		EXPECT_FALSE(store.holds_locks());
	}

	// A primary entry, whose leaf has a body with flags or without, and room for another row.
	Place roomy_leaf(bool is_flagged)
	{
		return first(0,
		             [&](const Place &place)
		             {
						 const Image page = store.bytes(place.entry.child);
						 const auto header = load<LeafHeader>(page.data());
						 return node(place.holder).level == 1 && place.entry.region.bits() > 0 &&
			                    page.size() < 1000 && header.page.count > 1 &&
			                    rows(place.entry.child).size() < kTiny.leaf_rows &&
			                    (header.flags != 0) == is_flagged;
					 });
	}

	void add_row(const Row &row, int times = 1)
	{
		RowSet all = rows(leaf.entry.child);
		for (int i = 0; i < times; i++)
			all.add(row);
		write_leaf(leaf.entry.child, leaf.entry.version, all);
	}

	const Place leaf = roomy_leaf(false);
	const Place directory =
		first(1, [&](const Place &place) { return place.entry.child == leaf.holder; });
	const Place far_leaf = first(0,
	                             [&](const Place &place)
	                             {
									 return place.holder != leaf.holder &&
		                                    place.entry.region.bits() > 0 &&
		                                    node(place.holder).level == 1;
								 });
};

TEST_F(Check, EntryLeadsToABlockThatExists)
{
	for (const Block child : {kMetaBlock, kRootBlock, store.block_count()})
	{
		edit_entry(leaf, [&](Entry &entry) { entry.child = child; });
		expect_report({leaf.holder}, "an entry leads to a block that does not exist");
	}
}

TEST_F(Check, OnlyOneEntryLeadsToAPage)
{
	for (const Block child : {far_leaf.entry.child, leaf.holder})
	{
		edit_entry(leaf, [&](Entry &entry) { entry.child = child; });
		expect_report({child}, "two entries lead to the page");
	}
}

TEST_F(Check, PageInUseHasAnEntry)
{
	expect_report({add_leaf()}, "no entry leads to the page, and it is not free");
}

TEST_F(Check, FreePageHasNoEntry)
{
	store.set_bytes(leaf.entry.child,
	                bytes_of(PageHeader{PageKind::kFree, 0, 0, leaf.entry.version}));
	expect_report({leaf.entry.child}, "an entry leads to a free page");
	resize(leaf.holder, 0);
	expect_report({leaf.holder}, "an entry leads to a free page");
}

TEST_F(Check, PageIsOnItsEntrysLevel)
{
	for (const Block block : {leaf.entry.child, leaf.holder})
	{
		edit_at<PageHeader>(block, 0, [](PageHeader &header) { header.level++; });
		expect_report({block}, "the page is not on its entry's level");
	}
}

TEST_F(Check, PageHasItsEntrysVersion)
{
	for (const Place &place : {leaf, directory})
	{
		edit_entry(place, [](Entry &entry) { entry.version++; });
		expect_report({place.entry.child}, "the page does not match its entry");
	}
}

TEST_F(Check, EachLevelCoversTheWholeSpace)
{
	edit_entry(first(0, [](const Place &place) { return place.entry.region.bits() == 0; }),
	           [](Entry &entry) { entry.region.append(1, 1); });
	expect_report({kRootBlock}, "a level has no entry for the whole space");
}

TEST_F(Check, RegionsOfALevelDiffer)
{
	edit_entry(leaf, [&](Entry &entry) { entry.region = far_leaf.entry.region; });
	expect_report({leaf.holder, far_leaf.holder}, "two entries of one level have the same region");
}

TEST_F(Check, HolesLeaveAnEntrySomeKeys)
{
	const std::vector<Place> all = places(0);
	const Place whole =
		first(0,
	          [&](const Place &place)
	          {
				  return std::ranges::count_if(
							 all, [&](const Place &other)
							 { return encloses(place.entry.region, other.entry.region); }) == 1;
			  });
	for (const uint64_t half : {0, 1})
	{
		Entry hole{0, whole.entry.region, add_leaf(), 1, whole.entry.box};
		hole.region.append(half, 1);
		edit_node(whole.holder, [&](Node &holder) { holder.entries.push_back(hole); });
	}
	expect_report({whole.holder}, "an entry has no keys");
}

TEST_F(Check, EntryLiesOnTheSearchPathOfItsKeys)
{
	edit_node(leaf.holder, [&](Node &holder) { holder.take(0, leaf.entry.region); });
	edit_node(far_leaf.holder, [&](Node &holder) { holder.entries.push_back(leaf.entry); });
	expect_report({far_leaf.holder}, "an entry has keys whose search does not pass its page");
}

// Some of its keys do pass the page.
TEST_F(Check, EntryThatStraddlesPagesIsElevated)
{
	client.vacuum(); // demotes what it can
	const Place elevated =
		first(0, [&](const Place &place) { return node(place.holder).level == 2; });
	const RowSet own = rows(elevated.entry.child);
	const Block below = Path(client.tree, own[0], Mode::kShare).steps()[1].child;
	edit_node(elevated.holder, [&](Node &holder) { holder.take(0, elevated.entry.region); });
	edit_node(below, [&](Node &holder) { holder.entries.push_back(elevated.entry); });
	expect_report({below}, "an entry has keys whose search does not pass its page");
}

TEST_F(Check, RowIsInTheLeafThatOwnsItsKey)
{
	add_row(rows(far_leaf.entry.child)[0]);
	expect_report({leaf.entry.child}, "a row's key belongs to another leaf");
}

TEST_F(Check, RowIsThereOnce)
{
	add_row(rows(leaf.entry.child)[0]);
	expect_report({leaf.entry.child}, "a row is there twice");
}

TEST_F(Check, LeafKeepsToItsLimit)
{
	add_row(rows(leaf.entry.child)[0], kTiny.leaf_rows);
	expect_report({leaf.entry.child}, "the leaf has too many rows");
}

TEST_F(Check, LeafsBoxCoversItsRows)
{
	const RowSet all = rows(leaf.entry.child);
	edit_entry(leaf, [&](Entry &entry) { entry.box = box_of(layout(), all, all.all()); });
	check(client.forest);
	edit_entry(leaf, [](Entry &entry) { entry.box.span[1].hi--; });
	expect_report({leaf.entry.child}, "a row lies outside the box of its leaf");
}

TEST_F(Check, LeafsBoxCoversItsFlags)
{
	const Place flagged = roomy_leaf(true);
	edit_entry(flagged, [](Entry &entry) { entry.box.flags = 0; });
	expect_report({flagged.entry.child}, "a row lies outside the box of its leaf");
}

TEST_F(Check, EveryBoxOnARowsPathCoversIt)
{
	const MemoryStore intact = store;
	ASSERT_GE(node(kRootBlock).level, 3);
	for (int level = 1; level < node(kRootBlock).level; level++)
	{
		const Place place = places(level).back();
		edit_entry(place, [&](Entry &entry) { entry.box = Box(layout().row_layout); });
		expect_report({place.entry.child},
		              "a row lies outside the box of a page on its search path");
		store = intact;
	}
}

TEST_F(Check, LeafsHeaderHasItsRowsFlags)
{
	const Block block = roomy_leaf(true).entry.child;
	edit_at<LeafHeader>(block, 0, [](LeafHeader &header) { header.flags = 0; });
	expect_report({block}, "the header lacks a row's flags");
}

TEST_F(Check, DirectorysHeaderHasItsEntriesFlags)
{
	const Block block = roomy_leaf(true).holder;
	edit_at<DirectoryHeader>(block, 0, [](DirectoryHeader &header) { header.flags = 0; });
	expect_report({block}, "the header lacks an entry's flags");
}

TEST_F(Check, EntriesAreInOrder)
{
	edit_node(leaf.holder, [&](Node &holder) { holder.entries.push_back(leaf.entry); });
	expect_report({leaf.holder}, "the entries are out of order");
}

TEST_F(Check, EntryIsAmongThoseOfItsLevel)
{
	edit_link(kRootBlock, 0, [](Link &link) { link.level ^= 1; });
	expect_report({kRootBlock}, "an entry is on the wrong level");
}

TEST_F(Check, EntryNamesItsEncloser)
{
	edit_link(leaf.holder, 1,
	          [](Link &link) { link.encloser = link.encloser == 0 ? Link::kNoEncloser : 0; });
	expect_report({leaf.holder}, "an entry names the wrong encloser");
	edit_link(leaf.holder, 1, [](Link &link) { link.encloser = 1; });
	expect_report({leaf.holder}, "an entry's encloser comes after it");
}

TEST_F(Check, RegionEndsInZeroes)
{
	ASSERT_LT(node(kRootBlock).entries[0].region.bits(), 64);
	edit_at<uint64_t>(kRootBlock, sizeof(DirectoryHeader), [](uint64_t &head) { head |= 1; });
	expect_report({kRootBlock}, "a region has stray bits");
}

TEST_F(Check, RegionLiesOnItsPage)
{
	edit_link(leaf.holder, 0, [](Link &link) { link.bits = kMaxKeyBits + 1; });
	expect_report({leaf.holder}, "a region lies outside the page");
	edit_link(leaf.holder, 0, [](Link &link) { link.bits = 65, link.words_at = 8000; });
	expect_report({leaf.holder}, "a region lies outside the page");
}

// Each fault is found before the one made before it.
TEST_F(Check, DirectoryCanBeDecoded)
{
	const Block block = leaf.holder;
	resize(block, sizeof(DirectoryHeader) + entry_size(layout(), 1, 0));
	expect_report({block}, "the directory's entries overrun the page");
	edit_at<PageHeader>(block, 0, [](PageHeader &header) { header.count++; });
	expect_report({block}, "the directory's header is impossible");
	edit_at<PageHeader>(block, 0, [](PageHeader &header) { header.kind = PageKind::kLeaf; });
	expect_report({block}, "the page is not a directory");
	resize(block, sizeof(DirectoryHeader) - 1);
	expect_report({block}, "the page is cut short");
}

TEST_F(Check, LeafCanBeDecoded)
{
	const Block block = leaf.entry.child;
	resize(block, store.bytes(block).size() + 1);
	expect_report({block}, "a row runs past the end of the leaf");
	edit_at<LeafHeader>(block, 0, [](LeafHeader &header) { header.tail_start--; });
	expect_report({block}, "a row's payload lies outside the leaf's body");
	edit_at<LeafHeader>(block, 0, [](LeafHeader &header) { header.page.count = Limits::kMaxRows; });
	expect_report({block}, "the leaf's columns overrun its body");
	edit_at<uint8_t>(block, sizeof(LeafHeader) + Packing::kStoredSize - 1,
	                 [](uint8_t &width) { width = 65; });
	expect_report({block}, "a column of the leaf is too wide");
	edit_at<LeafHeader>(block, 0, [](LeafHeader &header) { header.tail_start = UINT16_MAX; });
	expect_report({block}, "the leaf's header is impossible");
	edit_at<PageHeader>(block, 0, [](PageHeader &header) { header.kind = PageKind::kDirectory; });
	expect_report({block}, "the page is not a leaf");
	resize(block, sizeof(PageHeader) - 1);
	expect_report({block}, "the page is cut short");
}

TEST_F(Check, MetapageCanBeDecoded)
{
	edit_at<uint32_t>(kMetaBlock, sizeof(MetaHeader), [](uint32_t &kind) { kind = 7; });
	expect_report({kMetaBlock}, "an axis has an impossible map");
	edit_at<MetaHeader>(kMetaBlock, 0, [](MetaHeader &meta) { meta.is_fitted = 0; });
	expect_report({kMetaBlock}, "the metapage's row layout is impossible");
	resize(kMetaBlock, sizeof(MetaHeader));
	expect_report({kMetaBlock}, "the tree has grown, but its axes have no maps");
	edit_at<MetaHeader>(kMetaBlock, 0, [](MetaHeader &meta) { meta.format++; });
	expect_report({kMetaBlock}, "the format version is unknown");
	edit_at<MetaHeader>(kMetaBlock, 0, [](MetaHeader &meta) { meta.magic++; });
	expect_report({kMetaBlock}, "the page is not a metapage");
}

// Plays a writer, who comes whenever the checker reads a page without the structure lock.
class BusyStore : public MemoryStore
{
public:
	Page lock(Block block, Mode mode) override
	{
		if (writer)
		{
			const bool is_free = !holds_locks();
			(is_free ? free_reads : locked_reads)++;
			if (is_free)
			{
				const std::function<void()> write = std::exchange(writer, {});
				write();
				writer = write;
			}
		}
		return MemoryStore::lock(block, mode);
	}

	std::function<void()> writer;
	int free_reads = 0;
	int locked_reads = 0;
};

TEST(BusyCheck, ReadsLeavesWithoutTheStructureLock)
{
	constexpr Limits kLimits{.leaf_rows = 16};
	BusyStore store;
	Forest::create(store, parse_row_layout("RI"), BVT_LAYOUT_BOTH);
	Forest checked(store, kLimits);
	Ledger ledger(checked.layout(), Pattern::kUniform, 1);
	Client client(store, kLimits, ledger, 1);
	client.insert(3000);

	store.writer = [&] { client.insert(); };
	const uint64_t splits = client.tree.events.splits;
	EXPECT_NO_THROW(check(checked));
	EXPECT_GT(client.tree.events.splits, splits + 20);
	EXPECT_GT(store.free_reads, 5 * store.locked_reads);
}

} // namespace
} // namespace bvtree::testing
