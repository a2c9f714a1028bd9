#include "collet/detail/channels.hpp"
#include "support/concurrently.hpp"

#include <algorithm>
#include <memory>

namespace collet::detail {
namespace {

constexpr SendErrors printed_errors = send_errors<i32, needs::show>();

Async<Unit> send_numbers(Sender<i64> sender, i64 count) {
  for (i64 number = 0; number < count; ++number) {
    const Result<Unit> sent = co_await sender.send(number, test_site);
    EXPECT_TRUE(sent.is_ok());
  }
  co_return Result<Unit>{};
}

Async<Unit> expect_numbers(Receiver<i64> receiver, i64 count) {
  for (i64 number = 0; number < count; ++number) {
    const Result<i64> received = co_await receiver.recv(test_site);
    EXPECT_EQ(received.value, number);
  }
  const Result<i64> last = co_await receiver.recv(test_site);
  EXPECT_TRUE(last.error.is<errors::Closed>());
  co_return Result<Unit>{};
}

TEST(Channel, DeliversInOrderAndThenCloses) {
  for (const SchedulerKind kind : {SchedulerKind::sim, SchedulerKind::single, SchedulerKind::threads})
    for (const usize capacity : {usize{0}, usize{1}, usize{3}, usize{100}, unbounded_capacity})
      run_task(kind, [&] {
        auto [sender, receiver] = Channel<i64>::buffered(capacity);
        return concurrently(send_numbers(std::move(sender), 1000), expect_numbers(std::move(receiver), 1000));
      });
}

TEST(Channel, HoldsExactlyItsCapacity) {
  for (const i32 capacity : {0, 1, 2, 3, 5, 64, 65}) {
    const auto [sender, receiver] = Channel<i32>::buffered(capacity, printed_errors);
    for (i32 round = 0; round < 3; ++round) {
      for (i32 number = 0; number < capacity; ++number) EXPECT_TRUE(sender.try_send(number).is_ok());
      EXPECT_EQ(shown(sender.try_send(-1)), "err { error: Full { value: -1 } }");
      for (i32 number = 0; number < capacity; ++number) EXPECT_EQ(receiver.try_recv().value, number);
      EXPECT_EQ(shown(receiver.try_recv()), "err { error: Empty }");
    }
  }
}

TEST(Channel, KeepsOrderWhenItGrowsAndShrinks) {
  const auto [sender, receiver] = Channel<String>::unbounded();
  const auto text = [](i32 number) { return format("a text that is not inline: {}", number); };
  i32 sent = 0;
  i32 received = 0;
  for (const i32 burst : {3, 10'000, 7, 10'000}) {
    for (i32 count = 0; count < burst; ++count) {
      EXPECT_TRUE(sender.try_send(text(sent++)).is_ok());
      if (count % 3 == 0) {
        ASSERT_EQ(receiver.try_recv().value, text(received++));
      }
    }
    while (received < sent) ASSERT_EQ(receiver.try_recv().value, text(received++));
    EXPECT_TRUE(receiver.try_recv().error.is<errors::Empty>());
  }
}

TEST(Channel, ASharedSideClosesWithItsLastClone) {
  auto [sender, receiver] = Channel<i32>::buffered(2, printed_errors);
  SharedSender<i32> first(std::move(sender));
  SharedSender<i32> second = first.clone();
  EXPECT_TRUE(first.try_send(1).is_ok());
  drop(first);
  EXPECT_EQ(receiver.try_recv().value, 1);
  EXPECT_TRUE(receiver.try_recv().error.is<errors::Empty>());
  EXPECT_TRUE(second.try_send(2).is_ok());
  close_end(std::move(second));
  EXPECT_EQ(receiver.try_recv().value, 2);
  EXPECT_TRUE(receiver.try_recv().error.is<errors::Closed>());
}

TEST(Channel, DropsUndeliveredValuesWhenTheReceiverCloses) {
  const auto counted = std::make_shared<int>();
  auto [sender, receiver] = Channel<std::shared_ptr<int>>::unbounded();
  for (int count = 0; count < 10; ++count) EXPECT_TRUE(sender.try_send(counted).is_ok());
  EXPECT_EQ(counted.use_count(), 11);
  drop(receiver);
  EXPECT_EQ(counted.use_count(), 1);
  const Result<Unit> refused = sender.try_send(counted);
  EXPECT_EQ(refused.error.as<errors::Unsent<std::shared_ptr<int>>>().value, counted);
}

struct Chained {
  Receiver<Chained> next;
  std::shared_ptr<int> counted;
};

TEST(Channel, DropsALongChainOfChannelsWithoutRecursion) {
  const auto counted = std::make_shared<int>();
  Receiver<Chained> chain;
  for (int count = 0; count < 200'000; ++count) {
    auto [sender, receiver] = Channel<Chained>::buffered(1);
    EXPECT_TRUE(sender.try_send({std::move(chain), counted}).is_ok());
    chain = std::move(receiver);
  }
  drop(chain);
  EXPECT_EQ(counted.use_count(), 1);
}

TEST(Channel, ReportsABufferThatCannotGrow) {
  static constexpr PayloadKind enormous{usize{1} << 63U, 1, nullptr, nullptr};
  ChannelCore* channel = open_channel(enormous, printed_errors, unbounded_capacity);
  const Sender<i32> sender(channel);
  const Receiver<i32> receiver(channel);
  EXPECT_EQ(shown(sender.try_send(7)), "err { error: OutOfMemory { value: 7 } }");
  EXPECT_TRUE(receiver.try_recv().error.is<errors::Empty>());
}

Async<Unit> send_and_show(const Sender<i32>& sender, i32 value, std::string& outcome) {
  const Result<Unit> sent = co_await sender.send(value, test_site);
  outcome = shown(sent);
  co_return Result<Unit>{};
}

Async<Unit> nap(i64 nanoseconds = 1'000'000) {
  co_await sleep({nanoseconds}, test_site);
  co_return Result<Unit>{};
}

TEST(Channel, ACancelledSendGivesTheValueBackAndLeavesNoTrace) {
  run_task(SchedulerKind::sim, []() -> Async<Unit> {
    const auto ends = Channel<i32>::rendezvous(printed_errors);
    std::string outcome;
    co_await cancel_after(send_and_show(ends.item0, 5, outcome), nap());
    EXPECT_EQ(outcome, "err { error: Cancelled { value: 5 } }");
    EXPECT_TRUE(ends.item1.try_recv().error.is<errors::Empty>());
    co_return Result<Unit>{};
  });
}

Async<Unit> close_later(Receiver<i32> receiver) {
  co_await nap();
  drop(receiver);
  co_return Result<Unit>{};
}

TEST(Channel, ClosingGivesWaitingSendersTheirValues) {
  run_task(SchedulerKind::sim, []() -> Async<Unit> {
    auto ends = Channel<i32>::rendezvous(printed_errors);
    std::string first;
    std::string second;
    co_await concurrently(send_and_show(ends.item0, 1, first), send_and_show(ends.item0, 2, second),
                          close_later(std::move(ends.item1)));
    EXPECT_EQ(first, "err { error: Closed { value: 1 } }");
    EXPECT_EQ(second, "err { error: Closed { value: 2 } }");
    co_return Result<Unit>{};
  });
}

Async<Unit> shuttle_until_cancelled(const Tuple<Sender<i32>, Receiver<i32>>& ends, bool& noticed) {
  while (!noticed) {
    EXPECT_TRUE(ends.item0.try_send(1).is_ok());
    const Result<i32> received = co_await ends.item1.recv(test_site);
    noticed = received.error.is<errors::Cancelled>();
  }
  co_return Result<Unit>{};
}

// With one thread, the canceller runs only if the receiver yields.
TEST(Channel, AnAlwaysReadyReceiveYieldsAndNoticesCancellation) {
  run_task(SchedulerKind::single, []() -> Async<Unit> {
    const auto ends = Channel<i32>::buffered(1, printed_errors);
    bool noticed = false;
    co_await cancel_after(shuttle_until_cancelled(ends, noticed), yields(3));
    EXPECT_TRUE(noticed);
    EXPECT_EQ(shown(ends.item1.try_recv()), "ok { value: 1 }");
    co_return Result<Unit>{};
  });
}

Async<Unit> expect_fair_choice() {
  const auto ready = Channel<i32>::unbounded(printed_errors);
  const auto silent = Channel<i32>::unbounded(printed_errors);
  int chosen[4] = {};
  for (int round = 0; round < 3000; ++round) {
    auto first = ready.item0.send_arm(0);
    auto never = silent.item1.recv_arm();
    auto second = ready.item0.send_arm(2);
    auto third = sleep_arm({0});
    const Result<usize> arm = co_await select(test_site, false, first, never, second, third);
    ++chosen[arm.value];
    const Result<i32> delivered = ready.item1.try_recv();
    EXPECT_EQ(delivered.is_ok() ? delivered.value : 3, static_cast<i32>(arm.value));
  }
  EXPECT_EQ(chosen[1], 0);
  EXPECT_GT(std::min({chosen[0], chosen[2], chosen[3]}), 800);
  co_return Result<Unit>{};
}

TEST(Select, DoesExactlyOneOperationAndIsFairAmongTheReady) {
  run_task(SchedulerKind::sim, expect_fair_choice);
  run_task(SchedulerKind::threads, expect_fair_choice);
}

TEST(Select, DoesNotMeetItselfAndWakesAtTheEarliestSleep) {
  run_task(SchedulerKind::sim, []() -> Async<Unit> {
    const auto ends = Channel<i32>::rendezvous(printed_errors);
    auto send = ends.item0.send_arm(1);
    auto receive = ends.item1.recv_arm();
    auto late = sleep_arm({2'000'000'000});
    auto early = sleep_arm({1'000'000'000});
    const Result<usize> otherwise = co_await select(test_site, true, send, receive, late, early);
    EXPECT_EQ(otherwise.value, 4U);
    const Result<usize> waited = co_await select(test_site, false, send, receive, late, early);
    EXPECT_EQ(waited.value, 3U);
    EXPECT_TRUE(ends.item1.try_recv().error.is<errors::Empty>());
    EXPECT_TRUE(ends.item0.try_send(2).error.is(printed_errors.full));
    co_return Result<Unit>{};
  });
}

Async<Unit> count_up(Mutex<Vec<i64>> list, Atomic counter) {
  for (int round = 0; round < 2000; ++round) {
    list.lock([&](Vec<i64>& numbers) { numbers.push(counter.add(1, test_site)); }, test_site);
    co_await yields(round % 100 == 0 ? 1 : 0);
  }
  co_return Result<Unit>{};
}

TEST(SharedState, AMutexExcludes) {
  const auto list = Mutex<Vec<i64>>::make({});
  const Atomic counter = Atomic::make(0);
  run_task(SchedulerKind::threads, [&] {
    return concurrently(count_up(list, counter), count_up(list, counter), count_up(list, counter));
  });
  EXPECT_EQ(counter.load(), 6000);
  EXPECT_TRUE(
      list.lock([](Vec<i64>& all) { return all.len() == 6000 && std::ranges::is_sorted(all); }, test_site));
}

TEST(SharedState, NestedLockingPanicsAndReleasesTheFirst) {
  const auto outer = Mutex<i32>::make(1);
  const auto inner = Mutex<i32>::make(2);
  const auto read = [](i32& value) { return value; };
  EXPECT_THROW(outer.lock([&](i32&) { return inner.lock(read, test_site); }, test_site), Panic);
  EXPECT_EQ(outer.lock(read, test_site) + inner.lock(read, test_site), 3);
}

TEST(SharedState, AtomicOperations) {
  const Atomic cell = Atomic::make(5);
  EXPECT_EQ(cell.max(3), 5);
  EXPECT_EQ(cell.max(9), 9);
  EXPECT_FALSE(cell.compare_exchange(5, 1));
  EXPECT_TRUE(cell.compare_exchange(9, INT64_MAX));
  EXPECT_THROW(cell.add(1, test_site), Panic);
  EXPECT_EQ(Atomic(cell).load(), INT64_MAX);
  EXPECT_FALSE(equal(cell, Atomic::make(INT64_MAX)));
}

} // namespace
} // namespace collet::detail
