// What the schedulers promise: progress, fairness, repeatability and a clean end.
#include "tasks/support.hpp"

#include <csignal>
#include <filesystem>
#include <set>
#include <thread>

namespace collet::detail::testing_tasks {
namespace {

constexpr Settings two_workers{.kind = SchedulerKind::threads, .workers = 2};

Async<Unit> set_after(Duration duration, std::atomic<int>& flag) {
  if (duration.nanoseconds != 0) CHECK(sleep(duration, here));
  ++flag;
  co_return Done{};
}

/// Keeps its worker without suspending.
void hog_until(const std::atomic<int>& flag, int count = 1) {
  while (flag < count) std::this_thread::yield();
}

Async<i64> fibonacci(i64 n) {
  if (n < 2) co_return Result<i64>::ok(n);
  Scope scope(Policy::fail_fast, here);
  Future<i64> left = scope.call(fibonacci(n - 1), here);
  Future<i64> right = scope.call(fibonacci(n - 2), here);
  const auto first = co_await scope.value(left, here);
  const auto second = co_await scope.value(right, here);
  Exit exit;
  co_await scope.close(exit);
  co_return Result<i64>::ok(first.value + second.value);
}

Async<i64> descend(i64 depth) {
  if (depth == 0) co_return Result<i64>::ok(0);
  auto below = co_await descend(depth - 1).at(here);
  co_return Result<i64>::ok(below.value + 1);
}

Async<Unit> ladder(i64 depth, std::atomic<int>& at_bottom) {
  if (depth == 0) {
    ++at_bottom;
    CHECK(sleep(hour, here));
  }
  Scope scope(Policy::fail_fast, here);
  scope.start(ladder(depth - 1, at_bottom), here);
  Exit exit;
  co_await scope.close(exit);
  co_return Done{{}, std::move(exit.error), {}};
}

usize thread_count() {
  const std::filesystem::directory_iterator threads("/proc/self/task");
  return static_cast<usize>(std::distance(begin(threads), end(threads)));
}

TEST(Scheduler, RunsATreeOfSmallTasks) {
  EXPECT_EQ(everywhere([] { return fibonacci(16); }), "987");
}

TEST(Scheduler, DeepCallsTakeNoMachineStack) {
  EXPECT_EQ(ending(run_for_result(two_workers, [] { return descend(1'000'000); })), "1000000");
}

TEST(Scheduler, ALadderIsCancelledWithoutRecursion) {
  std::atomic<int> at_bottom = 0;
  Engine engine(two_workers);
  const RootTask<Unit> root = engine.start(ladder(200'000, at_bottom));
  while (at_bottom == 0) std::this_thread::sleep_for(std::chrono::milliseconds(1));
  root.cancel();
  EXPECT_TRUE(root.wait().error.is_unwind());
}

TEST(Scheduler, ABusyTaskStallsNeitherItsChildNorATimer) {
  std::atomic<int> flag = 0;
  run_task(two_workers, [&] {
    return parallel(Policy::fail_fast, [&](Scope& scope) -> Async<Unit> {
      for (int round = 0; round < 20; round += 2) {
        scope.start(set_after({}, flag), here);
        hog_until(flag, round + 1);
        scope.start(set_after(ms(1), flag), here);
        CHECK(yield(here));
        hog_until(flag, round + 2);
        CHECK(sleep(ms(round % 3), here));
      }
      co_return Done{};
    });
  });
}

TEST(Scheduler, ABusyWorkerRelievesAStuckOne) {
  std::atomic<int> flag = 0;
  std::atomic<int> spinning = 0;
  run_task(two_workers, [&] {
    return parallel(Policy::fail_fast, [&](Scope& scope) -> Async<Unit> {
      scope.start(task([&] { return ++spinning, until(flag, 1); }), here);
      hog_until(spinning);
      scope.start(set_after({}, flag), here);
      hog_until(flag);
      co_return Done{};
    });
  });
}

TEST(Scheduler, JoiningInALoopLetsOthersRun) {
  EXPECT_EQ(everywhere([] {
              return parallel(Policy::fail_fast, [](Scope& scope) -> Async<Unit> {
                std::atomic<int> flag = 0;
                Task<Unit> other = scope.spawn(set_after({}, flag), here);
                while (flag == 0) CHECK(scope.spawn(answer(1), here).join(here));
                CHECK(std::move(other).join(here));
                co_return Done{};
              });
            }),
            "()");
}

TEST(Scheduler, PollingSeesADeadlineThatNoWorkerIsFreeToFire) {
  EXPECT_EQ(everywhere([] {
              return within(ms(2), task([]() -> Async<Unit> {
                              while (!cancelled()) {
                              }
                              co_return Done{};
                            }));
            }),
            "TimedOut");
}

TEST(Scheduler, OthersRunWhileEveryWorkerBlocks) {
  std::atomic<int> blocked = 0;
  run_task(Settings{.workers = 1}, [&] {
    return parallel(Policy::fail_fast, [&](Scope& scope) -> Async<Unit> {
      for (int count = 0; count < 4; ++count) {
        scope.start(task([&]() -> Async<Unit> {
                      const Blocking blocking;
                      ++blocked;
                      hog_until(blocked, 5);
                      co_return Done{};
                    }),
                    here);
      }
      scope.start(set_after(ms(1), blocked), here);
      co_return Done{};
    });
  });
}

struct WokenByThread {
  std::thread thread{};
  Wait wait{};

  static bool await_ready() { return false; }
  bool await_suspend(std::coroutine_handle<>) {
    if (!wait.begin()) return false;
    thread = std::thread([waker = wait.open("a thread", here)] {
      if (waker.claim(7)) waker.wake();
    });
    return wait.park();
  }
  u32 await_resume() {
    thread.join();
    return wait.end();
  }
};

TEST(Scheduler, AForeignThreadWakesATask) {
  EXPECT_EQ(everywhere([]() -> Async<u32> {
              const ExternalWait external;
              WokenByThread woken;
              const u32 choice = co_await woken;
              co_return Result<u32>::ok(choice);
            }),
            "7");
}

std::string interleaving(u64 seed) {
  Story story;
  run_task(Settings{.kind = SchedulerKind::sim, .seed = seed}, [&] {
    return parallel(Policy::fail_fast, [&](Scope& scope) -> Async<Unit> {
      for (int number = 0; number < 5; ++number) {
        scope.start(task([&story, number]() -> Async<Unit> {
                      CHECK(sleep(hour, here));
                      story.add(std::to_string(number));
                      co_return Done{};
                    }),
                    here);
      }
      story.add(std::to_string(random_bits()));
      co_return Done{};
    });
  });
  return story.told();
}

TEST(Simulation, TheSeedDecidesTheRun) {
  std::set<std::string> orders;
  for (u64 seed = 0; seed < 10; ++seed) {
    const std::string story = interleaving(seed);
    EXPECT_EQ(interleaving(seed), story);
    orders.insert(story.substr(story.find(' ')));
  }
  EXPECT_GT(orders.size(), 5U);
}

TEST(Simulation, TimersExpireInOrderOnAnExactClock) {
  EXPECT_EQ(simulated(Policy::fail_fast,
                      [](Scope& scope, Story& story) -> Async<Unit> {
                        for (const i64 delay : {5, 1, 9, 3, 7, 2, 8, 4, 6}) {
                          scope.start(
                              within(ms(delay % 2 == 0 ? 100 : 200), task([&story, delay]() -> Async<Unit> {
                                       CHECK(sleep(ms(delay), here));
                                       story.add(shown(Duration{now().nanoseconds}));
                                       co_return Done{};
                                     })),
                              here);
                        }
                        co_return Done{};
                      }),
            "1ms 2ms 3ms 4ms 5ms 6ms 7ms 8ms 9ms => ()");
}

TEST(Engine, ServesSeveralThreadsAndLeavesNothingBehind) {
  // A sanitizer starts a thread of its own along with the first.
  std::thread([] {}).join();
  const usize threads_before = thread_count();
  {
    Engine engine(two_workers);
    std::vector<std::thread> callers;
    for (int number = 0; number < 4; ++number) {
      callers.emplace_back([&engine] {
        for (int round = 0; round < 50; ++round) {
          EXPECT_EQ(ending(engine.start(fibonacci(8)).wait()), "21");
          EXPECT_EQ(ending(engine.start(explode(round)).wait()), shown(Boom{round}));
          const RootTask<Unit> sleeper = engine.start(nap(hour));
          sleeper.cancel();
          EXPECT_TRUE(sleeper.wait().error.is_unwind());
        }
      });
    }
    for (std::thread& caller : callers) caller.join();
    struct sigaction action{};
    sigaction(SIGINT, nullptr, &action);
    EXPECT_TRUE(action.sa_handler == SIG_DFL || action.sa_handler == SIG_IGN);
  }
  // The kernel lists a thread for a moment after it has been joined.
  for (int tries = 0; tries < 5000 && thread_count() > threads_before; ++tries)
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  EXPECT_LE(thread_count(), threads_before);
}

TEST(Engine, DeadlinesRaceWithCompletionAndCancellation) {
  std::atomic<int> ended = 0;
  run_task(SchedulerKind::threads, [&] {
    return parallel(Policy::fail_fast, [&](Scope& outer) -> Async<Unit> {
      for (i64 round = 0; round < 2000; ++round) {
        outer.start(task([&ended, round]() -> Async<Unit> {
                      auto call = within({round % 50 * 1000},
                                         parallel(Policy::fail_fast, [round](Scope& scope) -> Async<Unit> {
                                           Task<i64> first = scope.spawn(answer(1, {round % 7 * 5000}), here);
                                           scope.start(fibonacci(4), here);
                                           if (round % 3 == 0) first.cancel();
                                           co_await std::move(first).join(here);
                                           co_return Done{};
                                         }));
                      const Done done = co_await call.at(here);
                      EXPECT_TRUE(done.is_ok() || done.error.is<errors::TimedOut>()) << ending(done);
                      ++ended;
                      co_return Done{};
                    }),
                    here);
      }
      co_return Done{};
    });
  });
  EXPECT_EQ(ended, 2000);
}

TEST(Fairness, BlockingNowAndThenDoesNotProlongATurn) {
  bool yielded = false;
  const auto body = [&]() -> Async<Unit> {
    for (int step = 0; step < 100'000 && !yielded; ++step) {
      {
        const Blocking blocking;
      }
      Wait wait;
      yielded = wait.begin() && wait.proceed();
    }
    if (yielded) co_await std::suspend_always{};
    co_return Done{};
  };
  EXPECT_TRUE(run_for_result({.kind = SchedulerKind::threads, .workers = 1}, body).is_ok());
  EXPECT_TRUE(yielded);
}

TEST(Fairness, ADueTimerIsSeenAtTheFirstYieldAfterATick) {
  std::atomic<int> woken = 0;
  int long_turns = 0;
  const auto sleeper = [&]() -> Async<Unit> {
    CHECK(sleep(ms(20), here));
    ++woken;
    co_return Done{};
  };
  const auto body = [&](Scope& scope) -> Async<Unit> {
    scope.start(task(sleeper), here);
    for (int turn = 0; turn < 17; ++turn) CHECK(yield(here));
    for (; woken == 0; ++long_turns) {
      // Past the deadline and a tick, however slow the machine is.
      std::this_thread::sleep_for(std::chrono::milliseconds(50));
      CHECK(yield(here));
    }
    co_return Done{};
  };
  EXPECT_TRUE(run_for_result({.kind = SchedulerKind::single}, [&] {
                return parallel(Policy::fail_fast, body);
              }).is_ok());
  EXPECT_LE(long_turns, 1);
}

} // namespace
} // namespace collet::detail::testing_tasks
