// Scans, inserts and vacuums, interleaved at every call of the store.
#include <gtest/gtest.h>

#include "core/inspect/check.h"
#include "core/inspect/statistics.h"
#include "core/search/estimate.h"
#include "support/shared_store.h"
#include "unit/settings.h"

namespace bvtree::testing
{
namespace
{

struct Plan
{
	int initial_rows;
	int inserts; // by each of three writers
	double share_killed;
	double failure_rate = 0; // of the writers' calls
	int writes_per_check = 64;
};

struct InjectedFailure
{
};

class Play
{
public:
	Play(const Setting &setting, const Plan &plan)
		: setting_(setting), plan_(plan), world_(setting), sharing_(world_.store, setting.seed)
	{
	}

	// Adds what happened to `events`.
	void run(Events &events);

private:
	struct Actor
	{
		Actor(Play &play, uint64_t seed)
			: store(play.sharing_), client(store, play.setting_.limits, play.world_.ledger, seed)
		{
		}

		SharedStore store;
		Client client;
	};

	// The actor takes turns until the last row has been inserted.
	void cast(double failure_rate, const std::function<void(Client &)> &turn);
	void insert_all_along(Client &client);
	void await_inserts(int count);
	static void inspect(Client &client);

	Setting setting_;
	Plan plan_;
	World world_;
	Sharing sharing_;
	std::list<Actor> actors_;
	int inserts_left_ = 3 * plan_.inserts;
};

void
Play::cast(double failure_rate, const std::function<void(Client &)> &turn)
{
	Actor &actor = actors_.emplace_back(*this, world_.client.random.word());
	actor.client.between_rows = [this, &actor]
	{
		demand(!actor.store.holds_locks(), "a scan rests with a lock");
		sharing_.scheduler.yield();
	};
	actor.store.before_call = [&actor, failure_rate, calls = 0]() mutable
	{
		demand(++calls < 2'000'000, "an actor makes no progress");
		if (actor.client.random.chance(failure_rate))
			throw InjectedFailure();
	};
	sharing_.scheduler.add(
		[this, &actor, turn]
		{
			while (inserts_left_ > 0)
			{
				try
				{
					turn(actor.client);
				}
				catch (const InjectedFailure &)
				{
					demand(!actor.store.holds_locks(), "a failure leaves a lock");
				}
				sharing_.scheduler.yield();
			}
		});
}

void
Play::insert_all_along(Client &client)
{
	inserts_left_--;
	client.insert();
	if (client.random.chance(0.15))
		client.reuse_tid();
	// The free-space map may be wrong.
	if (client.random.chance(0.02))
		world_.store.recycle(client.random.below(world_.store.block_count()));
}

void
Play::await_inserts(int count)
{
	const int due = std::max(0, inserts_left_ - count);
	sharing_.scheduler.wait_until([&] { return inserts_left_ <= due; });
}

void
Play::inspect(Client &client)
{
	if (client.random.chance(0.02))
	{
		check(client.forest);
		survey(client.forest);
		Estimator(client.tree).estimate(Window(), {500, 100}, true);
	}
	client.find_one();
}

void
Play::run(Events &events)
{
	if (setting_.seed % 2 == 0)
		world_.client.build(plan_.initial_rows, 0.9);
	else
		world_.client.insert(plan_.initial_rows);

	for (int writer = 0; writer < 3; writer++)
		cast(plan_.failure_rate, [&](Client &client) { insert_all_along(client); });
	for (int reader = 0; reader < 3; reader++)
		cast(0, [](Client &client) { client.query(); });
	cast(0, inspect);
	cast(plan_.failure_rate / 20,
	     [&](Client &client)
	     {
			 await_inserts(client.random.below(plan_.inserts * 2 / 3));
			 client.kill(plan_.share_killed);
			 await_inserts(client.random.below(plan_.inserts / 6));
			 client.prune();
			 await_inserts(client.random.below(plan_.inserts / 6));
			 client.vacuum();
		 });

	// What a crash at this moment would leave.
	sharing_.after_write = [&, writes = 0]() mutable
	{
		if (++writes % plan_.writes_per_check == 0)
			world_.verify();
	};
	sharing_.scheduler.run();
	demand(!sharing_.has_locks(), "a lock is left");
	world_.verify();

	for (Actor &actor : actors_)
		for (const auto count : {&Events::splits, &Events::elevations, &Events::demotions,
		                         &Events::merges, &Events::restarts})
			for (const Tree &tree : actor.client.forest.trees())
				events.*count += tree.events.*count;
}

Events
play(int runs, const Plan &plan, const std::function<void(Setting &)> &adjust = {})
{
	Events events;
	for (int seed = 0; seed < seeds(runs) && !::testing::Test::HasFailure(); seed++)
	{
		Setting setting = tiny_setting(seed * 1000 + seed % 2 + 2 * plan.initial_rows,
		                               plan.initial_rows + plan.inserts * 2);
		setting.row_layout = seed % 2 == 1 ? setting.row_layout : "Rr";
		if (adjust)
			adjust(setting);
		EXPECT_NO_THROW(Play(setting, plan).run(events)) << setting.name();
	}
	return events;
}

void
expect_every_change(const Events &events)
{
	EXPECT_GT(events.splits, 100U);
	EXPECT_GT(events.merges, 100U);
	EXPECT_GT(events.restarts, 100U);
	EXPECT_GT(events.elevations, 10U);
	EXPECT_GT(events.demotions, 10U);
}

TEST(Schedule, GrowingTree)
{
	expect_every_change(play(16, {.initial_rows = 100, .inserts = 120, .share_killed = 0.15}));
}

TEST(Schedule, ShrinkingTree)
{
	expect_every_change(play(16, {.initial_rows = 500, .inserts = 60, .share_killed = 0.6}));
}

TEST(Schedule, SteadyChurn)
{
	expect_every_change(play(16, {.initial_rows = 200, .inserts = 150, .share_killed = 0.35}));
}

TEST(Schedule, BoxesInTwoTrees)
{
	expect_every_change(play(6, {.initial_rows = 150, .inserts = 80, .share_killed = 0.4},
	                         [](Setting &setting)
	                         {
								 setting.row_layout = "IBrrr";
								 setting.layout = BVT_LAYOUT_BOTH;
								 setting.format = BVT_FORMAT;
							 }));
}

TEST(Schedule, ManyColumns)
{
	expect_every_change(play(10, {.initial_rows = 150, .inserts = 80, .share_killed = 0.4},
	                         [](Setting &setting) { setting.row_layout = "IRrIIiRI+*"; }));
}

// Beyond 16 axes boxes are stored rounded, and beyond 8 their flags are shared.
TEST(Schedule, ManyAxesWithFlags)
{
	expect_every_change(play(6, {.initial_rows = 150, .inserts = 80, .share_killed = 0.4},
	                         [](Setting &setting)
	                         {
								 setting.row_layout = "IRrIIiRIRrrrIIIIRrI++*";
								 setting.pattern = setting.seed / 1000 % 3 == 0
		                                               ? Pattern::kClusters
		                                               : Pattern::kMagnitudes;
							 }));
}

// The root goes from leaf to directory and back, and the maps are fitted on the way.
TEST(Schedule, FromAnEmptyTree)
{
	const Events events = play(150, {.initial_rows = 0, .inserts = 12, .share_killed = 0.8});
	EXPECT_GT(events.merges, 100U);
	EXPECT_GT(events.restarts, 100U);
}

TEST(Schedule, WithFailingCalls)
{
	expect_every_change(
		play(12, {.initial_rows = 250, .inserts = 100, .share_killed = 0.4, .failure_rate = 0.02}));
}

TEST(Schedule, StoppedAfterEveryWrite)
{
	expect_every_change(
		play(6, {.initial_rows = 120, .inserts = 50, .share_killed = 0.4, .writes_per_check = 1},
	         [](Setting &setting) { setting.limits.leaf_rows = 3; }));
}

TEST(Schedule, ReportsADeadlock)
{
	Scheduler scheduler(1);
	bool is_free = false;
	scheduler.add([&] { scheduler.wait_until([&] { return is_free; }); });
	EXPECT_THROW(scheduler.run(), std::logic_error);
}

} // namespace
} // namespace bvtree::testing
