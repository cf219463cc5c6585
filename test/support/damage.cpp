#include "support/damage.h"

#include <list>
#include <numeric>

#include "core/change/change.h"
#include "core/change/insert.h"
#include "core/change/vacuum.h"
#include "core/inspect/check.h"
#include "core/inspect/statistics.h"
#include "core/search/estimate.h"
#include "core/search/exact.h"
#include "core/search/search.h"

namespace bvtree::testing
{

namespace
{

class ImpatientStore : public MemoryStore
{
public:
	explicit ImpatientStore(MemoryStore pages) : MemoryStore(std::move(pages)) { reads = 0; }

	Page lock(Block block, Mode mode) override
	{
		demand(reads < 200'000, "an operation goes on for ever");
		return MemoryStore::lock(block, mode);
	}
};

class Exercise
{
public:
	Exercise(PageStore &store, const Limits &limits, const Ledger &ledger, uint64_t seed)
		: forest_(store, limits), tree_(forest_.trees()[seed % forest_.trees().size()]),
		  ledger_(ledger), source_(ledger.source), random_(seed)
	{
		// The host holds the metapage's row layout against its columns.
		const RowLayout &row_layout = tree_.layout().row_layout;
		require(row_layout.axes == ledger.row_layout.axes &&
		            row_layout.extras == ledger.row_layout.extras &&
		            row_layout.has_payload == ledger.row_layout.has_payload &&
		            row_layout.box_dimensions == ledger.row_layout.box_dimensions,
		        kMetaBlock, "the row layout is not the columns'");
	}

	void check() { bvtree::check(forest_); }
	void survey() { bvtree::survey(forest_); }

	void scan_all() { scan(Window(), {}); }

	void estimate()
	{
		RandomWindow window(ledger_.row_layout);
		window.narrow(random_, ledger_.landmarks(random_));
		const BvtEstimate guess = Estimator(tree_).estimate(window.view(), {500, 100}, true);
		demand(guess.count.rows >= 0 && guess.leaves >= 0, "an estimate is not a count");
	}

	void scan_in_shares()
	{
		RandomWindow window(ledger_.row_layout);
		window.narrow(random_, ledger_.landmarks(random_));
		for (const Window &view : {window.view(), Window()})
		{
			const std::vector<BvtShare> shares = divide_keys(tree_, view, 3);
			for (size_t which = 0; which < shares.size(); which++)
				scan(view, scope_of(shares, which));
		}
	}

	void scan_in_batches()
	{
		RandomWindow window(ledger_.row_layout);
		window.narrow(random_, ledger_.landmarks(random_));
		BatchScan batches(forest_);
		for (const Window &view : {window.view(), Window()})
		{
			batches.start(view, {~uint64_t{0}, 0, true});
			do
				for (size_t row = 0; row < batches.batch().count; row++)
					batches.tid(row);
			while (batches.next());
		}
	}

	void scan_nearest()
	{
		RandomDistanceFunction distances(ledger_.row_layout, random_, ledger_.landmarks(random_));
		NearestScan nearest(tree_);
		nearest.start(Window(), distances.metric(), distances);
		Row row;
		for (std::optional<double> distance; nearest.next(row, distance);)
			OwnedRow(ledger_.row_layout, row); // NOLINT(bugprone-unused-raii): reads every byte
	}

	void scan_sorted()
	{
		const RandomSortOrder order(ledger_.row_layout, random_);
		Search search(forest_);
		search.start(Window(), order.view());
		for (Row row; search.next_sorted(row);)
			OwnedRow(ledger_.row_layout, row); // NOLINT(bugprone-unused-raii): reads every byte
	}

	void find() { contains(tree_, some_row()); }

	// Where there are rows, so that leaves split.
	void insert()
	{
		OwnedRow row = some_row();
		for (int i = 0; i < 6; i++)
		{
			const OwnedRow next = source_.next();
			row.tid = next.tid;
			bvtree::insert(tree_, i == 0 ? next : row);
		}
	}

	void vacuum()
	{
		const double share = 1.3 * random_.unit();
		bvtree::vacuum(
			forest_, [&](std::span<const uint64_t> tids, bool *dead)
			{ std::generate_n(dead, tids.size(), [&] { return random_.chance(share); }); });
	}

private:
	OwnedRow some_row() { return ledger_.fates()[random_.below(ledger_.fates().size())].row; }

	void scan(const Window &window, Scope scope)
	{
		WindowScan rows(tree_);
		rows.start(window, std::move(scope));
		for (Row row; rows.next(row);)
			OwnedRow(ledger_.row_layout, row); // NOLINT(bugprone-unused-raii): reads every byte
	}

	Forest forest_;
	Tree &tree_;
	const Ledger &ledger_;
	RowSource source_;
	Random random_;
};

const std::list<World> &
specimens()
{
	static const std::list<World> worlds = []
	{
		constexpr Limits kTall{.leaf_rows = 3, .directory_entries = 10};
		const std::pair<Setting, int> kinds[] = {
			{{"Rr", Pattern::kSpiral, kTall}, 130},
			{{"Rr", Pattern::kDuplicates, kTall}, 50},
			{{"RrI+*", Pattern::kMagnitudes, {.leaf_rows = 8, .directory_entries = 10}}, 60},
			{{"IIIIIIIIRrrrrrrrr", Pattern::kClusters, kTall}, 30},
			{{"Brrr", Pattern::kClusters, kTall, 1, BVT_LAYOUT_LEADING}, 50},
			{{"IRrR", Pattern::kClusters, kTall, 1, BVT_LAYOUT_BOTH}, 40},
			{{"RI", Pattern::kClusters, kTall, 1, BVT_LAYOUT_BALANCED, 1}, 30},
			{{"RI*", Pattern::kUniform, {}}, 6},
			{{"Rr", Pattern::kUniform, {}}, 700}};
		std::list<World> made;
		for (const auto &[setting, rows] : kinds)
		{
			Client &client = made.emplace_back(setting).client;
			client.build(rows / 2, 0.9);
			client.insert(rows / 2);
		}
		return made;
	}();
	return worlds;
}

class Script
{
public:
	explicit Script(Bytes bytes) : rest_(bytes) {}

	bool is_over() const { return rest_.empty(); }

	Bytes take(size_t size)
	{
		const Bytes taken = rest_.first(std::min(size, rest_.size()));
		rest_ = rest_.subspan(taken.size());
		return taken;
	}

	size_t number(size_t bytes)
	{
		const Bytes taken = take(bytes);
		return std::accumulate(taken.begin(), taken.end(), size_t{0},
		                       [](size_t high, uint8_t low) { return high << 8 | low; });
	}

private:
	Bytes rest_;
};

// The first directory from a block on, or else the root.
Block
directory_from(MemoryStore &store, size_t start)
{
	for (Block block = start % store.block_count(); block < store.block_count(); block++)
		if (const Image page = store.bytes(block);
		    !page.empty() && page[0] == static_cast<uint8_t>(PageKind::kDirectory))
			return block;
	return kRootBlock;
}

// Leaves pages that are sound by themselves, but contradict each other.
void
edit_entries(MemoryStore &store, const Layout &layout, Script &script)
{
	const auto read = [&]
	{
		const PageLock lock(store, directory_from(store, script.number(1)), Mode::kShare);
		const Directory page(layout, *lock);
		require(page.size() > 0, page.block(), "there is no entry to edit");
		return Node{page.block(), page.level(), page.version(), page.entries()};
	};
	Node node = read();
	const size_t how = script.number(1);
	Entry &entry = node.entries[how / 8 % node.entries.size()];
	const std::vector<Entry> others = read().entries;
	const size_t number = script.number(1);
	const Entry &other = others[number % others.size()];
	switch (how % 8)
	{
		case 0:
			node.take(entry.level, entry.region);
			break;
		case 1:
			if (other.level < node.level)
				node.entries.push_back(other);
			break;
		case 2:
			entry.child = other.child;
			entry.version = other.version;
			break;
		case 3:
			entry.region = other.region;
			break;
		case 4:
			entry.region.truncate(static_cast<int>(number) % (entry.region.bits() + 1));
			break;
		case 5:
			if (const int bits = 1 + number / 4 % 8; entry.region.bits() + bits <= kMaxKeyBits)
				entry.region.append(number % 4 & low_bits(bits), bits);
			break;
		case 6:
			entry.box = other.box;
			break;
		default:
			entry.level = static_cast<int>(number) % node.level;
	}
	const Image page = pack_directory(layout, node.level, node.version, node.entries);
	if (page.size() <= store.capacity())
		store.set_bytes(node.block, page);
}

void
edit_bytes(MemoryStore &store, Block block, Script &script)
{
	Image page = store.bytes(block);
	const size_t how = script.number(1);
	const size_t number = script.number(2);
	const size_t at = number % (page.size() + 1);
	const auto overwrite = [&](Bytes bytes)
	{
		page.resize(std::max(page.size(), at + bytes.size()));
		std::copy(bytes.begin(), bytes.end(), page.data() + at);
	};
	const Image other = store.bytes(how / 8 % store.block_count());
	switch (how % 8)
	{
		case 0:
			page.resize(number % (store.capacity() + 1), how / 8);
			break;
		case 1: // torn: the rest is another page's
			overwrite(Bytes(other).subspan(std::min(at, other.size())));
			break;
		case 2: // one entry's field over another's
		{
			const Image old = store.bytes(block);
			overwrite(
				Script(Bytes(old).subspan(script.number(2) % (old.size() + 1))).take(1 + how / 8));
			break;
		}
		case 3:
			overwrite(script.take(1 + how / 8));
			break;
		case 4:
			overwrite(script.take(1));
			break;
		default:
			if (at < page.size())
				page[at] = how % 8 == 5 ? page[at] + how / 8 - 16 : page[at] ^ 1 << (how / 8 % 8);
	}
	page.resize(std::min(page.size(), store.capacity()));
	store.set_bytes(block, page);
}

void
edit(MemoryStore &store, const Layout &layout, Script &script)
{
	// Directories are few, but have the most to go wrong.
	const size_t choice = script.number(1);
	if (choice % 3 == 0)
		edit_bytes(store, choice / 3 % store.block_count(), script);
	else if (choice % 3 == 1)
		edit_bytes(store, directory_from(store, choice / 3), script);
	else
		try
		{
			edit_entries(store, layout, script);
		}
		catch (const Corrupt &)
		{
			// An earlier edit has left nothing to edit.
		}
}

} // namespace

Operations
exercise(MemoryStore pages, const World &world, uint64_t seed)
{
	using E = Exercise;
	const std::pair<const char *, void (E::*)()> operations[] = {{"check", &E::check},
	                                                             {"survey", &E::survey},
	                                                             {"estimate", &E::estimate},
	                                                             {"scan", &E::scan_all},
	                                                             {"shares", &E::scan_in_shares},
	                                                             {"nearest", &E::scan_nearest},
	                                                             {"find", &E::find},
	                                                             {"insert", &E::insert},
	                                                             {"vacuum", &E::vacuum},
	                                                             {"batches", &E::scan_in_batches},
	                                                             {"sorted", &E::scan_sorted}};

	ImpatientStore store(std::move(pages));
	Operations refused;
	for (const auto &[name, operation] : operations)
	{
		try
		{
			Exercise user(store, world.client.tree.layout().limits, world.ledger, seed++);
			(user.*operation)();
		}
		catch (const Corrupt &fault)
		{
			refused.insert(name);
			if (!refused.contains("check"))
				throw Mismatch(std::string("check() missed what ") + name +
				               " met: " + fault.what());
		}
		catch (const LimitExceeded &)
		{
			// Tiny pages allow few levels.
		}
		demand(!store.holds_locks(), "a lock is left");
	}
	return refused;
}

Operations
exercise_script(Bytes bytes)
{
	Script script(bytes);
	const auto &world =
		*std::next(specimens().begin(), static_cast<int>(script.number(1) % specimens().size()));
	const uint64_t seed = script.number(1);
	MemoryStore store = world.store;
	while (!script.is_over())
		edit(store, world.client.tree.layout(), script);
	return exercise(std::move(store), world, seed);
}

} // namespace bvtree::testing
