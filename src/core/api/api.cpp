#include "core/api/api.h"

#include "core/api/host_store.h"
#include "core/build/fit.h"
#include "core/build/runs.h"
#include "core/change/insert.h"
#include "core/change/layout_change.h"
#include "core/change/vacuum.h"
#include "core/inspect/check.h"
#include "core/inspect/outlines.h"
#include "core/inspect/statistics.h"
#include "core/search/estimate.h"
#include "core/search/exact.h"
#include "core/search/predicate.h"
#include "core/search/search.h"

using namespace bvtree;

namespace
{

class HostDistanceFunction final : public DistanceFunction
{
public:
	HostDistanceFunction(BvtHost &host, BvtDistanceFunction &distances)
		: host_(host), distances_(distances)
	{
	}

	int orderings() const override { return distances_.orderings; }

	Rank rank(int ordering, const Row &row) override
	{
		double result = 0;
		bool exists = false;
		const auto measure = [&]
		{ exists = distances_.distance(&distances_, ordering, &row, &result); };
		if (distances_.may_fail && row.payload_size > 0)
			call_host(host_, measure);
		else
			measure();
		return exists ? rank_of(result) : kNullRank;
	}

private:
	BvtHost &host_;
	BvtDistanceFunction &distances_;
};

// One of the host's tests as a function that the core may call.
template <class Subject>
auto
question_for(BvtHost &host, bool (*test)(void *, Subject), void *argument)
{
	return [&host, test, argument](Subject subject)
	{
		bool answer = false;
		call_host(host, [&] { answer = test(argument, subject); });
		return answer;
	};
}

// The function's result, or zero if it meets a damaged page.
template <class Function>
auto
unless_corrupt(Function function) -> decltype(function())
{
	try
	{
		return function();
	}
	catch (const Corrupt &)
	{
		return {};
	}
}

// The part, made from the arguments if this is its first use.
template <class T, class... Arguments>
T &
on_demand(std::unique_ptr<T> &part, Arguments &...arguments)
{
	if (!part)
		part = std::make_unique<T>(arguments...);
	return *part;
}

} // namespace

struct BvtTree
{
	explicit BvtTree(BvtHost &owner)
		: host(owner), store(owner), forest(store), search(forest), killer(forest)
	{
	}

	Window view(const BvtWindow *window) const { return {*window, forest.layout().axes()}; }
	Tree &with_key(BvtKeyOrder order)
	{
		return order == BVT_LEADING ? forest.trees().front() : forest.trees().back();
	}

	// For work on the host's row or window, which a change of row layout makes void.
	template <class Function>
	bool attempt(Function function)
	{
		return call_core(host,
		                 [&]
		                 {
							 try
							 {
								 function();
								 return true;
							 }
							 catch (const RowLayoutChanged &)
							 {
								 return false;
							 }
						 });
	}

	// For work that can just begin again.
	template <class Function>
	auto persist(Function function)
	{
		decltype(function()) result{};
		while (!attempt([&] { result = function(); }))
			;
		return result;
	}

	BvtHost &host;
	HostStore store;
	Forest forest;
	Search search;
	RowKiller killer;
	std::optional<HostDistanceFunction> distances;
	std::array<std::unique_ptr<Estimator>, 2> estimators;
	std::unique_ptr<RowSet> sample;
	std::unique_ptr<ChunkWriter> writer;
	std::unique_ptr<ChunkLoader> merger;
};

const size_t bvt_sweeps_offset = offsetof(MetaHeader, sweeps);

void
bvt_create(BvtHost *host, const BvtRowLayout *row_layout, BvtLayout layout)
{
	call_core(*host,
	          [&]
	          {
				  HostStore store(*host);
				  Forest::create(store, *row_layout, layout);
			  });
}

BvtTree *
bvt_open(BvtHost *host)
{
	return call_core(*host, [&] { return new BvtTree(*host); });
}

BvtTree *
bvt_open_if_sound(BvtHost *host)
{
	return call_core(*host, [&] { return unless_corrupt([&] { return new BvtTree(*host); }); });
}

void
bvt_close(BvtTree *tree)
{
	delete tree;
}

void
bvt_drop_cached_state(BvtTree *tree)
{
	tree->search.forget_overview();
}

uint32_t
bvt_format(const BvtTree *tree)
{
	return tree->forest.layout().format;
}

BvtLayout
bvt_layout(const BvtTree *tree)
{
	return tree->forest.which_trees();
}

const BvtRowLayout *
bvt_row_layout(const BvtTree *tree)
{
	return &tree->forest.layout().row_layout;
}

void
bvt_settle_row_layout(BvtTree *tree, const BvtRowLayout *row_layout)
{
	call_core(tree->host, [&] { tree->forest.settle_row_layout(*row_layout); });
}

void
bvt_reload(BvtTree *tree)
{
	call_core(tree->host, [&] { tree->forest.reload(); });
}

size_t
bvt_max_payload(const BvtTree *tree, const BvtRowLayout *row_layout)
{
	return max_payload({*row_layout, tree->host.capacity, {}, bvt_format(tree)});
}

bool
bvt_is_young(const BvtTree *tree)
{
	return !tree->forest.is_fitted() && bvt_format(tree) > 1;
}

uint32_t
bvt_generation(const BvtTree *tree)
{
	return tree->forest.generation();
}

void
bvt_change_row_layout(BvtTree *tree, const BvtRowLayout *row_layout, BvtConversion convert,
                      void *argument)
{
	const auto ask_host = [&](const Row &from)
	{
		Row to;
		bool exists = false;
		call_host(tree->host, [&] { exists = convert(argument, &from, &to); });
		return exists ? std::optional(to) : std::nullopt;
	};
	tree->attempt([&] { change_row_layout(tree->forest, *row_layout, ask_host); });
}

bool
bvt_insert(BvtTree *tree, const BvtRow *row, size_t *trees_done, BvtIsPruned is_pruned,
           void *argument)
{
	const auto ask_host = question_for(tree->host, is_pruned, argument);
	return tree->attempt(
		[&]
		{
			for (const std::span trees = tree->forest.trees(); *trees_done < trees.size();
		         ++*trees_done)
				insert(trees[*trees_done], *row, std::ref(ask_host));
		});
}

bool
bvt_contains(BvtTree *tree, const BvtRow *row, const uint64_t *spare, bool ignores_killed)
{
	bool is_found = false;
	const auto has_row = [&](Tree &one) { return contains(one, *row, spare, ignores_killed); };
	tree->attempt([&] { is_found = std::ranges::all_of(tree->forest.trees(), has_row); });
	return is_found;
}

BvtVacuumResult
bvt_vacuum(BvtTree *tree, BvtDeadRows dead, void *argument)
{
	const auto ask_host = [&](std::span<const uint64_t> tids, bool *is_dead)
	{ call_host(tree->host, [&] { dead(argument, tids.data(), tids.size(), is_dead); }); };
	return tree->persist([&]
	                     { return vacuum(tree->forest, dead != nullptr ? ask_host : DeadRows()); });
}

void
bvt_check(BvtTree *tree)
{
	while (!tree->attempt([&] { check(tree->forest); }))
		;
}

BvtStats
bvt_survey(BvtTree *tree)
{
	return tree->persist([&] { return survey(tree->forest); });
}

bool
bvt_estimate(BvtTree *tree, const BvtQuestion *question, BvtEstimate *answer)
{
	const auto ask = [&]
	{
		const std::span trees = tree->forest.trees();
		const Window window = tree->view(question->window);
		Chooser chooser(tree->forest);
		const size_t chosen = question->nearest_axis >= 0
		                          ? chooser.for_nearest(window, question->nearest_axis)
		                          : chooser.for_window(window);
		const TreeSize size{question->rows, question->pages / static_cast<double>(trees.size())};
		*answer = on_demand(tree->estimators[chosen], trees[chosen])
		              .estimate(window, size, question->reads_leaves);
		return true;
	};
	bool is_answered = false;
	tree->attempt([&] { is_answered = unless_corrupt(ask); });
	return is_answered;
}

BvtStats
bvt_survey_tree(BvtTree *tree, BvtKeyOrder order)
{
	return tree->persist([&] { return survey(tree->with_key(order)); });
}

BvtSketch
bvt_sketch(BvtTree *tree, BvtKeyOrder order, const BvtView *view, int level, BvtOutline *outlines,
           size_t limit)
{
	return call_core(tree->host,
	                 [&] {
						 return sketch(tree->with_key(order), *view, level, {outlines, limit});
					 });
}

void
bvt_set_sample_row(BvtTree *tree, size_t slot, const BvtRow *row)
{
	call_core(tree->host, [&] { on_demand(tree->sample, *bvt_row_layout(tree)).put(slot, *row); });
}

void
bvt_fit_to_sample(BvtTree *tree, double share, double fill)
{
	call_core(tree->host,
	          [&] {
				  fit_to_sample(tree->forest, on_demand(tree->sample, *bvt_row_layout(tree)), share,
		                        fill);
			  });
	tree->sample.reset();
}

void
bvt_start_runs(BvtTree *tree, size_t memory)
{
	call_core(tree->host, [&] { on_demand(tree->writer, tree->forest, memory); });
}

bool
bvt_add_to_run(BvtTree *tree, const BvtRow *row)
{
	return call_core(tree->host, [&] { return tree->writer->add(*row); });
}

const uint8_t *
bvt_next_chunk(BvtTree *tree, size_t *size)
{
	const Bytes chunk = call_core(tree->host, [&] { return tree->writer->next_chunk(); });
	*size = chunk.size();
	return chunk.data();
}

void
bvt_start_merge(BvtTree *tree, double fill)
{
	tree->writer.reset();
	call_core(tree->host, [&] { on_demand(tree->merger, tree->forest, fill); });
}

uint64_t
bvt_merge_chunk(BvtTree *tree, const uint8_t *chunk, size_t size)
{
	call_core(tree->host, [&] { tree->merger->add({chunk, size}); });
	return tree->merger->rows_added();
}

void
bvt_finish_merge(BvtTree *tree)
{
	call_core(tree->host, [&] { tree->merger->finish(); });
}

size_t
bvt_divide_keys(BvtTree *tree, const BvtWindow *window, BvtShare *shares, size_t limit)
{
	size_t count = 0;
	tree->attempt(
		[&]
		{
			const std::vector<BvtShare> divided = tree->search.divide(tree->view(window), limit);
			std::ranges::copy(divided, shares);
			count = divided.size();
		});
	return count;
}

void
bvt_start_window(BvtTree *tree, const BvtWindow *window)
{
	tree->attempt([&] { tree->search.start(tree->view(window)); });
}

void
bvt_start_share(BvtTree *tree, const BvtWindow *window, const BvtShare *shares, size_t count,
                size_t which)
{
	tree->attempt([&] { tree->search.start(tree->view(window), {shares, count}, which); });
}

bool
bvt_next_in_window(BvtTree *tree, BvtRow *row)
{
	return call_core(tree->host, [&] { return tree->search.window_scan().next(*row); });
}

void
bvt_start_nearest(BvtTree *tree, const BvtWindow *window, const BvtMetric *metric,
                  BvtDistanceFunction *distances)
{
	tree->attempt(
		[&]
		{
			tree->search.start(tree->view(window), *metric,
		                       tree->distances.emplace(tree->host, *distances));
		});
}

bool
bvt_next_nearest(BvtTree *tree, BvtRow *row, double *distance, bool *isnull)
{
	return call_core(tree->host,
	                 [&]
	                 {
						 std::optional<double> found;
						 const bool has_row = tree->search.nearest_scan().next(*row, found);
						 *distance = found.value_or(0);
						 *isnull = !found;
						 return has_row;
					 });
}

uint64_t
bvt_coming_tid(BvtTree *tree)
{
	return tree->search.coming_tid();
}

uint32_t
bvt_last_leaf(BvtTree *tree)
{
	return tree->search.leaf();
}

void
bvt_note_dead(BvtTree *tree, uint32_t leaf, uint64_t tid)
{
	call_core(tree->host, [&] { tree->killer.note(leaf, tid); });
}

void
bvt_kill_rows(BvtTree *tree)
{
	call_core(tree->host, [&] { tree->killer.end_scan(); });
}

bool
bvt_lock_window(BvtTree *tree, const BvtWindow *window, BvtLockKeyAction lock, void *argument)
{
	const auto sample = [&](const Row &place, RowSet &rows)
	{ sample_leaf(tree->forest.trees().front(), place, rows); };
	return call_core(tree->host,
	                 [&]
	                 {
						 const std::vector<PredicateLockKey> keys =
							 lock_keys_of(*bvt_row_layout(tree), tree->view(window), sample);
						 for (const PredicateLockKey key : keys)
							 call_host(tree->host, [&] { lock(argument, key); });
						 return !keys.empty();
					 });
}

void
bvt_find_locks(BvtTree *tree, const BvtRow *row, BvtLockKeyTest is_locked,
               BvtLockKeyAction conflict, void *argument)
{
	const auto ask_host = question_for(tree->host, is_locked, argument);
	call_core(tree->host,
	          [&]
	          {
				  for (const PredicateLockKey key :
		               lock_keys_against(*bvt_row_layout(tree), *row, ask_host))
					  call_host(tree->host, [&] { conflict(argument, key); });
			  });
}

void
bvt_narrow_to_radius(const BvtTree *tree, const BvtMetric *metric, double radius, BvtWindow *window)
{
	narrow_to_radius(*bvt_row_layout(tree), *metric, radius, *window);
}
