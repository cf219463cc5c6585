// How the core fails.
#pragma once

#include <cstdint>
#include <stdexcept>

namespace bvtree
{

using Block = uint32_t;

// The index's pages break an invariant.
class Corrupt : public std::runtime_error
{
public:
	Corrupt(Block where, const char *what) : std::runtime_error(what), block(where) {}
	Block block;
};

// A stated limit would be passed.  The tree is still valid.
class LimitExceeded : public std::runtime_error
{
	using std::runtime_error::runtime_error;
};

// Another user has given the index a new row layout, which the handle now knows.  Rows
// and windows that were made for the old one are void.  The tree is as it was.
class RowLayoutChanged : public std::runtime_error
{
public:
	RowLayoutChanged() : std::runtime_error("its layout has just changed") {}
};

// Out of line, so that the checks cost hot paths only a branch.
[[noreturn]] void throw_corrupt(Block block, const char *what);

inline void
require(bool holds, Block block, const char *otherwise)
{
	if (!holds) [[unlikely]]
		throw_corrupt(block, otherwise);
}

} // namespace bvtree
