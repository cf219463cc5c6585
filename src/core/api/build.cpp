#include "core/api/build.h"

#include "core/api/handle.h"
#include "core/build/fit.h"
#include "core/build/runs.h"

using namespace bvtree;

namespace
{

struct Build final : Part
{
	std::unique_ptr<RowSet> sample;
	std::unique_ptr<ChunkWriter> writer;
	std::unique_ptr<ChunkLoader> merger;
};

} // namespace

void
bvt_set_sample_row(BvtTree *tree, size_t slot, const BvtRow *row)
{
	call_core(tree->host, [&]
	          { on_demand(tree->part<Build>().sample, *bvt_row_layout(tree)).put(slot, *row); });
}

void
bvt_fit_to_sample(BvtTree *tree, double share, double fill)
{
	call_core(tree->host,
	          [&]
	          {
				  fit_to_sample(tree->forest,
		                        on_demand(tree->part<Build>().sample, *bvt_row_layout(tree)), share,
		                        fill);
			  });
	tree->part<Build>().sample.reset();
}

void
bvt_start_runs(BvtTree *tree, size_t memory)
{
	call_core(tree->host, [&] { on_demand(tree->part<Build>().writer, tree->forest, memory); });
}

bool
bvt_add_to_run(BvtTree *tree, const BvtRow *row)
{
	return call_core(tree->host, [&] { return tree->part<Build>().writer->add(*row); });
}

const uint8_t *
bvt_next_chunk(BvtTree *tree, size_t *size)
{
	const Bytes chunk =
		call_core(tree->host, [&] { return tree->part<Build>().writer->next_chunk(); });
	*size = chunk.size();
	return chunk.data();
}

void
bvt_start_merge(BvtTree *tree, double fill)
{
	call_core(tree->host,
	          [&]
	          {
				  Build &build = tree->part<Build>();
				  build.writer.reset();
				  on_demand(build.merger, tree->forest, fill);
			  });
}

uint64_t
bvt_merge_chunk(BvtTree *tree, const uint8_t *chunk, size_t size)
{
	call_core(tree->host, [&] { tree->part<Build>().merger->add({chunk, size}); });
	return tree->part<Build>().merger->rows_added();
}

void
bvt_finish_merge(BvtTree *tree)
{
	call_core(tree->host, [&] { tree->part<Build>().merger->finish(); });
}
