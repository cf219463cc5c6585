#include "support/client.h"

#include "core/build/fit.h"
#include "core/change/insert.h"
#include "core/change/vacuum.h"
#include "core/inspect/check.h"
#include "core/search/exact.h"
#include "support/bulk.h"

namespace bvtree::testing
{

// Enough for some of the tiny trees, and too few for others.
constexpr uint32_t kKeptPages = 12;

void
Client::build(int rows, double fill)
{
	std::vector<OwnedRow> all;
	RowSet sample(ledger_.row_layout);
	const int sampled = random.chance(0.8) ? rows : random.below(rows + 1);
	for (int i = 0; i < rows; i++)
	{
		all.push_back(ledger_.announce());
		if (i < sampled)
			sample.add(all.back());
	}
	fit_to_sample(forest, sample, sampled < rows ? (sampled + 1.0) / (rows + 1) : 1, fill);

	RowSet set(ledger_.row_layout);
	for (const OwnedRow &row : all)
		set.add(row);
	bulk_build(forest, set, fill, size_t{256} << random.below(12));
	for (const OwnedRow &row : all)
		ledger_.confirm(row.tid);
}

void
Client::add(const OwnedRow &row)
{
	for (Tree &each : forest.trees())
		bvtree::insert(each, row, [&](uint64_t tid) { return ledger_.fate(tid).is_pruned; });
	ledger_.confirm(row.tid);
}

void
Client::insert(int rows)
{
	for (int i = 0; i < rows; i++)
		add(ledger_.announce());
}

void
Client::reuse_tid()
{
	if (const std::optional<OwnedRow> row = ledger_.announce_again(random))
		add(*row);
}

void
Client::kill(double share)
{
	const int way = random.below(3);
	const int axis = random.below(ledger_.row_layout.axes);
	std::vector<std::pair<uint64_t, uint64_t>> ranked;
	for (const Ledger::Fate &fate : ledger_.fates())
		if (fate.has_lived_since(Ledger::kNever))
			ranked.emplace_back(way == 0   ? random.word()
			                    : way == 1 ? fate.added
			                               : fate.row.values[axis],
			                    fate.row.tid);
	std::sort(ranked.begin(), ranked.end());
	ranked.resize(static_cast<size_t>(share * static_cast<double>(ranked.size())));
	for (const auto &[rank, tid] : ranked)
		ledger_.fate(tid).died = ledger_.tick();
}

void
Client::prune()
{
	ledger_.prune_dead_before(ledger_.tick());
}

BvtVacuumResult
Client::vacuum()
{
	const Ledger::Time start = ledger_.tick();
	ledger_.prune_dead_before(start);
	const BvtVacuumResult result = bvtree::vacuum(forest,
	                                              [&](std::span<const uint64_t> tids, bool *dead)
	                                              {
													  for (const uint64_t tid : tids)
														  *dead++ = ledger_.fate(tid).died < start;
												  });
	ledger_.bury_dead_before(start);
	return result;
}

std::optional<size_t>
Client::some_tree()
{
	if (forest.trees().size() == 1 || random.chance(0.5))
		return std::nullopt;
	return random.below(forest.trees().size());
}

void
Client::note_if_dead(Block leaf, const Row &row)
{
	if (ledger_.fate(row.tid).died != Ledger::kNever)
		killer_.note(leaf, row.tid);
}

void
Client::count_rows(Tally &tally)
{
	for (Row row; search_->window_scan().next(row); between_rows())
	{
		tally.count(row);
		note_if_dead(search_->leaf(), row);
	}
	killer_.end_scan();
}

void
Client::scan_all()
{
	RandomWindow window(ledger_.row_layout);
	window.skip_dead(random.chance(0.5));
	for (uint32_t each = 0; each < forest.trees().size(); each++)
	{
		Tally tally(ledger_, window);
		search_->start(window.view(), {{{0, 0, each}}}, 0);
		for (Row row; search_->window_scan().next(row); between_rows())
			tally.count(row);
		tally.finish();
	}
}

void
Client::scan_window()
{
	RandomWindow window(ledger_.row_layout);
	window.skip_dead(random.chance(0.7));
	window.keep_pages(snapshot_ ? kKeptPages : 0);
	window.narrow(random, ledger_.landmarks(random));
	Tally tally(ledger_, window, snapshot_);
	if (const std::optional<size_t> chosen = some_tree())
		search_->start(window.view(), {{{0, 0, static_cast<uint32_t>(*chosen)}}}, 0);
	else
		search_->start(window.view());
	count_rows(tally);
	tally.finish();
}

void
Client::scan_in_shares()
{
	RandomWindow window(ledger_.row_layout);
	if (random.chance(0.5))
		window.narrow(random, ledger_.landmarks(random));
	Tally tally(ledger_, window);
	const size_t limit = 1 + random.below(40);
	const std::vector<BvtShare> shares = search_->divide(window.view(), limit);
	demand(shares.size() <= limit, "there are too many shares");
	for (size_t which = 0; which < shares.size(); which++)
	{
		search_->start(window.view(), shares, which);
		count_rows(tally);
	}
	tally.finish();
}

// The values that were not asked for are taken from the ledger, so that whole rows can be compared.
void
Client::scan_in_batches()
{
	RandomWindow window(ledger_.row_layout);
	window.skip_dead(random.chance(0.7));
	window.keep_pages(snapshot_ ? kKeptPages : 0);
	if (random.chance(0.8))
		window.narrow(random, ledger_.landmarks(random));
	const BvtProjection wanted{random.word(), random.word(), random.chance(0.7)};
	const int count = forest.layout().values();

	Tally tally(ledger_, window, snapshot_);
	batches_->start(window.view(), wanted, some_tree());
	do
	{
		const BvtBatch &batch = batches_->batch();
		const uint64_t given =
			wanted.values | (batch.flags != nullptr ? wanted.values_if_flagged : 0);
		for (size_t at = 0; at < batch.count; at++, between_rows())
		{
			const OwnedRow known = ledger_.fate(batches_->tid(at)).row;
			Row row = known;
			std::vector<uint64_t> values(row.values, row.values + count);
			for (int value = 0; value < count; value++)
				if ((given >> value & 1) != 0)
					values[value] = batch.values[value][at];
			row.values = values.data();
			row.flags = batch.flags != nullptr ? batch.flags[at] : 0;
			if (wanted.payloads)
			{
				const BvtPayload payload =
					batch.payloads != nullptr ? batch.payloads[at] : BvtPayload{};
				row.payload = payload.bytes;
				row.payload_size = payload.size;
			}
			demand(batch.blocks[at] == row.tid >> 16, "a row has another's block");
			tally.count(row);
			note_if_dead(batch.leaf, row);
		}
	} while (batches_->next());
	killer_.end_scan();
	tally.finish();
}

void
Client::scan_nearest()
{
	RandomWindow window(ledger_.row_layout);
	window.skip_dead(random.chance(0.7));
	window.keep_pages(snapshot_ ? kKeptPages : 0);
	if (random.chance(0.3))
		window.narrow(random, ledger_.landmarks(random));
	RandomDistanceFunction distances(ledger_.row_layout, random, ledger_.landmarks(random));
	int wanted = random.chance(0.4) ? INT32_MAX : 1 + random.below(50);

	Tally tally(ledger_, window, snapshot_);
	const std::optional<size_t> chosen = some_tree();
	if (chosen)
		nearest_scans_[*chosen]
			.emplace(forest.trees()[*chosen])
			.start(window.view(), distances.metric(), distances);
	else
		search_->start(window.view(), distances.metric(), distances);
	NearestScan &scan = chosen ? *nearest_scans_[*chosen] : search_->nearest_scan();
	RandomDistanceFunction::Order last;
	Row row;
	for (std::optional<double> distance; wanted > 0 && scan.next(row, distance); between_rows())
	{
		const RandomDistanceFunction::Order order = distances.order_of(row);
		demand(RandomDistanceFunction::place_of(distance) == order[0],
		       "a distance is not the distance function's");
		note_if_dead(scan.leaf(), row);
		if (!tally.count(row))
			continue;
		demand(last <= order, "a row came out of order");
		last = order;
		wanted--;
	}
	killer_.end_scan();
	tally.finish([&](const OwnedRow &rest)
	             { return wanted == 0 && last <= distances.order_of(rest); });
}

void
Client::scan_sorted()
{
	RandomWindow window(ledger_.row_layout);
	window.skip_dead(random.chance(0.7));
	window.keep_pages(snapshot_ ? kKeptPages : 0);
	if (random.chance(0.5))
		window.narrow(random, ledger_.landmarks(random));
	const RandomSortOrder order(ledger_.row_layout, random);
	int wanted = random.chance(0.4) ? INT32_MAX : 1 + random.below(50);

	Tally tally(ledger_, window, snapshot_);
	search_->start(window.view(), order.view());
	RandomSortOrder::Place last;
	for (Row row; wanted > 0 && search_->next_sorted(row); between_rows())
	{
		const RandomSortOrder::Place place = order.place_of(row);
		demand(last <= place, "a row came out of order");
		last = place;
		note_if_dead(search_->leaf(), row);
		wanted -= tally.count(row) ? 1 : 0;
	}
	killer_.end_scan();
	tally.finish([&](const OwnedRow &rest) { return wanted == 0 && last <= order.place_of(rest); });
}

void
Client::find_one()
{
	if (ledger_.fates().empty())
		return;
	const Ledger::Time start = ledger_.tick();
	OwnedRow row = ledger_.fates()[random.below(ledger_.fates().size())].row;
	Tree &chosen = forest.trees()[some_tree().value_or(0)];
	const bool is_found = contains(chosen, row);
	const Ledger::Fate &fate = ledger_.fate(row.tid);
	demand(is_found ? fate.gone > start : !fate.has_lived_since(start), "an exact search is wrong");

	if ((row.flags & BVT_NULL_FLAG(0)) == 0)
	{
		row.values[0] ^= 1;
		demand(!contains(chosen, row), "an exact search found a row with another value");
	}
}

void
Client::query()
{
	if (random.chance(0.05))
	{
		search_.emplace(forest);
		batches_.emplace(forest);
		snapshot_ = random.chance(0.6) ? std::optional(ledger_.tick()) : std::nullopt;
	}
	constexpr void (Client::*kQueries[])() = {&Client::scan_all,        &Client::scan_window,
	                                          &Client::scan_window,     &Client::scan_in_shares,
	                                          &Client::scan_nearest,    &Client::scan_nearest,
	                                          &Client::scan_in_batches, &Client::scan_sorted,
	                                          &Client::scan_sorted,     &Client::find_one};
	(this->*kQueries[random.below(std::size(kQueries))])();
}

std::string
Setting::name() const
{
	return row_layout + ", " + name_of(pattern) + ", " + std::to_string(limits.leaf_rows) +
	       " rows, " + std::to_string(limits.directory_entries) + " entries, layout " +
	       std::to_string(layout) + ", format " + std::to_string(format) + ", seed " +
	       std::to_string(seed);
}

namespace
{

Layout
create(PageStore &store, const Setting &setting)
{
	const RowLayout row_layout = parse_row_layout(setting.row_layout);
	Forest::create(store, row_layout, setting.layout, setting.format);
	return {row_layout, store.capacity(), setting.limits, setting.format};
}

} // namespace

World::World(const Setting &setting)
	: ledger(create(store, setting), setting.pattern, setting.seed),
	  client(store, setting.limits, ledger, ~setting.seed)
{
}

void
World::verify()
{
	demand(!store.holds_locks(), "a lock is left");
	check(client.forest);
	client.scan_all();
}

} // namespace bvtree::testing
