#include "core/api/predicate_locks.h"

#include "core/api/handle.h"
#include "core/search/exact.h"
#include "core/search/predicate.h"

using namespace bvtree;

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

// In the other tree, a leaf could span the whole of an axis that the window bounds.
void
bvt_widen_window(BvtTree *tree, size_t rows_wanted, BvtWindow *window)
{
	const auto read = [&](const Row &place, RowSet &rows)
	{
		const size_t best = Chooser(tree->forest).for_window(tree->view(window));
		read_leaf(tree->forest.trees()[best], place, rows);
	};
	call_core(tree->host,
	          [&] { widen_within_leaf(*bvt_row_layout(tree), read, rows_wanted, *window); });
}

void
bvt_narrow_to_radius(const BvtTree *tree, const BvtMetric *metric, double radius, BvtWindow *window)
{
	narrow_to_radius(*bvt_row_layout(tree), *metric, radius, *window);
}
