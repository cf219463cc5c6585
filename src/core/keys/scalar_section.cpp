#include "core/keys/scalar_section.h"

namespace bvtree
{

namespace
{

// Most integers are small, and short keys make for short regions and quick
// sorts.  So an integer is its sign, its width, and its bits after the first.
// A negative one has the inverted code of its complement.
constexpr int kWidthBits = 6;

} // namespace

int
ScalarSection::max_bits() const
{
	return 1 + (is_integer_ ? 1 + kWidthBits + 62 : 64);
}

void
ScalarSection::append_code(uint64_t coordinate, Key &key) const
{
	if (!is_integer_)
	{
		key.append(coordinate, 64);
		return;
	}
	const uint64_t flip = (coordinate >> 63) - 1;
	const int width = static_cast<int>(std::bit_width((coordinate ^ flip) & ~BVT_SIGN_BIT));
	key.append(((1 << kWidthBits | width) ^ flip) & low_bits(1 + kWidthBits), 1 + kWidthBits);
	if (width > 1)
		key.append(coordinate & low_bits(width - 1), width - 1);
}

uint64_t
ScalarSection::read_code(BitReader &reader, uint64_t padding) const
{
	if (!is_integer_)
		return reader.take_padded(64, padding);
	const uint64_t flip = reader.take_padded(1, padding) - 1;
	const auto width =
		static_cast<int>((reader.take_padded(kWidthBits, padding) ^ flip) & low_bits(kWidthBits));
	if (width == 0)
		return BVT_SIGN_BIT ^ flip;
	const uint64_t rest = (reader.take_padded(width - 1, padding) ^ flip) & low_bits(width - 1);
	return (BVT_SIGN_BIT | uint64_t{1} << (width - 1) | rest) ^ flip;
}

void
ScalarSection::append(const Row &row, int /*wanted*/, Key &key) const
{
	append_flags(row, key);
	if (own_flags(row.flags) == 0)
		append_code(row.values[first_], key);
}

bool
ScalarSection::append_shared(const Box &box, int /*wanted*/, Key &key) const
{
	if (!append_shared_flags(box, key))
		return false;
	const Span span = box.span[first_];
	if (span.lo == span.hi)
	{
		append_code(span.lo, key);
		return true;
	}
	Key other(key, key.bits());
	append_code(span.lo, key);
	append_code(span.hi, other);
	key.truncate(common_bits(key, other));
	return false;
}

bool
ScalarSection::read(BitReader &reader, Cell &cell) const
{
	if (!read_flags(reader, cell))
		return false;
	BitReader again = reader;
	Span &span = cell.box.span[first_];
	span = {read_code(reader, 0), read_code(again, ~uint64_t{0})};
	return span.lo == span.hi;
}

} // namespace bvtree
