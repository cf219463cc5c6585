#include "support/ledger.h"

namespace bvtree::testing
{

OwnedRow
Ledger::announce()
{
	OwnedRow row = source.next();
	places_[row.tid] = fates_.size();
	fates_.push_back({OwnedRow(row_layout, row)});
	return row;
}

std::optional<OwnedRow>
Ledger::announce_again(Random &random)
{
	std::vector<Fate *> gone;
	for (Fate &one : fates_)
		if (one.gone != kNever)
			gone.push_back(&one);
	if (gone.empty())
		return std::nullopt;
	Fate &chosen = *gone[random.below(gone.size())];
	chosen = {chosen.row};
	return chosen.row;
}

void
Ledger::kill(const std::function<bool(const OwnedRow &)> &should_die)
{
	const Time now = tick();
	for (Fate &one : fates_)
		if (one.has_lived_since(now) && should_die(one.row))
			one.died = now;
}

void
Ledger::prune_dead_before(Time time)
{
	for (Fate &one : fates_)
		one.is_pruned |= one.died < time;
}

void
Ledger::bury_dead_before(Time time)
{
	const Time now = tick();
	for (Fate &one : fates_)
		if (one.died < time)
			one.gone = std::min(one.gone, now);
}

Ledger::Fate &
Ledger::fate(uint64_t tid)
{
	const auto place = places_.find(tid);
	demand(place != places_.end(), "the tree has a row that was never inserted");
	return fates_[place->second];
}

size_t
Ledger::living() const
{
	return std::count_if(fates_.begin(), fates_.end(),
	                     [](const Fate &one) { return one.has_lived_since(kNever); });
}

Landmarks
Ledger::landmarks(Random &random) const
{
	const size_t centre = random.below(fates_.size() + 1);
	const int reach = random.below(80);
	return [this, &random, centre, reach](int axis)
	{
		if (centre == fates_.size() || random.chance(0.03))
			return random.coordinate(row_layout.kind[axis]);
		if (reach >= 56)
			return fates_[random.below(fates_.size())].row.values[axis];
		const uint64_t step = random.chance(0.2) ? 0 : random.word() & low_bits(reach);
		return fates_[centre].row.values[axis] + (random.chance(0.5) ? step : -step);
	};
}

bool
Tally::count(const Row &row)
{
	const Ledger::Fate &fate = ledger_.fate(row.tid);
	demand(OwnedRow(ledger_.row_layout, row) == fate.row, "a row differs from the one inserted");
	demand(fate.gone > start_, "a vacuum missed a dead row");
	demand(window_.holds(fate.row), "a row lies outside the window");
	demand(seen_.insert(row.tid).second, "a row came twice");
	return fate.has_lived_since(start_);
}

void
Tally::finish(const std::function<bool(const OwnedRow &)> &is_excused) const
{
	const bool needs_dead = !window_.view().ignores_killed();
	for (const Ledger::Fate &fate : ledger_.fates())
		if ((needs_dead ? fate.added < start_ && !fate.is_pruned : fate.has_lived_since(start_)) &&
		    window_.holds(fate.row))
			demand(seen_.contains(fate.row.tid) || (is_excused && is_excused(fate.row)),
			       "a scan missed a row");
}

} // namespace bvtree::testing
