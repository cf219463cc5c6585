// A valid, tall tree, with the means to break it.
#pragma once

#include "core/change/change.h"
#include "core/pages/leaf_writer.h"
#include "support/client.h"

namespace bvtree::testing
{

class Specimen : public World
{
public:
	struct Place
	{
		Block holder;
		Entry entry;
	};

	// It has flags, payloads, long regions and elevated entries.
	explicit Specimen(const std::string &row_layout = "Rr*")
		: World({row_layout, Pattern::kClusters, kTiny, 5})
	{
		client.insert(300);
		ledger.source.pattern = Pattern::kMagnitudes;
		client.insert(100);
	}

	const Layout &layout() const { return client.tree.layout(); }

	Node node(Block block)
	{
		const PageLock lock(store, block, Mode::kShare);
		const Directory page(layout(), *lock);
		return {block, page.level(), page.version(), page.entries()};
	}

	RowSet rows(Block block)
	{
		RowSet all(layout().row_layout);
		Leaf(layout(), *PageLock(store, block, Mode::kShare)).read_all(all);
		return all;
	}

	// The entries of one level that lie on the page or below it.
	std::vector<Place> places(int level, Block block = kRootBlock)
	{
		std::vector<Place> found;
		for (const Entry &entry : node(block).entries)
			if (entry.level == level)
				found.push_back({block, entry});
			else if (entry.level > level)
				std::ranges::copy(places(level, entry.child), std::back_inserter(found));
		return found;
	}

	Place first(int level, const std::function<bool(const Place &)> &suits)
	{
		const std::vector<Place> all = places(level);
		const auto found = std::ranges::find_if(all, suits);
		demand(found != all.end(), "the specimen has no such entry");
		return *found;
	}

	void edit_node(Block block, const std::function<void(Node &)> &edit)
	{
		Node edited = node(block);
		edit(edited);
		store.set_bytes(block,
		                pack_directory(layout(), edited.level, edited.version, edited.entries));
	}

	void edit_entry(const Place &place, const std::function<void(Entry &)> &edit)
	{
		edit_node(place.holder,
		          [&](Node &holder) { edit(holder.find(place.entry.level, place.entry.region)); });
	}

	// Edits the value that is stored at an offset.
	template <class T>
	void edit_at(Block block, size_t offset, const std::function<void(T &)> &edit)
	{
		Image page = store.bytes(block);
		demand(offset + sizeof(T) <= page.size(), "an edit lies outside its page");
		T value = load<T>(&page[offset]);
		edit(value);
		bvtree::store(&page[offset], value);
		store.set_bytes(block, page);
	}

	void edit_link(Block block, size_t slot, const std::function<void(Link &)> &edit)
	{
		const auto header = load<DirectoryHeader>(store.bytes(block).data());
		const size_t heads = (header.page.count + header.spare) * sizeof(uint64_t);
		edit_at(block, sizeof(DirectoryHeader) + heads + slot * sizeof(Link), edit);
	}

	void resize(Block block, size_t size)
	{
		Image page = store.bytes(block);
		page.resize(size);
		store.set_bytes(block, page);
	}

	// Packs the rows, however many they are.
	void write_leaf(Block block, uint32_t version, const RowSet &all)
	{
		store.set_bytes(block, *pack_leaf(layout(), version, all, all.all(), __builtin_inf()));
	}

	// An empty leaf of version 1, to which no entry leads.
	Block add_leaf()
	{
		const Block block = PageLock(store, store.extend())->block;
		write_leaf(block, 1, RowSet(layout().row_layout));
		return block;
	}
};

} // namespace bvtree::testing
