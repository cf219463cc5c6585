#include "core/api/batch_scan.h"

#include "core/api/handle.h"
#include "core/search/batch_scan.h"

using namespace bvtree;

namespace
{

struct Batches final : Part
{
	std::unique_ptr<BatchScan> scan;
};

} // namespace

BvtStatus
bvt_start_batches(BvtTree *tree, const BvtWindow *window, BvtScanOptions options,
                  BvtProjection projection, const BvtBatch **first)
{
	return tree->attempt(
		[&]
		{
			BatchScan &scan = on_demand(tree->part<Batches>().scan, tree->forest);
			scan.start(tree->view(window, options), projection);
			*first = &scan.batch();
		});
}

const BvtBatch *
bvt_next_batch(BvtTree *tree)
{
	return call_core(tree->host,
	                 [&]
	                 {
						 BatchScan &scan = *tree->part<Batches>().scan;
						 return scan.next() ? &scan.batch() : nullptr;
					 });
}

uint64_t
bvt_batch_tid(BvtTree *tree, size_t row)
{
	return call_core(tree->host, [&] { return tree->part<Batches>().scan->tid(row); });
}
