#include "core/api/estimate.h"

#include "core/api/handle.h"
#include "core/search/estimate.h"

using namespace bvtree;

namespace
{

struct Estimators final : Part
{
	std::array<std::unique_ptr<Estimator>, 2> by_tree;
};

} // namespace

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
		*answer = on_demand(tree->part<Estimators>().by_tree[chosen], trees[chosen])
		              .estimate(window, size, question->reads_leaves);
		return true;
	};
	bool is_answered = false;
	return tree->attempt([&] { is_answered = unless_corrupt(ask); }) == BVT_DONE && is_answered;
}
