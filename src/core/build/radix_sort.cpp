// Highway's vector sort is as fast, but loading its library would cost every connection 3 ms.
#include "core/build/radix_sort.h"

#include <array>
#include <numeric>

namespace bvtree
{

void
radix_sort(std::vector<uint64_t> &items, std::vector<uint64_t> &spare, int low_bits)
{
	constexpr int kDigitBits = 11;
	constexpr uint32_t kDigits = 1U << kDigitBits;

	spare.resize(items.size());
	for (int shift = low_bits; shift < 64; shift += kDigitBits)
	{
		std::array<uint32_t, kDigits> places{};
		for (const uint64_t item : items)
			places[(item >> shift) % kDigits]++;
		std::exclusive_scan(places.begin(), places.end(), places.begin(), uint32_t{0});
		for (const uint64_t item : items)
			spare[places[(item >> shift) % kDigits]++] = item;
		items.swap(spare);
	}
}

} // namespace bvtree
