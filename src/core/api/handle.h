// What lies behind a BvtTree, for the files that implement the C interface.
#pragma once

#include "core/api/api.h"
#include "core/api/host_store.h"
#include "core/change/dead_rows.h"
#include "core/search/search.h"

namespace bvtree
{

// State that one file of the interface keeps in a handle: see BvtTree::part().
struct Part
{
	virtual ~Part() = default;
};

// One of the host's tests as a function that the core may call.
template <class Subject>
auto
question_for(BvtHost &host, bool (*test)(void *, Subject), void *argument)
{
	return [&host, test, argument](Subject subject)
	{
		bool answer = false;
		call_host(host, [&] { answer = test(argument, subject); });
		return answer;
	};
}

// The function's result, or zero if it meets a damaged page.
template <class Function>
auto
unless_corrupt(Function function) -> decltype(function())
{
	try
	{
		return function();
	}
	catch (const Corrupt &)
	{
		return {};
	}
}

// The object, made from the arguments if this is its first use.
template <class T, class... Arguments>
T &
on_demand(std::unique_ptr<T> &object, Arguments &...arguments)
{
	if (!object)
		object = std::make_unique<T>(arguments...);
	return *object;
}

} // namespace bvtree

struct BvtTree
{
	explicit BvtTree(BvtHost &owner)
		: host(owner), store(owner), forest(store), search(forest), killer(forest)
	{
	}

	bvtree::Window view(const BvtWindow *window, BvtScanOptions options = {}) const
	{
		return {*window, forest.layout().axes(), options};
	}

	// The handle's one T, which is made at its first use.  That must be within call_core().
	template <class T>
	T &part()
	{
		static const char key = 0; // its address stands for T
		for (const auto &[owner, found] : parts_)
			if (owner == &key)
				return static_cast<T &>(*found);
		return static_cast<T &>(*parts_.emplace_back(&key, std::make_unique<T>()).second);
	}

	// For work on the host's row or window, which a change of row layout makes void.
	template <class Function>
	[[nodiscard]] BvtStatus attempt(Function function)
	{
		const auto guarded = [&]
		{
			try
			{
				function();
				return BVT_DONE;
			}
			catch (const bvtree::RowLayoutChanged &)
			{
				return BVT_STALE_ROW_LAYOUT;
			}
		};
		return bvtree::call_core(host, guarded);
	}

	// For work that can just begin again.
	template <class Function>
	auto persist(Function function)
	{
		decltype(function()) result{};
		while (attempt([&] { result = function(); }) != BVT_DONE)
			;
		return result;
	}

	BvtHost &host;
	bvtree::HostStore store;
	bvtree::Forest forest;
	bvtree::Search search;
	bvtree::RowKiller killer;

private:
	std::vector<std::pair<const void *, std::unique_ptr<bvtree::Part>>> parts_;
};
