// Each call that an operation makes of the store fails in turn.
#include <gtest/gtest.h>

#include "core/inspect/check.h"
#include "core/inspect/statistics.h"
#include "support/shared_store.h"
#include "unit/settings.h"

namespace bvtree::testing
{
namespace
{

struct InjectedFailure
{
};

using Operation = std::function<void(Client &)>;

// Runs the operation on a copy of the world.  Returns false if it made fewer calls.
bool
fail_call(const World &world, const Operation &operation, int failing_call)
{
	MemoryStore memory = world.store;
	Ledger ledger = world.ledger;
	Sharing sharing(memory, 0);
	SharedStore store(sharing);
	Client client(store, world.client.tree.layout().limits, ledger, 0);
	store.before_call = [calls = 0, failing_call]() mutable
	{
		if (calls++ == failing_call)
			throw InjectedFailure();
	};
	try
	{
		operation(client);
		return false;
	}
	catch (const InjectedFailure &)
	{
		demand(!sharing.has_locks(), "a failure leaves a lock");
	}

	// The same handle goes on, before check() has made it read the metapage again.
	client.insert(2);
	client.scan_all();
	check(client.forest);
	if (failing_call % 8 == 0)
	{
		// A page that was added but not used is found again.
		const BvtVacuumResult result = client.vacuum();
		demand(result.free_pages == survey(client.forest).free_pages, "a page has leaked");
		client.scan_all();
	}
	return true;
}

// Returns the number of calls.
int
fail_each_call(World &world, const Operation &operation)
{
	int calls = 0;
	while (fail_call(world, operation, calls))
		calls++;
	operation(world.client);
	return calls;
}

class Failure : public ::testing::TestWithParam<const char *>
{
protected:
	World world{{GetParam(), Pattern::kSpiral, {.leaf_rows = 3, .directory_entries = 10}}};
	const Events &events = world.client.tree.events;
};

TEST_P(Failure, OfAnyCallInAnInsert)
{
	for (int row = 0; row < 200 && events.demotions < 2; row++)
		EXPECT_GE(fail_each_call(world, [](Client &client) { client.insert(); }), 2);
	EXPECT_GE(events.demotions, 2U);
}

TEST_P(Failure, OfAnyCallInAVacuum)
{
	world.client.insert(45);
	ASSERT_GE(survey(world.client.forest).height, 3);
	for (const double share : {0.6, 1.0})
	{
		world.client.kill(share);
		EXPECT_GT(fail_each_call(world, [](Client &client) { client.vacuum(); }), 20);
	}
	EXPECT_EQ(survey(world.client.forest).height, 1);
}

// A scan that has failed can be started again.
TEST_P(Failure, OfAnyCallInAScan)
{
	world.client.insert(60);
	for (const auto scan :
	     {&Client::scan_all, &Client::scan_in_shares, &Client::scan_nearest, &Client::scan_sorted})
		EXPECT_GT(fail_each_call(world, std::mem_fn(scan)), 2);
}

INSTANTIATE_TEST_SUITE_P(RowLayouts, Failure, ::testing::Values("Rr", "IRrI+*"));

} // namespace
} // namespace bvtree::testing
