#include "core/search/walk.h"

namespace bvtree
{

namespace
{

// An entry and its page change together.  So a walk that starts again and is
// misled by the same entry has not met a change, but a fault.
void
require_progress(const Visit &visit)
{
	const Link link = visit.link();
	for (const Visit *past = &visit.frame->origin; !past->is_first(); past = &past->frame->origin)
		require(!past->via_root || past->link().child != link.child ||
		            past->link().version != link.version,
		        link.child, "the page does not match its entry");
}

// Below an elevated entry, most leaves lie wholly within the keys of one path.  The holes on the
// leaf's own page do not matter: while it has its entry's version, it holds none of their rows.
bool
has_whole_leaf(const Walk &walk, const Visit &visit)
{
	if (visit.via_root || visit.holder != visit.frame.get() ||
	    walk.cover(visit.frame->origin, visit.region()) != Cover::kAll)
		return false;
	for (const Frame *frame = visit.frame->above(); frame != nullptr; frame = frame->above())
		if (const int next = frame->page.after(0, visit.region());
		    next < frame->page.end(0) && encloses(visit.region(), frame->page.region(next)))
			return false;
	return true;
}

// Does the window leave out some of the box?
bool
cuts(const Window &window, const Box &box)
{
	const auto is_cut = [&](int axis) {
		return box.span[axis].lo < window.hull(axis).lo || box.span[axis].hi > window.hull(axis).hi;
	};
	return (box.flags & ~window.flags()) != 0 || std::ranges::any_of(window.bounded_axes(), is_cut);
}

} // namespace

Cover
Scope::cover(Prefix other) const
{
	if (!nested(region, other))
		return Cover::kNone;
	Cover found = other.bits >= region.bits() ? Cover::kAll : Cover::kSome;
	for (const Key &hole : holes)
		if (encloses(hole, other))
			return Cover::kNone;
		else if (encloses(other, hole))
			found = Cover::kSome;
	return found;
}

Cover
cover_on_level(const Visit &visit, Prefix region)
{
	const int level = visit.link().level;
	Cover found = Cover::kAll;
	// Of two entries with one region, that from the lower page was read later.
	int least_hole_bits = visit.link().bits;
	for (const Frame *frame = visit.frame.get(); frame != nullptr; frame = frame->above())
	{
		const Directory &page = frame->page;
		least_hole_bits += frame == visit.holder ? 1 : 0;
		const int after = page.after(level, region);
		const int owner = page.owner(level, region, after);
		if (owner >= 0 && page.link(owner).bits >= least_hole_bits)
			return Cover::kNone;
		if (after < page.end(level) && encloses(region, page.region(after)))
			found = Cover::kSome;
	}
	return found;
}

void
Walk::start(const Window &window, Scope scope)
{
	window_ = window;
	around_window_.reset();
	scope_ = std::move(scope);
	to_do_.clear();
	to_do_.emplace_back();

	// Once there is no room, the searches may have moved on to other pages.
	if (std::exchange(kept_are_stale_, false) || kept_pages_ >= window.kept_pages())
	{
		kept_root_.reset();
		kept_pages_ = 0;
	}
}

bool
Walk::next_leaf(Mode mode, Visit &visit, PageLock &leaf)
{
	leaf.release();
	while (!to_do_.empty())
	{
		visit = std::move(to_do_.back());
		to_do_.pop_back();
		if (const size_t pages = tree_.store().read_ahead())
			read_ahead(pages);
		const FrameRef frame = open(visit, mode, leaf);
		if (!frame)
			return true;
		push_children(frame);
	}
	return false;
}

void
Walk::read_ahead(size_t pages)
{
	for (auto visit = to_do_.rbegin(); pages > 0 && visit != to_do_.rend(); ++visit, pages--)
		if (!visit->via_root && !std::exchange(visit->is_prefetched, true))
			tree_.store().prefetch(visit->link().child);
}

FrameRef
Walk::next_frame(int lowest)
{
	while (!to_do_.empty())
	{
		Visit visit = std::move(to_do_.back());
		to_do_.pop_back();
		PageLock page = lock(visit, Mode::kShare);
		if (header_of(*page).level < lowest)
			continue;
		FrameRef frame = enter(visit, std::move(page));
		if (frame->page.level() > lowest)
			push_children(frame);
		return frame;
	}
	return {};
}

// The visits that are read stand for the others of their level.  Those in the
// middle are chosen, as the window's edges cut the first and the last.
double
Walk::look_ahead()
{
	constexpr size_t kSamples = 2;

	double weight = 1;
	for (size_t first = 0; first < to_do_.size();)
	{
		const size_t count = to_do_.size() - first;
		if (!to_do_[first].is_first() && to_do_[first].link().level == 0)
			return weight * static_cast<double>(count);
		const size_t taken = std::min(count, kSamples);
		weight *= static_cast<double>(count) / static_cast<double>(taken);
		const size_t middle = first + (count - taken) / 2;
		first = to_do_.size() - taken;
		for (size_t i = 0; i < taken; i++)
		{
			PageLock leaf;
			const FrameRef frame = open(to_do_[middle], Mode::kShare, leaf);
			if (!frame || (to_do_[middle].via_root && !to_do_[middle].is_first()))
				return weight;
			to_do_.erase(to_do_.begin() + static_cast<ptrdiff_t>(middle));
			push_children(frame);
		}
	}
	return 0;
}

void
Walk::push_children(const FrameRef &frame)
{
	const auto first = static_cast<ptrdiff_t>(to_do_.size());
	children(frame, to_do_);
	std::reverse(to_do_.begin() + first, to_do_.end());
}

// Null for a page that is not to be kept.  Nothing below a restart is.  Nor is an elevated page:
// it has several paths, and an entry may sink into it from one that is read later.
std::unique_ptr<KeptPage> *
Walk::place_to_keep(const Visit &visit)
{
	if (visit.is_first())
		return &kept_root_;
	if (visit.via_root || visit.holder != visit.frame.get() || visit.holder->kept == nullptr)
		return nullptr;
	return &visit.holder->kept->child(visit.slot);
}

FrameRef
Walk::open(Visit &visit, Mode leaf_mode, PageLock &leaf)
{
	std::unique_ptr<KeptPage> *place = place_to_keep(visit);
	if (place == nullptr || *place == nullptr)
	{
		PageLock page = lock(visit, leaf_mode);
		if (header_of(*page).kind != PageKind::kDirectory)
		{
			leaf = std::move(page);
			return {};
		}
		place = place_to_keep(visit);
		if (place == nullptr || kept_pages_ >= window_.kept_pages())
			return enter(visit, std::move(page));
		*place = std::make_unique<KeptPage>(tree_.layout(), *page);
		kept_pages_++;
	}
	FrameRef frame = frames_.take();
	frame->kept = place->get();
	frame->page = frame->kept->page();
	begin_frame(*frame, visit);
	return frame;
}

PageLock
Walk::lock(Visit &visit, Mode leaf_mode)
{
	if (!visit.via_root)
	{
		const Link link = visit.link();
		require(link.level == visit.frame->page.level() - 1 && tree_.can_be_child(link.child),
		        visit.page().block(), "an entry leads to the wrong level");
		PageLock page(tree_.store(), link.child, link.level == 0 ? leaf_mode : Mode::kShare);
		const PageHeader header = header_of(*page);
		if (header.version == link.version)
		{
			require(header.level == link.level &&
			            header.kind == (link.level == 0 ? PageKind::kLeaf : PageKind::kDirectory),
			        link.child, "the page is not on its entry's level");
			return page;
		}
		require_progress(visit);
		visit.via_root = kept_are_stale_ = true;
		tree_.events.restarts++;
	}
	return tree_.lock_root(leaf_mode);
}

FrameRef
Walk::enter(const Visit &visit, PageLock page)
{
	FrameRef frame = frames_.take();
	const Page copy = frame->copy.assign(*page, tree_.layout().capacity);
	page.release();

	frame->kept = nullptr;
	frame->page = Directory(tree_.layout(), copy);
	begin_frame(*frame, visit);

	// Pages that are out of order could send a restart round in circles.
	for (const Visit *past = &visit; !past->is_first(); past = &past->frame->origin)
		if (past->via_root)
		{
			frame->page.verify();
			break;
		}
	return frame;
}

void
Walk::begin_frame(Frame &frame, const Visit &visit) const
{
	frame.origin = visit;
	frame.outer = Key(outer(visit));
	frame.is_partial = visit.is_partial();
	frame.page.match(window_, frame.matches);
}

void
Walk::children(const FrameRef &frame, std::vector<Visit> &into) const
{
	const Directory &page = frame->page;
	const size_t first = into.size();
	for_each_pending(*frame,
	                 [&](const Frame *holder, int slot)
	                 {
						 Visit visit{frame, holder, slot, false};
						 if (!window_lies_in_hole(visit) && leads_anywhere(visit))
							 into.push_back(std::move(visit));
					 });

	const bool has_pending = into.size() > first;
	frame->matches.for_each(page.begin(page.level() - 1), page.size(),
	                        [&](int slot)
	                        {
								Visit visit{frame, frame.get(), slot, false};
								const bool may_have_hole = has_pending || page.has_hole(slot);
								if (!(may_have_hole && window_lies_in_hole(visit)) &&
		                            leads_anywhere(visit))
									into.push_back(std::move(visit));
							});
}

bool
Walk::window_lies_in_hole(const Visit &visit) const
{
	if (window_.bounded_axes().empty())
		return false;
	const Prefix region = visit.region();

	// A small window mostly lies in one region, and then its own tells for every entry.
	const RowLayout &row_layout = tree_.layout().row_layout;
	if (row_layout.box_dimensions == 0)
	{
		if (!around_window_)
		{
			Box whole = Box::everything(row_layout);
			window_.clip(whole);
			around_window_.emplace(tree_.keys().region_around(whole, 64));
		}
		if (encloses(region, *around_window_))
			if (const Cover own = cover_on_level(visit, *around_window_); own != Cover::kSome)
				return own == Cover::kNone;
	}

	Box box = visit.page().box(visit.slot);
	if (!cuts(window_, box))
		return false;
	window_.clip(box);
	const Key around = tree_.keys().region_around(box, region.bits + 32);
	return around.bits() > region.bits &&
	       (!encloses(region, around) || cover_on_level(visit, around) == Cover::kNone);
}

Prefix
Walk::outer(const Visit &visit) const
{
	return visit.is_first() ? scope_.region : inner_of(visit.frame->outer, visit.region());
}

Cover
Walk::cover(const Visit &visit, Prefix region) const
{
	const Prefix around = outer(visit);
	if (!nested(around, region))
		return Cover::kNone;
	Cover found = region.bits >= around.bits ? Cover::kAll : Cover::kSome;
	region = inner_of(region, around);

	found = std::min(found, scope_.cover(region));
	for (const Visit *step = &visit; found != Cover::kNone && !step->is_first();
	     step = &step->frame->origin)
		found = encloses(step->region(), region) ? std::min(found, cover_on_level(*step, region))
		                                         : Cover::kNone;
	return found;
}

bool
Walk::leads_anywhere(const Visit &visit) const
{
	return (!visit.is_partial() && scope_.is_whole()) ||
	       (nested(visit.frame->outer, visit.region()) && cover(visit, Prefix()) != Cover::kNone);
}

std::optional<Key>
Walk::some_keys(const Visit &visit) const
{
	Key region(outer(visit));
	if (narrow_to_cover(region, [&](Prefix part) { return cover(visit, part); }))
		return region;
	return std::nullopt;
}

bool
Walk::must_filter(const Visit &visit) const
{
	if (visit.is_partial())
		return !has_whole_leaf(*this, visit);
	return !scope_.is_whole() &&
	       scope_.cover(visit.is_first() ? Prefix() : visit.region()) != Cover::kAll;
}

bool
Walk::owns(const Visit &visit, const Row &row) const
{
	const Cover by_head = cover(visit, tree_.keys().key_of(row, 32));
	return (by_head == Cover::kSome ? cover(visit, tree_.keys().key_of(row)) : by_head) !=
	       Cover::kNone;
}

} // namespace bvtree
