// The key-set walk, which every search but the exact one is built on.
//
// A walk keeps a copy of each directory page on its way.  A Visit stands for a
// set of keys: those whose exact search, replayed on the copies, would take it.
// The sets of a page's children divide the page's own, so each key is met once,
// whatever happens to the tree meanwhile.  If a page has changed since its entry
// was copied, the walk starts again from the root for just that set of keys.
//
// So a copy serves however old it is, if it was read after those above it on its path.
// A walk may thus keep some for its next search.
#pragma once

#include "core/base/pool.h"
#include "core/pages/tree.h"
#include "core/search/kept_page.h"

namespace bvtree
{

struct Frame;
using FrameRef = Pool<Frame>::Ref;

struct Visit
{
	FrameRef frame;                // the page one level up
	const Frame *holder = nullptr; // the entry's page: that one, or higher if it is pending
	int slot = 0;
	bool via_root = true; // the first visit, which has no entry, or a restart
	bool is_prefetched = false;

	bool is_first() const { return holder == nullptr; }
	const Directory &page() const;
	Link link() const { return page().link(slot); }
	Prefix region() const { return page().region(slot); }

	// Could the page hold rows or entries of other keys too?
	bool is_partial() const;
};

struct Frame
{
	Visit origin;
	Key outer; // a region around all of the origin's keys
	bool is_partial = false;
	KeptPage *kept = nullptr; // or else the page is in `copy`
	PageCopy copy;
	Directory page;
	Directory::Slots matches{}; // the entries whose boxes meet the window

	// The next page whose elevated entries are pending here.
	const Frame *above() const { return origin.via_root ? nullptr : origin.frame.get(); }
	void forget() { origin = {}; }
};

inline const Directory &
Visit::page() const
{
	return holder->page;
}

inline bool
Visit::is_partial() const
{
	return !is_first() && (via_root || holder != frame.get() || frame->is_partial);
}

// How much of a region lies in a set of keys.  kSome may be said of none at all.
enum class Cover
{
	kNone,
	kSome,
	kAll
};

// The keys that a walk keeps to: a region, less some holes.
struct Scope
{
	Key region;
	std::vector<Key> holes;

	bool is_whole() const { return region.bits() == 0 && holes.empty(); }
	Cover cover(Prefix other) const;
};

// Narrows `region` until `cover` says kAll of it.  Fails if no part of it is covered.
template <class Function>
bool
narrow_to_cover(Key &region, const Function &cover)
{
	const Cover found = cover(Prefix(region));
	if (found != Cover::kSome || region.bits() == kMaxKeyBits)
		return found != Cover::kNone;
	const int bits = region.bits();
	for (const uint64_t half : {1, 0})
	{
		region.append(half, 1);
		if (narrow_to_cover(region, cover))
			return true;
		region.truncate(bits);
	}
	return false;
}

class Walk
{
public:
	// The pool must outlive the walk and its Visits.
	Walk(Tree &tree, Pool<Frame> &frames) : tree_(tree), frames_(frames) {}

	void start(const Window &window, Scope scope = {});
	void start(Prefix region) { start(Window(), {Key(region), {}}); }

	// Takes effect at the next start.
	void drop_kept_pages() { kept_are_stale_ = true; }

	const Window &window() const { return window_; }

	// Depth first.  Either the leaves, each locked...
	bool next_leaf(Mode mode, Visit &visit, PageLock &leaf);

	// ...or the directory pages of `lowest` level and up.
	FrameRef next_frame(int lowest);

	// Just after start(): about how many leaves the window meets.  Reads a few of
	// the directory pages on the way now, which the walk then has no need to.
	double look_ahead();

	// The single steps, for walks in another order.  open() gives a directory's frame, or else
	// locks a leaf.  It is lock() and enter(), which may turn the visit into a restart.
	FrameRef open(Visit &visit, Mode leaf_mode, PageLock &leaf);
	PageLock lock(Visit &visit, Mode leaf_mode);
	FrameRef enter(const Visit &visit, PageLock page);

	// The frame's children that may hold rows of the window, in key order.
	void children(const FrameRef &frame, std::vector<Visit> &into) const;

	// May a visit whose entry matches the window find rows of it?
	bool is_worth_opening(const Visit &visit) const
	{
		// A primary entry's holes are nearly all on its own page.
		const bool may_have_hole =
			visit.holder != visit.frame.get() || visit.page().has_hole(visit.slot);
		return !(may_have_hole && window_lies_in_hole(visit)) && leads_anywhere(visit);
	}

	// Calls function(holder, slot) for the pending entries that are primary in the frame.
	template <class Function>
	void for_each_pending(const Frame &frame, Function function) const
	{
		const int level = frame.page.level() - 1;
		for (const Frame *holder = frame.above(); holder != nullptr; holder = holder->above())
			holder->matches.for_each(holder->page.begin(level), holder->page.end(level),
			                         [&](int slot)
			                         {
										 if (nested(holder->page.region(slot), frame.outer))
											 function(holder, slot);
									 });
	}

	// How much of the region lies in the visit's keys.
	Cover cover(const Visit &visit, Prefix region) const;
	bool leads_anywhere(const Visit &visit) const;

	// A region that is wholly the visit's, unless it has no keys.
	std::optional<Key> some_keys(const Visit &visit) const;

	// Does a leaf hold rows that are not the visit's?  If so, ask owns() of each.
	bool must_filter(const Visit &visit) const;
	bool owns(const Visit &visit, const Row &row) const;

private:
	Prefix outer(const Visit &visit) const;
	std::unique_ptr<KeptPage> *place_to_keep(const Visit &visit);
	void begin_frame(Frame &frame, const Visit &visit) const;
	bool window_lies_in_hole(const Visit &visit) const;
	void push_children(const FrameRef &frame);
	void read_ahead(size_t pages);

	Tree &tree_;
	Pool<Frame> &frames_;
	Window window_;
	mutable std::optional<Key> around_window_; // worked out when first needed
	Scope scope_;
	std::vector<Visit> to_do_;

	std::unique_ptr<KeptPage> kept_root_;
	size_t kept_pages_ = 0;
	bool kept_are_stale_ = false;
};

// How much of a region within the entry's is the entry's own, and not a hole's.
Cover cover_on_level(const Visit &visit, Prefix region);

} // namespace bvtree
