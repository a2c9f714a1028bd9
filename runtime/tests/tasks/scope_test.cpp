// The rules of scopes, handles and timeouts.
#include "tasks/support.hpp"

namespace collet::detail::testing_tasks {
namespace {

Async<i64> panic_after(Duration duration) {
  CHECK(sleep(duration, here));
  panic("oops", here);
}

TEST(Scope, AHeldFailureThatIsJoinedIsHandled) {
  EXPECT_EQ(simulated(Policy::fail_fast,
                      [](Scope& scope, Story& story) -> Async<Unit> {
                        scope.start(hang(story, "sibling"), here);
                        Task<i64> handle = scope.spawn(explode(1, ms(1)), here);
                        CHECK(sleep(ms(2), here));
                        const auto during = co_await scope.spawn(answer(1), here).join(here);
                        const auto joined = co_await std::move(handle).join(here);
                        const auto after = co_await scope.spawn(answer(2), here).join(here);
                        story.add(ending(during) + " " + ending(joined) + " " + ending(after));
                        co_return Done{};
                      }),
            "sibling:Failure Cancelled Boom { id: 1 } 2 => ()");
}

TEST(Scope, LettingGoOfAFailedTaskCancelsTheBlock) {
  EXPECT_EQ(simulated(Policy::fail_fast,
                      [](Scope& scope, Story& story) -> Async<Unit> {
                        const Task<i64> handle = scope.spawn(explode(1), here);
                        CHECK(sleep(ms(1), here));
                        handle.cancel();
                        CHECK(hang(story, "block"));
                        co_return Done{};
                      }),
            "block:Failure => Boom { id: 1 }");
}

TEST(Scope, JoinAfterCancelGetsTheFailureWheneverItCame) {
  for (const i64 wait : {1, 3}) {
    EXPECT_EQ(simulated(Policy::fail_fast,
                        [wait](Scope& scope, Story& story) -> Async<Unit> {
                          Task<i64> handle = scope.spawn(task([]() -> Async<i64> {
                                                           const Shield shield;
                                                           auto exploded =
                                                               co_await explode(1, ms(2)).at(here);
                                                           co_return exploded;
                                                         }),
                                                         here);
                          CHECK(sleep(ms(wait), here));
                          handle.cancel();
                          const auto joined = co_await std::move(handle).join(here);
                          story.add(ending(joined));
                          CHECK(sleep(ms(1), here));
                          co_return Done{};
                        }),
              "Boom { id: 1 } => ()");
  }
}

TEST(Scope, CheckOnASiblingsCancellationRaisesItsCause) {
  EXPECT_EQ(simulated(Policy::fail_fast,
                      [](Scope& scope, Story&) -> Async<Unit> {
                        const Task<i64> failing = scope.spawn(explode(1, ms(1)), here);
                        const Done joined = co_await scope.spawn(nap(hour), here).join(here);
                        co_return fail(checked_cancellation(joined.error, false, here));
                      }),
            "=> Boom { id: 1 }");
}

TEST(Scope, CheckOnACancellationWithoutCauseIsAnErrorOrAPanic) {
  EXPECT_TRUE(checked_cancellation(Error::make(errors::Cancelled{}), true, here).is<errors::Cancelled>());
  EXPECT_THROW(checked_cancellation(Error::make(errors::Cancelled{}), false, here), Panic);
}

TEST(Scope, CollectHandsErrorsOverInSpawnOrder) {
  EXPECT_EQ(simulated([](Story& story) -> Async<Unit> {
              Scope scope(Policy::collect, here);
              scope.catch_errors();
              CHECK(block(scope, [](Scope& inside) -> Async<Unit> {
                inside.start(explode(1, ms(9)), here);
                inside.start(explode(2, ms(1)), here);
                co_return Done{};
              }));
              story.add(shown(scope.take_errors()));
              co_return Done{};
            }),
            "[Boom { id: 1 }, Boom { id: 2 }] => ()");
}

TEST(Scope, LaterFailuresAreAttachedToTheFirst) {
  const Done done = run_for_result({.kind = SchedulerKind::sim}, [] {
    return parallel(Policy::collect, [](Scope& scope) -> Async<Unit> {
      scope.start(panic_after(ms(1)), "test.fe:3:1");
      scope.start(explode(1), "test.fe:2:1");
      co_return Done{};
    });
  });
  EXPECT_EQ(text(done.error.describe()), "panic at test.fe:1:1: oops\n"
                                         "  in the task spawned at test.fe:3:1\n"
                                         "  also failed: Boom { id: 1 }\n"
                                         "    in the task spawned at test.fe:2:1");
}

TEST(Scope, TheLimitBoundsTheLiveTasks) {
  EXPECT_EQ(simulated(Policy::fail_fast,
                      [](Scope& scope, Story& story) -> Async<Unit> {
                        scope.limit(3, here);
                        for (int count = 0; count < 7; ++count) {
                          CHECK(scope.reserve(here));
                          story.add(std::to_string(now().nanoseconds / ms(1).nanoseconds));
                          scope.start(nap(ms(1)), here);
                        }
                        co_return Done{};
                      }),
            "0 0 0 1 1 1 2 => ()");
}

Async<Unit> race(Story& story, Async<i64> first, Async<i64> second) {
  Scope scope(Policy::race, here);
  FutureList<i64> list;
  scope.call_into(list, std::move(first), here);
  scope.call_into(list, std::move(second), here);
  auto winner = co_await scope.winner(list, here);
  Exit exit;
  if (!winner.is_ok()) exit.fail(winner.error);
  co_await scope.close(exit);
  story.add(shown(Duration{now().nanoseconds}) + " " + ending(winner));
  co_return Done{{}, std::move(exit.error), {}};
}

TEST(Scope, ARaceEndsWithItsFirstSuccessItsFirstErrorOrAnyPanic) {
  EXPECT_EQ(simulated([](Story& story) { return race(story, answer(1, hour), answer(2, ms(1))); }),
            "1ms 2 => ()");
  EXPECT_EQ(simulated([](Story& story) { return race(story, explode(1, ms(1)), explode(2, ms(2))); }),
            "2ms Cancelled => Boom { id: 1 }");
  EXPECT_EQ(simulated([](Story& story) { return race(story, answer(1, hour), panic_after(ms(1))); }),
            "1ms Cancelled => panic: oops");
}

TEST(Scope, AnUnclaimedValueIsDroppedBeforeTheScopeEnds) {
  EXPECT_EQ(everywhere([]() -> Async<long> {
              const auto value = std::make_shared<int>();
              const auto copy = [value]() -> Async<std::shared_ptr<int>> {
                co_return Result<std::shared_ptr<int>>::ok(value);
              };
              CHECK(parallel(Policy::fail_fast, [&](Scope& scope) -> Async<Unit> {
                for (int count = 0; count < 50; ++count) {
                  scope.start(copy(), here);
                  const auto dropped = scope.call(copy(), here);
                  CHECK(yield(here));
                }
                co_return Done{};
              }));
              co_return Result<long>::ok(value.use_count());
            }),
            "2");
}

TEST(Timeout, OnlyTheScopeWhoseDeadlinePassedHandlesIt) {
  const auto nested = [](i64 outer, i64 inner) {
    return simulated([=](Story& story) {
      return within(ms(outer), task([=, &story]() -> Async<Unit> {
                      Done done = co_await within(ms(inner), hang(story, "body")).at(here);
                      story.add(ending(done));
                      co_return done.unwinding() ? done : Done{};
                    }));
    });
  };
  EXPECT_EQ(nested(2, 1), "body:Deadline TimedOut => ()");
  EXPECT_EQ(nested(1, 2), "body:Deadline Cancelled => TimedOut");
  EXPECT_EQ(nested(1, 1), "body:Deadline Cancelled => TimedOut");
}

TEST(Timeout, AShieldHoldsOffAllButItsOwnTimeouts) {
  EXPECT_EQ(simulated([](Story& story) {
              return within(ms(1), task([&story]() -> Async<Unit> {
                              const Shield shield;
                              const Done inner = co_await within(ms(5), nap(hour)).at(here);
                              story.add(shown(Duration{now().nanoseconds}) + " " + ending(inner));
                              co_return Done{};
                            }));
            }),
            "5ms TimedOut => ()");
}

TEST(Exit, ADeferredFailureReplacesOnlyWhatItOutranks) {
  Exit exit;
  exit.leave(1);
  exit.deferred_error(Error::make(Boom{1}), true);
  EXPECT_TRUE(exit.returned && exit.jump == 0 && exit.error.is<Boom>());
  exit.deferred_panic(Error::unwind());
  EXPECT_TRUE(exit.error.is<Boom>());
  exit.deferred_panic(Error::make_panic("first", nullptr));
  exit.deferred_panic(Error::make_panic("second", nullptr));
  EXPECT_EQ(text(exit.error.describe()), "panic: first\n  also failed: Boom { id: 1 }");
}

TEST(Adapt, WidensAClosure) {
  const Function<i64(String)> plain = [](String word) { return static_cast<i64>(word.len()); };
  const auto fallible = adapt<Function<Result<i64>(const String&)>>(plain);
  EXPECT_EQ(fallible("abc").value, 3);
  // The call outlives the closure and its argument.
  EXPECT_EQ(everywhere([&] { return adapt<Function<Async<i64>(String)>>(fallible)(String("abcd")); }), "4");
}

} // namespace
} // namespace collet::detail::testing_tasks
