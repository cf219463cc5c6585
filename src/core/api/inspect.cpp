#include "core/api/inspect.h"

#include "core/api/handle.h"
#include "core/inspect/check.h"
#include "core/inspect/outlines.h"
#include "core/inspect/statistics.h"
#include "core/search/exact.h"

using namespace bvtree;

namespace
{

Tree &
with_key(Forest &forest, BvtKeyOrder order)
{
	return order == BVT_LEADING ? forest.trees().front() : forest.trees().back();
}

} // namespace

void
bvt_check(BvtTree *tree)
{
	while (tree->attempt([&] { check(tree->forest); }) != BVT_DONE)
		;
}

BvtStatus
bvt_contains(BvtTree *tree, const BvtRow *row, const uint64_t *spare, bool ignores_killed,
             bool *is_found)
{
	const auto has_row = [&](Tree &one) { return contains(one, *row, spare, ignores_killed); };
	return tree->attempt([&] { *is_found = std::ranges::all_of(tree->forest.trees(), has_row); });
}

BvtStats
bvt_survey(BvtTree *tree)
{
	return tree->persist([&] { return survey(tree->forest); });
}

BvtStats
bvt_survey_tree(BvtTree *tree, BvtKeyOrder order)
{
	return tree->persist([&] { return survey(with_key(tree->forest, order)); });
}

BvtSketch
bvt_sketch(BvtTree *tree, BvtKeyOrder order, const BvtView *view, int level, BvtOutline *outlines,
           size_t limit)
{
	return call_core(
		tree->host,
		[&] {
			return sketch(with_key(tree->forest, order), *view, level, {outlines, limit});
		});
}
