// Whole runtimes with several workers, through the interface that generated code uses. A wakeup that is lost
// anywhere, in stealing, parking, a scope or a channel, leaves every thread blocked.
#include "collet/detail/channels.hpp"
#include "interleavings/expect.hpp"
#include "tasks/support.hpp"

namespace collet::interleavings {
namespace {

using namespace detail;
using namespace testing_tasks;

constexpr unsigned long runs = 300;
constexpr Settings three_workers{.kind = SchedulerKind::threads, .workers = 3, .job_slots = 1};

/// Keeps its worker until `count` tasks have arrived, so each of them needs a worker of its own.
Async<Unit> meet(AtomicCell<int>& arrived, int count) {
  arrived.fetch_add(1, Order::acquire_release);
  while (arrived.load(Order::acquire) % count != 0) give_way();
  co_return Done{};
}

Async<i64> sum_of_tree(int depth) {
  if (depth == 0) co_return Result<i64>::ok(1);
  i64 sum = 0;
  const auto halves = [&](Scope& scope) -> Async<Unit> {
    std::array futures{scope.call(sum_of_tree(depth - 1), here), scope.call(sum_of_tree(depth - 1), here)};
    for (Future<i64>& future : futures) {
      const Result<i64> half = co_await scope.value(future, here);
      sum += half.value;
    }
    co_return Done{};
  };
  CHECK(parallel(Policy::fail_fast, halves).at(here));
  co_return Result<i64>::ok(sum);
}

TEST(Engine, JoinsAgainstStealing) {
  expect_sound(explore_randomly(runs, [] {
    const Result<i64> sum = run_for_result(three_workers, [] { return sum_of_tree(3); });
    require(sum.is_ok() && sum.value == 8, "a task's value was lost");
  }));
}

TEST(Engine, WakesAWorkerForEachQueuedTask) {
  expect_sound(explore_randomly(runs, [] {
    Engine engine(three_workers);
    // After each round the workers are on their way to sleep.
    for (int round = 0; round < 3; ++round) {
      AtomicCell<int> arrived;
      const auto both = [&](Scope& scope) {
        scope.start(meet(arrived, 2), here);
        return meet(arrived, 2);
      };
      require(engine.start(parallel(Policy::fail_fast, both)).wait().is_ok(), "the scope failed");
    }
  }));
}

TEST(Engine, LosesNoTaskFromOutsideWhileItParks) {
  expect_sound(explore_randomly(runs, [] {
    Engine engine({.kind = SchedulerKind::threads, .workers = 2, .job_slots = 1});
    const auto host = [&] {
      for (i64 call = 0; call < 4; ++call)
        require(engine.start(answer(call, {call % 2 * 30'000})).wait().value == call, "a call was lost");
    };
    together({host, host});
  }));
}

Async<Unit> wait_for_ever() {
  auto ends = Channel<i64>::rendezvous();
  const Result<i64> received = co_await ends.item1.recv(here);
  require(received.error.is<errors::Cancelled>(), "a wait without a source ended");
  co_return Done{};
}

TEST(Engine, CancellationReachesTasksAsTheyStartAndPark) {
  expect_sound(explore_randomly(runs, [] {
    Engine engine(three_workers);
    const RootTask<Unit> root = engine.start(parallel(Policy::fail_fast, [](Scope& scope) {
      for (int child = 0; child < 3; ++child) scope.start(wait_for_ever(), here);
      return wait_for_ever();
    }));
    // Long enough, in some runs, for all of them to park.
    for (int look = 0; look < 200; ++look) step();
    root.cancel();
    require(root.wait().error.is_unwind(), "the root was not cancelled");
  }));
}

/// Sums of distinct powers of two, so that they are equal only if the same values went in and came out.
struct Ledger {
  i64 sent = 0;
  i64 received = 0;
};

Async<Unit> send_each(const Sender<i64>& sender, i64 first, Ledger& ledger) {
  for (i64 value = first; value < first * 8; value *= 2) {
    const Done sent = co_await sender.send(value, here);
    if (sent.is_ok()) ledger.sent += value;
  }
  co_return Done{};
}

Async<Unit> receive_some(const Receiver<i64>& receiver, int count, bool selects, Ledger& ledger) {
  for (Result<i64> received; count != 0 && received.is_ok(); --count) {
    if (selects) {
      auto arm = receiver.recv_arm();
      CHECK(select(here, false, arm));
      received = arm.take();
    } else {
      received = co_await receiver.recv(here);
    }
    if (received.is_ok()) ledger.received += received.value;
  }
  co_return Done{};
}

/// Waits for another task that does the same, and then runs `call`. Short tasks would else share one worker.
Async<Unit> apart(AtomicCell<int>& arrived, Async<Unit> call) {
  CHECK(meet(arrived, 2).at(here));
  CHECK(call.at(here));
  co_return Done{};
}

/// Two senders and two receivers, which the host may cancel somewhere on the way.
void traffic(usize capacity, bool cancels) {
  auto ends = Channel<i64>::buffered(capacity);
  Ledger ledger;
  AtomicCell<int> arrived;
  Engine engine(three_workers);
  const RootTask<Unit> root = engine.start(parallel(Policy::fail_fast, [&](Scope& scope) {
    scope.start(apart(arrived, receive_some(ends.item1, 3, false, ledger)), here);
    scope.start(receive_some(ends.item1, 3, true, ledger), here);
    scope.start(send_each(ends.item0, 8, ledger), here);
    return apart(arrived, send_each(ends.item0, 1, ledger));
  }));
  if (cancels) {
    while (arrived.load(Order::acquire) != 2) give_way();
    for (int look = 0; look < 100; ++look) step();
    root.cancel();
  }
  const Done done = root.wait();
  for (Result<i64> left = ends.item1.try_recv(); left.is_ok(); left = ends.item1.try_recv())
    ledger.received += left.value;
  require(ledger.sent == ledger.received, "a value was lost, or came twice");
  require(cancels || (done.is_ok() && ledger.sent == 63), "not all was sent");
}

TEST(Channel, DeliversEachValueOnce) {
  for (const usize capacity : {0, 1, 2})
    expect_sound(explore_randomly(runs, [=] { traffic(capacity, false); }));
}

TEST(Channel, LosesNoValueToACancellation) {
  for (const usize capacity : {0, 1}) expect_sound(explore_randomly(runs, [=] { traffic(capacity, true); }));
}

Async<Unit> send_and_close(Sender<i64> sender, Ledger& ledger) {
  CHECK(send_each(sender, 1, ledger).at(here));
  co_return Done{};
}

TEST(Channel, ClosingWakesAReceiverAfterTheLastValue) {
  expect_sound(explore_randomly(runs, [] {
    auto ends = Channel<i64>::unbounded();
    Ledger ledger;
    AtomicCell<int> arrived;
    const auto both = [&](Scope& scope) {
      scope.start(apart(arrived, send_and_close(std::move(ends.item0), ledger)), here);
      return apart(arrived, receive_some(ends.item1, 4, false, ledger));
    };
    const Done done = run_for_result(three_workers, [&] { return parallel(Policy::fail_fast, both); });
    require(done.is_ok() && ledger.received == 7, "the channel closed before it was drained");
  }));
}

/// The planted bug: it looks at the flag before it opens its wait, and not again.
struct CarelessFlag {
  AtomicCell<bool> is_set;
  AtomicCell<bool> has_sleeper;
  Waker sleeper;
  Wait wait;

  static bool await_ready() noexcept { return false; }
  bool await_suspend(std::coroutine_handle<>) noexcept {
    if (is_set.load(Order::sequential)) return false;
    sleeper = wait.open("flag", here);
    has_sleeper.store(true, Order::sequential);
    return wait.park();
  }
  void await_resume() noexcept { wait.end(); }

  Async<Unit> await() {
    co_await *this;
    co_return Done{};
  }
  Async<Unit> set() {
    is_set.store(true, Order::sequential);
    if (has_sleeper.load(Order::sequential) && sleeper.claim()) sleeper.wake();
    co_return Done{};
  }
};

TEST(Engine, PlantedBugIsCaught) {
  const Finding finding = explore_randomly(runs, [] {
    CarelessFlag flag;
    AtomicCell<int> arrived;
    static_cast<void>(run_for_result(three_workers, [&] {
      return parallel(Policy::fail_fast, [&](Scope& scope) {
        scope.start(apart(arrived, flag.set()), here);
        return apart(arrived, flag.await());
      });
    }));
  });
  EXPECT_EQ(finding.problem, "every thread is blocked");
}

} // namespace
} // namespace collet::interleavings
