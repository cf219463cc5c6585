#include "core/api/api.h"

#include "core/api/handle.h"
#include "core/pages/leaf_writer.h"

using namespace bvtree;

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
