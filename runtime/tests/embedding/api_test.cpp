#include "collet/channel.hpp"
#include "collet/scope.hpp"

#include <gtest/gtest.h>

#include <atomic>
#include <latch>
#include <thread>

namespace {

using namespace std::chrono_literals;
using collet::Async;
using collet::Scope;

struct Boom {
  int id;
};

/// It has no default constructor, and cannot be copied.
struct Parcel {
  explicit Parcel(int weight) : weight(std::make_unique<int>(weight)) {}
  std::unique_ptr<int> weight;
};

class Api : public testing::TestWithParam<collet::Scheduler> {
protected:
  template <class T> T run(Async<T> call) { return collet::run(runtime, std::move(call)); }

  collet::Runtime runtime{{.scheduler = GetParam(), .workers = 2}};
};

Async<Parcel> wrap(int weight) {
  co_await collet::yield();
  co_return Parcel(weight);
}

Async<> explode(int id) {
  co_await collet::yield();
  throw Boom{id};
}

/// Says that it has started, then waits until it is cancelled.
Async<> hang(collet::Sender<int> started, std::atomic<int>& cancellations) {
  try {
    co_await started.send(0);
    co_await collet::sleep(1000h);
  } catch (const collet::Cancelled&) {
    ++cancellations;
    throw;
  }
}

template <class Call> int id_thrown_by(Call call) {
  try {
    call();
  } catch (const Boom& boom) {
    return boom.id;
  }
  return -1;
}

TEST_P(Api, ValuesAndExceptionsKeepTheirTypes) {
  EXPECT_EQ(*run(wrap(7)).weight, 7);
  EXPECT_EQ(id_thrown_by([&] { run(explode(3)); }), 3);
}

TEST_P(Api, AScopeWaitsForItsTasks) {
  std::atomic<int> ended = 0;
  const auto count = [&]() -> Async<> {
    co_await collet::yield();
    ++ended;
  };
  const int weight = run(collet::parallel([&](Scope& scope) -> Async<int> {
    for (int task = 0; task < 20; ++task) scope.start(count());
    collet::Task<Parcel> parcel = scope.spawn(wrap(5));
    const Parcel joined = co_await parcel.join();
    co_return *joined.weight;
  }));
  EXPECT_EQ(weight, 5);
  EXPECT_EQ(ended, 20);
}

TEST_P(Api, AFailureCancelsTheSiblingsAndLeavesTheScope) {
  std::atomic<int> cancellations = 0;
  const auto body = [&](Scope& scope) -> Async<> {
    auto [started, starts] = collet::channel<int>(1);
    scope.start(hang(started, cancellations));
    co_await starts.recv();
    scope.start(explode(9));
  };
  EXPECT_EQ(id_thrown_by([&] { run(collet::parallel(body)); }), 9);
  EXPECT_EQ(cancellations, 1);
}

TEST_P(Api, CollectGivesTheFirstFailureInSpawnOrder) {
  const auto body = [](Scope& scope) -> Async<> {
    for (const int id : {1, 2, 3}) scope.start(explode(id));
    co_return;
  };
  EXPECT_EQ(id_thrown_by([&] { run(collet::parallel(body, collet::Policy::collect)); }), 1);
}

TEST_P(Api, JoinHandlesAFailureAndReportsACancellation) {
  std::atomic<int> cancellations = 0;
  const auto body = [&](Scope& scope) -> Async<int> {
    auto [started, starts] = collet::channel<int>(1);
    collet::Task<> sleeper = scope.spawn(hang(started, cancellations));
    co_await starts.recv();
    sleeper.cancel();
    int seen = 0;
    try {
      co_await sleeper.join();
    } catch (const collet::Cancelled&) {
      seen += 10;
    }
    collet::Task<> failing = scope.spawn(explode(4));
    try {
      co_await failing.join();
    } catch (const Boom& boom) {
      seen += boom.id;
    }
    co_return seen;
  };
  EXPECT_EQ(run(collet::parallel(body)), 14);
}

TEST_P(Api, OnlyAPassedDeadlineTimesOut) {
  EXPECT_THROW(run(collet::with_timeout(1ms, collet::sleep(1000h))), collet::TimedOut);
  EXPECT_EQ(*run(collet::with_timeout(1000h, wrap(2))).weight, 2);
  EXPECT_EQ(id_thrown_by([&] { run(collet::with_timeout(1000h, explode(6))); }), 6);
}

TEST_P(Api, AChannelDeliversInOrderUntilItCloses) {
  const auto send_three = [](collet::Sender<Parcel> parcels) -> Async<> {
    for (const int weight : {1, 2, 3}) {
      Parcel parcel(weight);
      co_await parcels.send(std::move(parcel));
    }
  };
  const auto body = [&](Scope& scope) -> Async<int> {
    auto [sender, receiver] = collet::channel<Parcel>(0);
    scope.start(send_three(std::move(sender)));
    int digits = 0;
    while (const std::optional<Parcel> parcel = co_await receiver.recv())
      digits = digits * 10 + *parcel->weight;
    co_return digits;
  };
  EXPECT_EQ(run(collet::parallel(body)), 123);
}

TEST_P(Api, ASendWithoutReceiversFails) {
  auto [sender, receiver] = collet::channel<int>(collet::unbounded);
  EXPECT_TRUE(run(sender.send(1)));
  receiver.close();
  EXPECT_FALSE(run(sender.send(2)));
  EXPECT_THROW(static_cast<void>(receiver.recv()), std::logic_error);
}

TEST_P(Api, AStopRequestCancelsARun) {
  std::latch started(1);
  const auto wait = [&]() -> Async<> {
    auto [sender, receiver] = collet::channel<int>(0);
    started.count_down();
    co_await receiver.recv();
  };
  std::stop_source source;
  const std::jthread stopper([&] {
    started.wait();
    source.request_stop();
  });
  EXPECT_THROW(collet::run(runtime, wait(), source.get_token()), collet::Cancelled);
  EXPECT_THROW(collet::run(runtime, wrap(1), source.get_token()), collet::Cancelled);
}

TEST_P(Api, OnlyTheBodyMayUseItsScope) {
  const auto intrude = [](Scope& scope) -> Async<> {
    scope.start(collet::yield());
    co_return;
  };
  const auto share = [&](Scope& scope) -> Async<> {
    scope.start(intrude(scope));
    co_return;
  };
  EXPECT_THROW(run(collet::parallel(share)), std::logic_error);

  const auto leak = [](Scope& scope) -> Async<collet::Task<>> { co_return scope.spawn(collet::yield()); };
  collet::Task<> escaped = run(collet::parallel(leak));
  EXPECT_THROW(escaped.cancel(), std::logic_error);
}

INSTANTIATE_TEST_SUITE_P(Schedulers, Api,
                         testing::Values(collet::Scheduler::threads, collet::Scheduler::single,
                                         collet::Scheduler::sim));

} // namespace
