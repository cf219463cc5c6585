// Sorting a run's items, which are numbered in the order of their arrival.
#pragma once

#include <cstdint>
#include <vector>

namespace bvtree
{

// Sorts by all but the low bits, and keeps the order of items that agree in the rest.
// `spare` is scratch space, and may trade its memory with `items`.
void radix_sort(std::vector<uint64_t> &items, std::vector<uint64_t> &spare, int low_bits);

} // namespace bvtree
