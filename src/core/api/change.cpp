#include "core/api/change.h"

#include "core/api/handle.h"
#include "core/change/insert.h"
#include "core/change/layout_change.h"
#include "core/change/vacuum.h"

using namespace bvtree;

BvtStatus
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

BvtVacuumResult
bvt_vacuum(BvtTree *tree, BvtDeadRows dead, void *argument)
{
	const auto ask_host = [&](std::span<const uint64_t> tids, bool *is_dead)
	{ call_host(tree->host, [&] { dead(argument, tids.data(), tids.size(), is_dead); }); };
	return tree->persist([&]
	                     { return vacuum(tree->forest, dead != nullptr ? ask_host : DeadRows()); });
}

BvtStatus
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
	return tree->attempt([&] { change_row_layout(tree->forest, *row_layout, ask_host); });
}
