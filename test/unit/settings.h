// The shapes and limits that the tests run over.
#pragma once

#include <cstdlib>

#include "support/client.h"

namespace bvtree::testing
{

// See parse_row_layout().
inline const std::vector<std::string> kRowLayouts = {"Rr",
                                                     "R",
                                                     "I",
                                                     "RI",
                                                     "Ii",
                                                     "Rr+*",
                                                     "RrI",
                                                     "Rrr",
                                                     "Rrrr",
                                                     "Brrr",
                                                     "IBrrrRr",
                                                     "Brrrrrrrrrrr+*",
                                                     "IIIIIIIIIIIIIIIIIIII",
                                                     "IRIR++",
                                                     "Rrrrrrrr",
                                                     "RrIiIRII*",
                                                     "IIIIIIIIRRRRRRRRI",
                                                     "Rrrrrrrrrrrrrrrrr",
                                                     "Rrrrrrrrrrrrrrrrrrrrrrrrrrrrrrrr",
                                                     "IRIRIRIRIRIRIRIRIRIRIRIRIRIRIRIR" +
                                                         std::string(BVT_MAX_EXTRAS, '+') + "*"};

// BVTREE_EFFORT=N runs N times as many seeds.
inline int
seeds(int usual)
{
	const char *effort = std::getenv("BVTREE_EFFORT");
	return usual * (effort != nullptr ? std::max(1, std::atoi(effort)) : 1);
}

// One in four has format 1, if it can.  The others have any layout.
inline Setting
with_some_keys(Setting setting, Random &random)
{
	const bool is_old =
		random.chance(0.25) && parse_row_layout(setting.row_layout).box_dimensions == 0;
	setting.format = is_old ? 1 : BVT_FORMAT;
	setting.layout = is_old ? BVT_LAYOUT_BALANCED : static_cast<BvtLayout>(random.below(3));
	setting.limits.first_coarse_level = 1 + random.below(3);
	return setting;
}

// Many of these have points, the commonest row layout.
inline Setting
tiny_setting(uint64_t seed, int most_rows)
{
	// A page must hold twice the height in entries.
	const int least_entries = most_rows <= 250 ? 10 : most_rows <= 800 ? 12 : 14;
	Random random(seed);
	return with_some_keys(
		{random.chance(0.3) ? "Rr" : kRowLayouts[random.below(kRowLayouts.size())],
	     static_cast<Pattern>(random.below(kPatterns)),
	     {.leaf_rows = 3 + random.below(6),
	      .directory_entries = least_entries + random.below(17 - least_entries)},
	     seed},
		random);
}

} // namespace bvtree::testing
