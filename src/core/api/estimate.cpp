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

Estimator &
estimator_of(BvtTree &tree, size_t which)
{
	return on_demand(tree.part<Estimators>().by_tree[which], tree.forest.trees()[which]);
}

// The question's answer, or false if the index is damaged or has another row layout.
template <class Question>
bool
try_to_ask(BvtTree &tree, Question ask)
{
	bool is_answered = false;
	return tree.attempt([&] { is_answered = unless_corrupt(ask); }) == BVT_DONE && is_answered;
}

} // namespace

bool
bvt_estimate(BvtTree *tree, const BvtQuestion *question, BvtEstimate *answer)
{
	const auto ask = [&]
	{
		const std::span trees = tree->forest.trees();
		const Window window =
			tree->view(question->window, {.ignores_killed = true, .kept_pages = 0});
		Chooser chooser(tree->forest);
		const size_t chosen = question->nearest_axis >= 0
		                          ? chooser.for_nearest(window, question->nearest_axis)
		                          : chooser.for_window(window);
		const TreeSize size{question->rows, question->pages / static_cast<double>(trees.size())};
		*answer = estimator_of(*tree, chosen).estimate(window, size, question->reads_leaves);
		return true;
	};
	return try_to_ask(*tree, ask);
}

bool
bvt_sample_row(BvtTree *tree, double position, BvtRow *row)
{
	const auto ask = [&]
	{
		const std::optional<Row> found = estimator_of(*tree, 0).row_at(position);
		*row = found.value_or(Row{});
		return found.has_value();
	};
	return try_to_ask(*tree, ask);
}
