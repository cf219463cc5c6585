#include "core/change/change.h"

namespace bvtree
{

Entry &
Node::find(int entry_level, Prefix region)
{
	const auto found = std::find_if(
		entries.begin(), entries.end(),
		[&](const Entry &entry) { return entry.level == entry_level && entry.region == region; });
	require(found != entries.end(), block, "an entry is missing from its page");
	return *found;
}

Entry
Node::take(int entry_level, Prefix region)
{
	const Entry taken = std::exchange(find(entry_level, region), entries.back());
	entries.pop_back();
	return taken;
}

Node &
Change::edit(const Frame &frame)
{
	const Directory &page = frame.page;
	for (Node &node : nodes_)
		if (node.block == page.block())
			return node;
	page.verify();
	return nodes_.emplace_back(Node{page.block(), page.level(), page.version(), page.entries()});
}

Entry &
Change::entry(const Visit &visit)
{
	return edit(*visit.holder).find(visit.link().level, visit.region());
}

Node &
Change::edit_child(const Visit &visit, const Frame &child)
{
	Node &node = edit(child);
	entry(visit).version = ++node.version;
	return node;
}

bool
Change::fits() const
{
	return std::all_of(nodes_.begin(), nodes_.end(),
	                   [&](const Node &node)
	                   { return directory_fill(tree_.layout(), node.level, node.entries) <= 1; });
}

const Page &
Change::lock(Block block)
{
	for (const PageLock &held : locks_)
		if (held->block == block)
			return *held;
	return *locks_.emplace_back(tree_.store(), block, Mode::kExclusive);
}

const Page &
Change::lock_leaf(const Visit &visit)
{
	const Page &page = lock(visit.link().child);
	require(header_of(page).version == visit.link().version, page.block,
	        "the page does not match its entry");
	return page;
}

Change::NewPage
Change::allocate()
{
	PageStore &store = tree_.store();
	for (;;)
	{
		const std::optional<Page> recycled = store.reclaim();
		PageLock page(store, recycled ? *recycled : store.extend());
		const PageHeader header = header_of(*page);
		if (header.kind == PageKind::kFree && tree_.can_be_child(page->block))
			return {locks_.emplace_back(std::move(page))->block, header.version + 1};
	}
}

void
Change::write(Block block, Image image)
{
	for (const auto &[other, unused] : images_)
		require(other != block, block, "two entries lead to the page");
	require(image.size() <= tree_.layout().capacity, block, "the page's contents outgrow it");
	images_.emplace_back(block, std::move(image));
}

void
Change::copy(Block from, Block to, uint32_t version)
{
	const Page &page = lock(from);
	PageHeader header = header_of(page);
	require(header.kind != PageKind::kFree, from, "an entry leads to a free page");
	header.version = version;
	Image image(page.bytes.begin(), page.bytes.end());
	store(image.data(), header);
	write(to, std::move(image));
}

// A free page keeps its version, so that an old entry never matches the page's next use.
void
Change::free(Block block, uint32_t version)
{
	const PageHeader header{PageKind::kFree, 0, 0, version + 1};
	write(block, {bytes_of(header).begin(), bytes_of(header).end()});
	freed_ = block;
}

void
Change::commit()
{
	for (const Node &node : nodes_)
		write(node.block, pack_directory(tree_.layout(), node.level, node.version, node.entries));
	std::vector<Rewrite> rewrites;
	for (const auto &[block, image] : images_)
		rewrites.push_back({&lock(block), image});
	tree_.store().rewrite(rewrites);
	locks_.clear();
	if (freed_)
		tree_.store().recycle(*freed_);
}

} // namespace bvtree
