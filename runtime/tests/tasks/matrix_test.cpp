// The life of a task, from each kind of start to each kind of end, on every scheduler.
#include "tasks/support.hpp"

namespace collet::detail::testing_tasks {
namespace {

/// Runs `call` as a task, cancels it once `started` has reached `count`, and joins it.
Async<Unit> cancel_when(const std::atomic<int>& started, int count, Async<Unit> call) {
  return parallel(Policy::supervise,
                  [&started, count, call = std::move(call)](Scope& scope) mutable -> Async<Unit> {
                    Task<Unit> handle = scope.spawn(std::move(call), here);
                    CHECK(until(started, count));
                    handle.cancel();
                    CHECK(std::move(handle).join(here));
                    co_return Done{};
                  });
}

TEST(Matrix, ThreeChildrenComplete) {
  EXPECT_EQ(everywhere([] {
              return parallel(Policy::fail_fast, [](Scope& scope) -> Async<Unit> {
                FutureList<i64> list;
                for (i64 value = 1; value <= 3; ++value) scope.call_into(list, answer(value), here);
                EXPECT_TRUE(list.pending());
                const auto values = co_await scope.values(list, here);
                EXPECT_EQ(ending(values), "[1, 2, 3]");
                EXPECT_FALSE(list.pending());
                co_return Done{};
              });
            }),
            "()");
}

TEST(Matrix, AFailureCancelsSiblingsAndFailsTheParent) {
  EXPECT_EQ(everywhere([]() -> Async<Unit> {
              Story story;
              std::atomic<int> started = 0;
              auto call = parallel(Policy::fail_fast, [&](Scope& scope) -> Async<Unit> {
                scope.start(hang(story, "sibling", &started), here);
                CHECK(until(started, 1));
                scope.start(explode(1), here);
                co_return Done{};
              });
              Done done = co_await call.at(here);
              EXPECT_EQ(story.told(), "sibling:Failure");
              co_return done;
            }),
            "Boom { id: 1 }");
}

TEST(Matrix, ASupervisorIgnoresAFailure) {
  EXPECT_EQ(everywhere([] {
              return parallel(Policy::supervise, [](Scope& scope) -> Async<Unit> {
                const auto failed = co_await scope.spawn(explode(1), here).join(here);
                const auto later = co_await scope.spawn(answer(2), here).join(here);
                EXPECT_EQ(ending(failed) + ending(later), "Boom { id: 1 }2");
                co_return Done{};
              });
            }),
            "()");
}

TEST(Matrix, ChildrenCancelledBeforeTheyStartNeverRun) {
  Story story;
  EXPECT_EQ(everywhere([&] {
              return parallel(Policy::fail_fast, [&](Scope& scope) -> Async<Unit> {
                cancel_current_task();
                for (int count = 0; count < 3; ++count) scope.start(hang(story, "child"), here);
                co_return Done{};
              });
            }),
            "Cancelled");
  EXPECT_EQ(story.told(), "");
}

TEST(Matrix, ATimeoutFiresFirst) {
  EXPECT_EQ(everywhere([] { return within(ms(1), nap(hour)); }), "TimedOut");
}

TEST(Matrix, AFutureGivesItsValueOrEndsTheBlockWithItsFailure) {
  for (const Policy policy : {Policy::fail_fast, Policy::collect, Policy::supervise}) {
    EXPECT_EQ(everywhere([policy] {
                return parallel(policy, [](Scope& scope) -> Async<Unit> {
                  Future<i64> good = scope.call(answer(7), here);
                  const auto value = co_await scope.value(good, here);
                  EXPECT_EQ(ending(value), "7");
                  Future<i64> bad = scope.call(explode(2), here);
                  CHECK(scope.value(bad, here));
                  ADD_FAILURE();
                  co_return Done{};
                });
              }),
              "Boom { id: 2 }");
  }
}

TEST(Matrix, CancellingAJoinerCancelsTheTask) {
  EXPECT_EQ(everywhere([]() -> Async<Unit> {
              Story story;
              std::atomic<int> started = 0;
              auto call =
                  cancel_when(started, 1, parallel(Policy::fail_fast, [&](Scope& scope) -> Async<Unit> {
                                const Done joined =
                                    co_await scope.spawn(hang(story, "joined", &started), here).join(here);
                                EXPECT_TRUE(joined.error.is<errors::Cancelled>());
                                co_return Done{};
                              }));
              Done done = co_await call.at(here);
              EXPECT_EQ(story.told(), "joined:Requested");
              co_return done;
            }),
            "Cancelled");
}

TEST(Matrix, AnInnerFailureUnwindsDepthFirst) {
  EXPECT_EQ(simulated(Policy::fail_fast,
                      [](Scope& outer, Story& story) -> Async<Unit> {
                        outer.start(hang(story, "outer"), here);
                        outer.start(parallel(Policy::fail_fast,
                                             [&](Scope& inner) -> Async<Unit> {
                                               inner.start(hang(story, "inner"), here);
                                               inner.start(explode(3, ms(1)), here);
                                               co_return Done{};
                                             }),
                                    here);
                        co_return Done{};
                      }),
            "inner:Failure outer:Failure => Boom { id: 3 }");
}

TEST(Matrix, ADaemonsFailureLeavesItsStarterAlone) {
  EXPECT_EQ(everywhere([]() -> Async<Unit> {
              const Daemon daemon = spawn_daemon(CrashPolicy::ignore(), "", here, [] { return explode(4); });
              while (state_of(*daemon.reference.get()) != TaskState::Failed) CHECK(yield(here));
              co_return Done{};
            }),
            "()");
}

TEST(Matrix, FailureOutranksCancellation) {
  EXPECT_EQ(everywhere([]() -> Async<Unit> {
              std::atomic<int> started = 0;
              auto call =
                  cancel_when(started, 1, parallel(Policy::fail_fast, [&](Scope& scope) -> Async<Unit> {
                                scope.start(task([&]() -> Async<Unit> {
                                              ++started;
                                              const Done slept = co_await sleep(hour, here);
                                              EXPECT_TRUE(slept.unwinding());
                                              co_return fail(Error::make(Boom{5}));
                                            }),
                                            here);
                                co_return Done{};
                              }));
              Done done = co_await call.at(here);
              co_return done;
            }),
            "Boom { id: 5 }");
}

TEST(Matrix, AThousandSiblingsAreCancelled) {
  EXPECT_EQ(everywhere([]() -> Async<u64> {
              Story story;
              std::atomic<int> started = 0;
              auto call =
                  cancel_when(started, 1000, parallel(Policy::fail_fast, [&](Scope& scope) -> Async<Unit> {
                                for (int count = 0; count < 1000; ++count)
                                  scope.start(hang(story, "x", &started), here);
                                co_return Done{};
                              }));
              co_await call.at(here);
              const Stats stats = task_stats();
              EXPECT_EQ(stats.jobs_created, 1002U);
              EXPECT_EQ(stats.cancellations_requested, 1001U);
              EXPECT_EQ(stats.waiters_registered, stats.waiters_woken);
              co_return Result<u64>::ok(stats.jobs_cancelled);
            }),
            "1001");
}

TEST(Matrix, EachOfManyWaitersWakesOnce) {
  EXPECT_EQ(everywhere([]() -> Async<i64> {
              std::atomic<int> waiting = 0;
              std::atomic<i64> sum = 0;
              CHECK(parallel(Policy::fail_fast, [&](Scope& scope) -> Async<Unit> {
                const SharedTask<i64> shared = scope
                                                   .spawn(task([&]() -> Async<i64> {
                                                            CHECK(until(waiting, 32));
                                                            co_return Result<i64>::ok(3);
                                                          }),
                                                          here)
                                                   .share();
                for (int count = 0; count < 32; ++count) {
                  scope.start(task([&waiting, &sum, shared]() -> Async<Unit> {
                                ++waiting;
                                const auto value = co_await shared.wait(here);
                                sum += value.value;
                                co_return Done{};
                              }),
                              here);
                }
                co_return Done{};
              }));
              co_return Result<i64>::ok(sum);
            }),
            "96");
}

} // namespace
} // namespace collet::detail::testing_tasks
