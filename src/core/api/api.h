/*
 * The core as C sees it: here the handle, and in the headers beside this one what can be done
 * with it.  A call that fails does not return, but ends in the host's fail().
 */
#ifndef BVTREE_CORE_API_H
#define BVTREE_CORE_API_H

#include "core/base/host.h"
#include "core/base/metric.h"
#include "core/base/reports.h"
#include "core/base/window.h"

#ifdef __cplusplus
extern "C"
{
#endif

	/* One user's handle on an index's trees, with its scan or build.  The host must outlive it. */
	typedef struct BvtTree BvtTree;

	/*
	 * While the index is young, anyone may give it another row layout.  A handle learns of that
	 * when it next reads a root, and bvt_generation() then changes.  A call that was given a row
	 * or a window has then done nothing with it, and is to be repeated with one in the new layout.
	 * A scan that has started is safe.
	 */
	typedef enum BvtStatus
	{
		BVT_DONE,
		BVT_STALE_ROW_LAYOUT
	} BvtStatus;

#define BVT_MUST_USE __attribute__((warn_unused_result))

	void bvt_create(BvtHost *host, const BvtRowLayout *row_layout, BvtLayout layout);
	BvtTree *bvt_open(BvtHost *host);
	BvtTree *bvt_open_if_sound(BvtHost *host); /* null if the metapage is damaged */
	void bvt_close(BvtTree *tree);
	void bvt_drop_cached_state(BvtTree *tree); /* before a pause of any length */

	uint32_t bvt_format(const BvtTree *tree);
	BvtLayout bvt_layout(const BvtTree *tree);

	/* It has no axes until this user calls bvt_settle_row_layout(), or reloads after another has.
	 */
	const BvtRowLayout *bvt_row_layout(const BvtTree *tree);
	void bvt_settle_row_layout(BvtTree *tree, const BvtRowLayout *row_layout);
	void bvt_reload(BvtTree *tree);
	size_t bvt_max_payload(const BvtTree *tree, const BvtRowLayout *row_layout);

	/* An index is young, and its row layout may change, until its rows outgrow one page. */
	bool bvt_is_young(const BvtTree *tree);
	uint32_t bvt_generation(const BvtTree *tree);

	/* Where the metapage counts the vacuums that may have removed rows, as a uint32_t. */
	extern const size_t bvt_sweeps_offset;

#ifdef __cplusplus
}
#endif

#endif /* BVTREE_CORE_API_H */
