#include "core/api/host_store.h"

#include <array>
#include <cstdio>

namespace bvtree
{

static_assert(BVT_META_BLOCK == kMetaBlock && BVT_ROOT_BLOCK == kRootBlock &&
              BVT_PAGE_SLACK == PageStore::kSlack);

Failure
describe_exception() noexcept
{
	const auto failure = [](BvtFailure kind, Block block, const char *message)
	{
		Failure described{kind, block, {}};
		std::snprintf(described.message, sizeof(described.message), "%s", message);
		return described;
	};
	try
	{
		throw;
	}
	catch (const HostFailed &)
	{
		return failure(BVT_HOST_FAILED, 0, "");
	}
	catch (const Corrupt &error)
	{
		return failure(BVT_CORRUPT, error.block, error.what());
	}
	catch (const LimitExceeded &error)
	{
		return failure(BVT_LIMIT_EXCEEDED, 0, error.what());
	}
	catch (const RowLayoutChanged &error)
	{
		return failure(BVT_ROW_LAYOUT_CHANGED, 0, error.what());
	}
	catch (const std::bad_alloc &)
	{
		return failure(BVT_OUT_OF_MEMORY, 0, "");
	}
	catch (const std::exception &error)
	{
		return failure(BVT_INTERNAL, 0, error.what());
	}
}

Block
HostStore::block_count()
{
	Block count = 0;
	call_host(host_, [&] { count = methods_.block_count(&host_); });
	return count;
}

Page
HostStore::checked(const BvtPage &page)
{
	if (page.size > host_.capacity)
	{
		methods_.unlock(&host_, page.handle);
		throw_corrupt(page.block, "the page's size is impossible");
	}
	return {page.block, {page.bytes, page.size}, page.handle};
}

Page
HostStore::lock(Block block, Mode mode)
{
	BvtPage page;
	bool exists = false;
	call_host(host_,
	          [&] { exists = methods_.lock(&host_, block, mode == Mode::kExclusive, &page); });
	require(exists, block, "the block does not exist");
	return checked(page);
}

void
HostStore::prefetch(Block block)
{
	call_host(host_, [&] { methods_.prefetch(&host_, block); });
}

void
HostStore::patch(const Page &page, std::span<const Patch> patches)
{
	std::array<BvtPatch, kMaxPatches> plain;
	for (size_t i = 0; i < patches.size(); i++)
		plain.at(i) = {patches[i].offset, patches[i].bytes.data(), patches[i].bytes.size()};
	call_host(host_, [&] { methods_.patch(&host_, page.handle, plain.data(), patches.size()); });
}

void
HostStore::rewrite(std::span<const Rewrite> pages)
{
	std::array<BvtPage, kMaxRewrites> plain;
	for (size_t i = 0; i < pages.size(); i++)
	{
		const auto &[page, bytes] = pages[i];
		require(bytes.size() <= host_.capacity, page->block, "the page's contents outgrow it");
		plain.at(i) = {page->block, page->handle, bytes.data(), bytes.size()};
	}
	call_host(host_, [&] { methods_.rewrite(&host_, plain.data(), pages.size()); });
}

Page
HostStore::extend()
{
	BvtPage page;
	call_host(host_, [&] { methods_.extend(&host_, &page); });
	return checked(page);
}

void
HostStore::recycle(Block block)
{
	call_host(host_, [&] { methods_.recycle(&host_, block); });
}

std::optional<Page>
HostStore::reclaim()
{
	BvtPage page;
	bool found = false;
	call_host(host_, [&] { found = methods_.reclaim(&host_, &page); });
	return found ? std::optional(checked(page)) : std::nullopt;
}

void
HostStore::lock_structure(Block root, Mode mode)
{
	call_host(host_, [&] { methods_.lock_structure(&host_, root, mode == Mode::kExclusive); });
}

} // namespace bvtree
