// The names that the whole core shares.
#pragma once

#ifdef POSTGRES_H
#error "the core must not be compiled with PostgreSQL's headers"
#endif

#include "core/base/bytes.h"
#include "core/base/errors.h"
#include "core/base/metric.h"
#include "core/base/reports.h"
#include "core/base/window.h"

namespace bvtree
{

using Row = BvtRow;
using RowLayout = BvtRowLayout;
using Span = BvtSpan;

constexpr Block kMetaBlock = 0;
constexpr Block kRootBlock = 1; // the first tree's
constexpr int kMaxAxes = BVT_MAX_AXES;
constexpr int kMaxHeight = 16;

// The axis after the last of the unit that begins at `first`.
inline int
unit_end(const RowLayout &row_layout, int first)
{
	int end = first + 1;
	while (end < row_layout.axes && row_layout.joined[end] != 0)
		end++;
	return end;
}

} // namespace bvtree
