#include "core/pages/directory.h"

#include "core/pages/kernels.h"

namespace bvtree
{

namespace
{

uint16_t
fold(uint64_t flags)
{
	flags |= flags >> 32;
	return static_cast<uint16_t>(flags | flags >> 16);
}

size_t
extent_size(const Layout &layout)
{
	return layout.row_layout.box_dimensions > 0 ? sizeof(double) : 0;
}

// Where a slot's link is, and where the extents and sides begin, if columns have `stride` slots.
size_t
link_offset(size_t stride, size_t slot)
{
	return sizeof(DirectoryHeader) + stride * sizeof(uint64_t) + slot * sizeof(Link);
}

size_t
extents_start(size_t stride)
{
	return sizeof(DirectoryHeader) + stride * (sizeof(uint64_t) + sizeof(Link));
}

size_t
sides_start(const Layout &layout, size_t stride)
{
	return extents_start(stride) + stride * extent_size(layout);
}

void
write_box(const Layout &layout, int page_level, size_t stride, size_t slot, const Box &box,
          Image &image)
{
	if (extent_size(layout) > 0)
		store(&image[extents_start(stride) + slot * sizeof(double)], box.extent);
	const SideFormat sides(layout, page_level);
	const size_t column = stride * sides.size();
	uint8_t *to = &image[sides_start(layout, stride) + slot * sides.size()];
	for (int axis = 0; axis < layout.axes(); axis++, to += 2 * column)
	{
		sides.write(layout.row_layout.kind[axis], box.span[axis].lo, false, to);
		sides.write(layout.row_layout.kind[axis], box.span[axis].hi, true, to + column);
	}
}

// A long region is added to the image's end.
void
write_entry(const Layout &layout, int page_level, size_t stride, size_t slot, const Entry &entry,
            int encloser, Image &image)
{
	const Prefix region = entry.region;
	const Link link{entry.child,
	                entry.version,
	                static_cast<uint16_t>(region.bits),
	                static_cast<uint16_t>(region.bits > 64 ? image.size() : 0),
	                fold(entry.box.flags),
	                static_cast<uint8_t>(encloser >= 0 ? encloser : Link::kNoEncloser),
	                static_cast<uint8_t>(entry.level)};
	if (region.bits > 64)
	{
		const auto *words = reinterpret_cast<const uint8_t *>(region.words);
		image.insert(image.end(), words, words + words_for(region.bits) * sizeof(uint64_t));
	}
	store(&image[sizeof(DirectoryHeader) + slot * sizeof(uint64_t)], region.words[0]);
	store(&image[link_offset(stride, slot)], link);
	write_box(layout, page_level, stride, slot, entry.box, image);
}

} // namespace

Directory::Directory(const Layout &layout, const Page &page) : layout_(&layout), page_(page)
{
	require(page.bytes.size() >= sizeof(header_), page.block, "the page is cut short");
	header_ = load<DirectoryHeader>(page.bytes.data());
	require(header_.page.kind == PageKind::kDirectory, page.block, "the page is not a directory");
	require(level() > 0 && level() < kMaxHeight && end(level() - 1) == size() &&
	            std::is_sorted(header_.level_ends, header_.level_ends + level()),
	        page.block, "the directory's header is impossible");
	require(columns_end(stride()) <= page.bytes.size(), page.block,
	        "the directory's entries overrun the page");
	sides_ = SideFormat(layout, level());
	heads_ = reinterpret_cast<const uint64_t *>(page.bytes.data() + sizeof(header_));
	links_ = reinterpret_cast<const uint8_t *>(heads_ + stride());
}

size_t
Directory::columns_end(size_t stride) const
{
	return sizeof(header_) + stride * entry_size(*layout_, level(), 0);
}

size_t
Directory::used_bytes() const
{
	return page_.bytes.size() - header_.spare * entry_size(*layout_, level(), 0);
}

bool
Directory::has_long_regions() const
{
	return page_.bytes.size() > columns_end(stride());
}

bool
Directory::has_room(int region_bits) const
{
	return size() < layout_->limits.directory_entries &&
	       used_bytes() + entry_size(*layout_, level(), region_bits) <= layout_->capacity;
}

Prefix
Directory::long_region(int slot) const
{
	const Link at = link(slot);
	require(at.bits <= kMaxKeyBits && at.words_at % sizeof(uint64_t) == 0 &&
	            at.words_at + words_for(at.bits) * sizeof(uint64_t) <= page_.bytes.size(),
	        block(), "a region lies outside the page");
	return {reinterpret_cast<const uint64_t *>(&page_.bytes[at.words_at]), at.bits};
}

size_t
Directory::extent_offset(int slot) const
{
	return extents_start(stride()) + slot * sizeof(double);
}

size_t
Directory::side_offset(int axis, bool is_high) const
{
	return sides_start(*layout_, stride()) +
	       sides_.size() * stride() * (2 * axis + (is_high ? 1 : 0));
}

Span
Directory::side(int slot, int axis) const
{
	const uint8_t *lo = page_.bytes.data() + side_offset(axis, false) + slot * sides_.size();
	return sides_.read(layout_->row_layout.kind[axis], lo, lo + stride() * sides_.size());
}

void
Directory::sides(int axis, Sides &sides) const
{
	if (sides_.is_exact())
	{
		sides.lo =
			reinterpret_cast<const uint64_t *>(page_.bytes.data() + side_offset(axis, false));
		sides.hi = sides.lo + stride();
		return;
	}
	for (int slot = 0; slot < (size() + 7) / 8 * 8; slot++)
	{
		const Span span = slot < size() ? side(slot, axis) : kNoSpan;
		sides.scratch[0][slot] = span.lo;
		sides.scratch[1][slot] = span.hi;
	}
	sides.lo = sides.scratch[0];
	sides.hi = sides.scratch[1];
}

Box
Directory::box(int slot) const
{
	Box box(layout_->row_layout);
	for (int axis = 0; axis < box.axes; axis++)
		box.span[axis] = side(slot, axis);
	box.flags = flags(slot);
	if (box.box_dimensions > 0)
	{
		box.extent = load<double>(&page_.bytes[extent_offset(slot)]);
		require(box.extent >= 0, block(), "an entry's extent is impossible");
	}
	return box;
}

Entry
Directory::entry(int slot) const
{
	const Link at = link(slot);
	require(at.level < level() && begin(at.level) <= slot && slot < end(at.level), block(),
	        "an entry is on the wrong level");
	return {at.level, Key(region(slot)), at.child, at.version, box(slot)};
}

std::vector<Entry>
Directory::entries() const
{
	std::vector<Entry> all;
	all.reserve(size() + kMaxHeight);
	for (int slot = 0; slot < size(); slot++)
		all.push_back(entry(slot));
	return all;
}

int
Directory::after(int level, Prefix region) const
{
	// Callers take the level from an entry, which may be damaged.
	require(level < this->level(), block(), "an entry is on the wrong level");
	int first = begin(level);
	for (int count = end(level) - first; count > 0;)
	{
		const int half = count / 2;
		const uint64_t head = heads_[first + half];
		const bool is_after =
			head != region.words[0] ? head > region.words[0] : region < this->region(first + half);
		first = is_after ? first : first + half + 1;
		count = is_after ? half : count - half - 1;
	}
	return first;
}

int
Directory::encloser(int slot) const
{
	const int found = link(slot).encloser;
	if (found == Link::kNoEncloser)
		return -1;
	require(found < slot, block(), "an entry's encloser comes after it");
	return found;
}

int
Directory::owner(int level, Prefix region, int slot_after) const
{
	// Whatever encloses the region also encloses the entry just before it.
	int slot = slot_after - 1;
	while (slot >= begin(level) && !encloses(this->region(slot), region))
		slot = encloser(slot);
	return slot >= begin(level) ? slot : -1;
}

int
Directory::find(int level, Prefix region) const
{
	const int slot = level < this->level() ? owner(level, region) : -1;
	return slot >= 0 && link(slot).bits == region.bits ? slot : -1;
}

void
Directory::match(const Window &window, Slots &slots) const
{
	slots.fill(size());
	for (const int axis : window.bounded_axes())
	{
		const uint64_t admitted = window.flags() & flags() & BVT_FLAGS(axis);
		if (admitted == 0 && !is_empty(window.hull(axis)))
		{
			Sides column;
			sides(axis, column);
			kernels::keep_overlapping(column.lo, column.hi, size(), window.hull(axis), slots.words);
			if (!window.has_gaps())
				continue;
		}
		slots.for_each(0, size(),
		               [&](int slot)
		               {
						   if ((flags(slot) & admitted) == 0 &&
			                   !window.meets(axis, side(slot, axis)))
							   slots.remove(slot);
					   });
	}
	if (window.has_refinement())
		slots.for_each(0, size(),
		               [&](int slot)
		               {
						   Box part = box(slot);
						   window.clip(part);
						   if (!window.touches(part))
							   slots.remove(slot);
					   });
}

void
Directory::verify() const
{
	// The next long region goes at the page's end, and must be aligned.
	require(page_.bytes.size() % sizeof(uint64_t) == 0, block(), "the directory has stray bytes");
	for (int level = 0; level < this->level(); level++)
		for (int slot = begin(level); slot < end(level); slot++)
		{
			const Prefix own = region(slot);
			const int last = words_for(own.bits) - 1;
			require(link(slot).level == level, block(), "an entry is on the wrong level");
			require(own.words[0] == heads_[slot] && own.words[last] == Prefix(Key(own)).words[last],
			        block(), "a region has stray bits");
			require(slot == begin(level) || region(slot - 1) < own, block(),
			        "the entries are out of order");
			require(encloser(slot) == owner(level, own, slot), block(),
			        "an entry names the wrong encloser");
			require((link(slot).flags & ~header_.flags) == 0, block(),
			        "the header lacks an entry's flags");
		}
}

void
Directory::enlarge(PageStore &store, int slot, Box box) const
{
	std::array<Patch, PageStore::kMaxPatches> patches;
	std::array<uint8_t[sizeof(uint64_t)], 2 * kMaxAxes> sides;
	size_t count = 0;
	const auto move_side = [&](int axis, bool is_high, uint64_t coordinate)
	{
		const size_t size = sides_.size();
		sides_.write(layout_->row_layout.kind[axis], coordinate, is_high, sides[count]);
		patches[count] = {side_offset(axis, is_high) + slot * size, {sides[count], size}};
		count++;
	};
	for (int axis = 0; axis < box.axes; axis++)
	{
		const Span old = side(slot, axis);
		const bool is_first = is_empty(old) && !is_empty(box.span[axis]);
		if (is_first || box.span[axis].lo < old.lo)
			move_side(axis, false, box.span[axis].lo);
		if (is_first || box.span[axis].hi > old.hi)
			move_side(axis, true, box.span[axis].hi);
	}
	if (box.box_dimensions > 0 && box.extent > load<double>(&page_.bytes[extent_offset(slot)]))
		patches[count++] = {extent_offset(slot), bytes_of(box.extent)};

	const uint16_t entry_flags = link(slot).flags | fold(box.flags);
	const uint16_t page_flags = header_.flags | entry_flags;
	if (entry_flags != link(slot).flags)
	{
		const size_t link_at = link_offset(stride(), slot);
		patches[count++] = {link_at + offsetof(Link, flags), bytes_of(entry_flags)};
		patches[count++] = {offsetof(DirectoryHeader, flags), bytes_of(page_flags)};
	}
	store.patch(page_, {patches.data(), count});
}

// The columns and the long regions, with the entries from `slot` on moved up by one.
Image
Directory::with_gap(int slot, size_t new_stride) const
{
	Image image(columns_end(new_stride));
	const uint8_t *from = page_.bytes.data() + sizeof(header_);
	uint8_t *to = image.data() + sizeof(header_);
	const auto move_column = [&](size_t width)
	{
		std::copy_n(from, slot * width, to);
		std::copy_n(from + slot * width, (size() - slot) * width, to + (slot + 1) * width);
		from += stride() * width;
		to += new_stride * width;
	};
	for (const size_t width : {sizeof(uint64_t), sizeof(Link), extent_size(*layout_)})
		move_column(width);
	for (int side = 0; side < 2 * layout_->axes(); side++)
		move_column(sides_.size());

	const Bytes regions = page_.bytes.subspan(columns_end(stride()));
	image.insert(image.end(), regions.begin(), regions.end());
	return image;
}

// While spare slots last, the columns stay put, and only the later entries change.
Image
Directory::with_hole(const Entry &leaf, const Entry &hole) const
{
	constexpr size_t kSpare = 15;

	const int old = find(0, leaf.region);
	const int gap = after(0, hole.region);
	require(old >= 0 && old < gap, block(), "an entry is missing from its page");
	const size_t room =
		layout_->capacity - used_bytes() - entry_size(*layout_, level(), hole.region.bits());
	const size_t wanted = layout_->format == 1 ? 0 : header_.spare > 0 ? header_.spare - 1 : kSpare;

	DirectoryHeader header = header_;
	header.page.count++;
	header.spare = static_cast<uint16_t>(std::min(wanted, room / entry_size(*layout_, level(), 0)));
	header.flags |= fold(leaf.box.flags | hole.box.flags);
	for (uint8_t &end : std::span(header.level_ends).first(level()))
		end++;
	const size_t new_stride = size_t{header.page.count} + header.spare;
	Image image = with_gap(gap, new_stride);
	store(image.data(), header);

	const size_t regions_shift = columns_end(new_stride) - columns_end(stride());
	for (int slot = 0; slot < size(); slot++)
	{
		Link moved = link(slot);
		if (moved.bits > 64)
			moved.words_at += regions_shift;
		if (encloser(slot) >= gap)
			moved.encloser++;
		else if (slot >= gap && slot < end(0) && encloses(hole.region, region(slot)))
			moved.encloser = static_cast<uint8_t>(gap);
		if (slot == old)
		{
			moved.version = leaf.version;
			moved.flags = fold(leaf.box.flags);
		}
		store(&image[link_offset(new_stride, slot < gap ? slot : slot + 1)], moved);
	}
	write_box(*layout_, level(), new_stride, old, leaf.box, image);
	write_entry(*layout_, level(), new_stride, gap, hole, owner(0, hole.region, gap), image);
	return image;
}

Box
as_stored(const Layout &layout, int page_level, const Box &box)
{
	const SideFormat format(layout, page_level);
	Box stored = box;
	stored.flags = unfold_flags(layout, fold(box.flags));
	for (int axis = 0; axis < box.axes && !format.is_exact(); axis++)
	{
		const int kind = layout.row_layout.kind[axis];
		uint8_t sides[2][sizeof(uint64_t)];
		format.write(kind, box.span[axis].lo, false, sides[0]);
		format.write(kind, box.span[axis].hi, true, sides[1]);
		stored.span[axis] = format.read(kind, sides[0], sides[1]);
	}
	return stored;
}

// In whole words, which keeps the long regions aligned.
size_t
entry_size(const Layout &layout, int page_level, int region_bits)
{
	const size_t sides = 2 * SideFormat(layout, page_level).size() * layout.axes();
	return sizeof(uint64_t) + sizeof(Link) + extent_size(layout) + (sides + 7) / 8 * 8 +
	       (region_bits > 64 ? words_for(region_bits) * sizeof(uint64_t) : 0);
}

size_t
entry_space(const Layout &layout)
{
	return layout.capacity - sizeof(DirectoryHeader);
}

double
directory_fill(const Layout &layout, int page_level, std::span<const Entry> entries)
{
	size_t size = 0;
	for (const Entry &entry : entries)
		size += entry_size(layout, page_level, entry.region.bits());
	return std::max(static_cast<double>(size) / static_cast<double>(entry_space(layout)),
	                static_cast<double>(entries.size()) / layout.limits.directory_entries);
}

Image
pack_directory(const Layout &layout, int level, uint32_t version, std::span<const Entry> entries)
{
	std::vector<const Entry *> sorted;
	sorted.reserve(entries.size());
	for (const Entry &entry : entries)
		sorted.push_back(&entry);
	std::sort(sorted.begin(), sorted.end(),
	          [](const Entry *a, const Entry *b)
	          { return a->level != b->level ? a->level < b->level : a->region < b->region; });

	const size_t count = sorted.size();
	DirectoryHeader header{};
	header.page = {PageKind::kDirectory, static_cast<uint8_t>(level), static_cast<uint16_t>(count),
	               version};
	Image image(sizeof(header) + count * entry_size(layout, level, 0));
	std::vector<uint8_t> enclosers;
	for (size_t slot = 0; slot < count; slot++)
	{
		const Entry &entry = *sorted[slot];
		const Prefix region = entry.region;
		while (!enclosers.empty() && (sorted[enclosers.back()]->level != entry.level ||
		                              !encloses(sorted[enclosers.back()]->region, region)))
			enclosers.pop_back();
		write_entry(layout, level, count, slot, entry, enclosers.empty() ? -1 : enclosers.back(),
		            image);
		enclosers.push_back(static_cast<uint8_t>(slot));
		header.flags |= fold(entry.box.flags);
		std::fill(header.level_ends + entry.level, header.level_ends + level,
		          static_cast<uint8_t>(slot + 1));
	}
	store(image.data(), header);
	return image;
}

} // namespace bvtree
