// One user of a tree, who holds every answer against the ledger.
#pragma once

#include "core/change/dead_rows.h"
#include "core/search/batch_scan.h"
#include "core/search/search.h"
#include "support/ledger.h"
#include "support/memory_store.h"

namespace bvtree::testing
{

// The operations throw Mismatch for a wrong answer.
class Client
{
public:
	Client(PageStore &store, const Limits &limits, Ledger &ledger, uint64_t seed)
		: forest(store, limits), random(seed), ledger_(ledger)
	{
	}

	void build(int rows, double fill);
	void insert(int rows = 1);
	void reuse_tid();

	// Kills about this share of the rows: scattered ones, the oldest, or those on one side.
	void kill(double share);
	void prune();
	BvtVacuumResult vacuum();

	// All but the first of these kill the dead rows that they meet.
	void scan_all();
	void scan_window();
	void scan_in_shares();
	void scan_in_batches();
	void scan_nearest();
	void scan_sorted();
	void find_one();

	// One of the scans or searches above.
	void query();

	Forest forest;
	Tree &tree = forest.trees().front();
	Random random;
	std::function<void()> between_rows = [] {};

private:
	// Mostly the whole forest, which picks a tree; else any one of them.
	std::optional<size_t> some_tree();
	void add(const OwnedRow &row);
	void count_rows(Tally &tally);
	void note_if_dead(Block leaf, const Row &row);

	Ledger &ledger_;
	// These are used again and again, as in a nested loop.
	std::optional<Search> search_{forest};
	std::optional<BatchScan> batches_{forest};
	std::optional<Ledger::Time> snapshot_; // that those keep pages under
	RowKiller killer_{forest};
	std::array<std::optional<NearestScan>, 2> nearest_scans_;
};

struct Setting
{
	std::string row_layout = "Rr";
	Pattern pattern = Pattern::kUniform;
	Limits limits{};
	uint64_t seed = 1;
	BvtLayout layout = BVT_LAYOUT_BALANCED;
	uint32_t format = BVT_FORMAT;

	std::string name() const;
};

// Tall trees from a few hundred rows.
constexpr Limits kTiny{.leaf_rows = 4, .directory_entries = 12};

// An empty tree with its ledger.
struct World
{
	explicit World(const Setting &setting);

	// The tree passes check(), holds just the ledger's rows, and no lock is left.
	void verify();

	MemoryStore store;
	Ledger ledger;
	Client client;
};

} // namespace bvtree::testing
