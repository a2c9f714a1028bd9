// All the features of supervision at once on several threads, for the sanitizers to watch.
#include "supervision/task_dump.hpp"
#include "tasks/support.hpp"

#include <random>

namespace collet::detail::testing_tasks {
namespace {

struct Tally {
  std::atomic<int> live_jobs = 0;
  std::atomic<int> changes_to_active = 0;
  std::atomic<int> bodies = 0;
};

constexpr usize slots = 2;

Async<Unit> nothing() { co_return Done{}; }

Async<i64> step(Tally& tally, bool is_job, u64 dice) {
  ++tally.bodies;
  const int jobs = is_job ? ++tally.live_jobs : 0;
  EXPECT_LE(jobs, static_cast<int>(slots));
  const Done slept = co_await sleep({static_cast<i64>(dice % 50'000)}, here);
  if (is_job) --tally.live_jobs;
  if (!slept.is_ok()) co_return fail(slept.error);
  if (dice % 23 == 0) co_return fail(Error::make(Boom{1}));
  co_return Result<i64>::ok(1);
}

Async<Unit> random_graph(Scope& scope, Tally& tally, u64 seed) {
  scope.catch_errors();
  scope.listen<events::TaskChanged>([&tally](const events::TaskChanged& change) {
    if (change.state == TaskState::Active) ++tally.changes_to_active;
    return nothing();
  });
  std::mt19937_64 dice(seed);
  const Group group = Group::make();
  std::vector<SharedTask<i64>> earlier;
  for (int count = 0; count < 20; ++count) {
    SpawnOptions options;
    options.job = dice() % 2 == 0;
    options.background = dice() % 8 == 0;
    if (dice() % 4 == 0) options.group = group;
    if (dice() % 4 == 0) options.link = Link::unlinked;
    while (!earlier.empty() && dice() % 2 == 0) options.after(earlier[dice() % earlier.size()]);
    Async<i64> call = step(tally, options.job, dice());
    Task<i64> handle = scope.spawn(std::move(call), here, std::move(options));
    if (dice() % 16 == 0) handle.cancel();
    earlier.push_back(std::move(handle).share());
  }
  co_await earlier.back().wait(here);
  co_return cancelled() ? fail(Error::unwind()) : Done{};
}

Async<Unit> graphs(Tally& tally) {
  return parallel(Policy::fail_fast, [&tally](Scope& outer) -> Async<Unit> {
    outer.limit(8, here);
    // The failures of unlinked tasks are logged. This keeps them off standard error.
    outer.listen<events::Log>([](const events::Log&) { return nothing(); });
    for (u64 seed = 0; seed < 200; ++seed) {
      CHECK(outer.reserve(here));
      const Policy policy = seed % 2 == 0 ? Policy::fail_fast : Policy::collect;
      outer.start(parallel(policy, [&tally, seed](Scope& scope) { return random_graph(scope, tally, seed); }),
                  here);
    }
    co_return Done{};
  });
}

TEST(Stress, RandomGraphsRunWhileTheTreeIsDumped) {
  unsetenv("MAKEFLAGS");
  Tally tally;
  EngineState engine({.workers = 4, .job_slots = slots});
  Async<Unit> call = graphs(tally);
  const JobReference root = engine.start_root(call, here, new Extension);
  while (!has_ended(*root.get())) {
    dump_tasks(engine);
    engine.doorbell().wait(200 * microsecond);
  }
  engine.dismiss_daemons();
  EXPECT_TRUE(engine.await_daemons());
  engine.stop();

  EXPECT_EQ(state_of(*root.get()), TaskState::Completed) << text(outcome_of(*root.get()).error.describe());
  EXPECT_EQ(tally.changes_to_active, tally.bodies);
  const Stats stats = engine.stats();
  EXPECT_EQ(stats.jobs_created, stats.jobs_completed + stats.jobs_failed + stats.jobs_cancelled);
  EXPECT_EQ(stats.waiters_registered, stats.waiters_woken);
}

} // namespace
} // namespace collet::detail::testing_tasks
