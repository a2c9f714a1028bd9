// Spawn options, daemons, context and events.
#include "tasks/support.hpp"

#include <map>

namespace collet::detail::testing_tasks {
namespace {

/// `spawn(options) call`.
template <class T, class Configure> Task<T> spawn(Scope& scope, Async<T> call, Configure configure) {
  SpawnOptions options;
  configure(options);
  return scope.spawn(std::move(call), here, std::move(options));
}

Async<Unit> tell(Story& story, std::string event, Duration after = {}) {
  CHECK(sleep(after, here));
  story.add(event);
  co_return Done{};
}

struct Tick {
  i64 number{};
  EventSource source{};
};

TEST(Supervision, LinksDecideWhoseFailureReachesWhom) {
  EXPECT_EQ(simulated(Policy::fail_fast,
                      [](Scope& scope, Story& story) -> Async<Unit> {
                        spawn(scope, hang(story, "parented"),
                              [](auto& options) { options.link = Link::parented; });
                        spawn(scope, tell(story, "unlinked", ms(5)),
                              [](auto& options) { options.link = Link::unlinked; });
                        scope.start(explode(2, ms(1)), here);
                        CHECK(sleep(hour, here));
                        co_return Done{};
                      }),
            "parented:Failure unlinked => Boom { id: 2 }");
}

TEST(Supervision, AGroupStaysFailed) {
  EXPECT_EQ(simulated(Policy::supervise,
                      [](Scope& scope, Story& story) -> Async<Unit> {
                        const auto member = [group = Group::make()](SpawnOptions& options) {
                          options.group = group;
                        };
                        CHECK(spawn(scope, answer(1), member).join(here));
                        Task<Unit> other = spawn(scope, hang(story, "member"), member);
                        co_await spawn(scope, explode(1, ms(1)), member).join(here);
                        co_await std::move(other).join(here);
                        const auto late = co_await spawn(scope, answer(1), member).join(here);
                        story.add(ending(late));
                        co_return Done{};
                      }),
            "member:Failure Cancelled => ()");
}

TEST(Supervision, AFailureIsHandedDownAChainOfDependants) {
  for (const Policy policy : {Policy::fail_fast, Policy::supervise}) {
    EXPECT_EQ(simulated(policy,
                        [](Scope& scope, Story& story) -> Async<Unit> {
                          Task<i64> first = scope.spawn(explode(1, ms(1)), here);
                          Task<Unit> second =
                              spawn(scope, tell(story, "ran"), [&](auto& options) { options.after(first); });
                          Task<Unit> third =
                              spawn(scope, tell(story, "ran"), [&](auto& options) { options.after(second); });
                          const Done last = co_await std::move(third).join(here);
                          story.add(ending(last));
                          co_await std::move(second).join(here);
                          co_await std::move(first).join(here);
                          co_return Done{};
                        }),
              "Boom { id: 1 } => ()");
  }
}

TEST(Supervision, ACancelledDependencyDiscards) {
  EXPECT_EQ(simulated(Policy::fail_fast,
                      [](Scope& scope, Story& story) -> Async<Unit> {
                        const Task<Unit> first = scope.spawn(nap(hour), here);
                        const Task<Unit> second =
                            spawn(scope, nap(hour), [&](auto& options) { options.after(first); });
                        CHECK(sleep(ms(1), here));
                        story.add(name_of(second.state()));
                        first.cancel();
                        CHECK(sleep(ms(1), here));
                        story.add(name_of(second.state()));
                        co_return Done{};
                      }),
            "Pending Discarded => ()");
}

TEST(Supervision, SlotsGoToTheHighestPriority) {
  unsetenv("MAKEFLAGS");
  EXPECT_EQ(simulated(Policy::fail_fast,
                      [](Scope& scope, Story& story) -> Async<Unit> {
                        for (const i64 priority : {0, 2, 9, 5, 7}) {
                          const Task<Unit> job =
                              spawn(scope, tell(story, std::to_string(priority), ms(1)), [=](auto& options) {
                                options.job = true;
                                options.priority = priority;
                              });
                          if (priority == 5) job.cancel();
                        }
                        co_return Done{};
                      },
                      {.job_slots = 1}),
            "0 9 7 2 => ()");
}

TEST(Supervision, BackgroundTasksEndLast) {
  EXPECT_EQ(simulated(Policy::fail_fast,
                      [](Scope& scope, Story& story) -> Async<Unit> {
                        spawn(scope, hang(story, "background"),
                              [](auto& options) { options.background = true; });
                        scope.start(tell(story, "work", ms(1)), here);
                        co_return Done{};
                      }),
            "work background:Requested => ()");
}

TEST(Supervision, ADaemonRestartsUpToItsLimit) {
  EXPECT_EQ(simulated([](Story& story) -> Async<Unit> {
              spawn_daemon(CrashPolicy::restart(2, hour), "flaky", here,
                           [&story] { return story.add("run"), explode(1); });
              CHECK(sleep(ms(1), here));
              co_return Done{};
            }),
            "run run run => ()");
}

TEST(Supervision, ADaemonCanShutTheRootsDown) {
  EXPECT_EQ(simulated([](Story& story) -> Async<Unit> {
              spawn_daemon(CrashPolicy::shutdown(), "", here, [] { return explode(1, ms(1)); });
              CHECK(hang(story, "root"));
              co_return Done{};
            }),
            "root:Shutdown => Cancelled");
}

TEST(Supervision, ChildrenSeeContextChangeAndErrorsCarryIt) {
  static const ContextKey<String> stage{"stage"};
  const Done done = run_for_result({.kind = SchedulerKind::sim}, [] {
    return parallel(Policy::fail_fast, [](Scope& scope) -> Async<Unit> {
      {
        ContextScope context;
        context.bind(stage, "load");
        context.bind("request", 42);
        context.enter();
        scope.start(explode(1, ms(1)), here);
        context_set(stage, "save");
      }
      EXPECT_FALSE(context_get(stage).is_some());
      co_return Done{};
    });
  });
  EXPECT_EQ(text(done.error.describe()),
            "Boom { id: 1 }\n  with stage: save\n  with request: 42\n  in the task spawned at test.fe:1:1");
}

TEST(Supervision, HandlersRunOneAtATimeInEachEmittersOrder) {
  EXPECT_EQ(everywhere([]() -> Async<i64> {
              std::map<u64, i64> next;
              i64 handled = 0;
              CHECK(parallel(Policy::fail_fast, [&](Scope& scope) -> Async<Unit> {
                scope.listen<Tick>([&](Tick tick) -> Async<Unit> {
                  return task([&, tick]() -> Async<Unit> {
                    const i64 before = handled;
                    EXPECT_EQ(next[tick.source.id]++, tick.number);
                    CHECK(yield(here));
                    handled = before + 1;
                    co_return Done{};
                  });
                });
                for (int emitter = 0; emitter < 4; ++emitter) {
                  scope.start(task([]() -> Async<Unit> {
                                for (i64 number = 0; number < 200; ++number) CHECK(emit(Tick{number}, here));
                                co_return Done{};
                              }),
                              here);
                }
                co_return Done{};
              }));
              co_return Result<i64>::ok(handled);
            }),
            "800");
}

} // namespace
} // namespace collet::detail::testing_tasks
