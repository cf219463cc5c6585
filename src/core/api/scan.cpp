#include "core/api/scan.h"

#include "core/api/handle.h"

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

struct Distances final : Part
{
	std::optional<HostDistanceFunction> function;
};

} // namespace

BvtStatus
bvt_start_window(BvtTree *tree, const BvtWindow *window, BvtScanOptions options)
{
	return tree->attempt([&] { tree->search.start(tree->view(window, options)); });
}

bool
bvt_next_in_window(BvtTree *tree, BvtRow *row)
{
	return call_core(tree->host, [&] { return tree->search.window_scan().next(*row); });
}

BvtStatus
bvt_divide_keys(BvtTree *tree, const BvtWindow *window, BvtScanOptions options, BvtShare *shares,
                size_t limit, size_t *count)
{
	return tree->attempt(
		[&]
		{
			const std::vector<BvtShare> divided =
				tree->search.divide(tree->view(window, options), limit);
			std::ranges::copy(divided, shares);
			*count = divided.size();
		});
}

BvtStatus
bvt_start_share(BvtTree *tree, const BvtWindow *window, BvtScanOptions options,
                const BvtShare *shares, size_t count, size_t which)
{
	return tree->attempt(
		[&] {
			tree->search.start(tree->view(window, options), {shares, count}, which);
		});
}

BvtStatus
bvt_start_nearest(BvtTree *tree, const BvtWindow *window, BvtScanOptions options,
                  const BvtMetric *metric, BvtDistanceFunction *distances)
{
	return tree->attempt(
		[&]
		{
			tree->search.start(tree->view(window, options), *metric,
		                       tree->part<Distances>().function.emplace(tree->host, *distances));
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

BvtStatus
bvt_start_sorted(BvtTree *tree, const BvtWindow *window, BvtScanOptions options,
                 const BvtSortOrder *order)
{
	return tree->attempt([&] { tree->search.start(tree->view(window, options), *order); });
}

bool
bvt_next_sorted_row(BvtTree *tree, BvtRow *row)
{
	return call_core(tree->host, [&] { return tree->search.next_sorted(*row); });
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
