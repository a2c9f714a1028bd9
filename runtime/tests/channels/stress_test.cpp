// Many senders and receivers, every kind of operation, and cancellation, timeouts and closing at random.
// Every value must meet exactly one fate, and it must be the one that its sender was told of.
#include "collet/detail/channels.hpp"
#include "support/concurrently.hpp"

#include <atomic>
#include <random>

namespace collet::detail {
namespace {

constexpr usize senders = 6;
constexpr usize receivers = 5;
constexpr usize values_per_sender = 400;

struct History {
  std::atomic<int> accepted{0};
  std::atomic<int> returned{0};
  std::atomic<int> received{0};
  std::atomic<int> drops{0};
};

struct Token {
  History* history = nullptr;

  Token() = default;
  explicit Token(History& own) : history(&own) {}
  Token(Token&& other) noexcept : history(std::exchange(other.history, nullptr)) {}
  Token& operator=(Token&& other) noexcept {
    std::swap(history, other.history);
    return *this;
  }
  ~Token() {
    if (history != nullptr) ++history->drops;
  }
};

Async<Unit> send_one(const Sender<Token>& sender, History& history, unsigned way) {
  Result<Unit> sent;
  if (way == 0) {
    sent = sender.try_send(Token(history));
  } else if (way == 1) {
    auto send = sender.send_arm(Token(history));
    auto give_up = sleep_arm({20'000});
    const Result<usize> arm = co_await select(test_site, false, send, give_up);
    if (!arm.is_ok() || arm.value != 0) {
      ++send.value.history->returned;
      co_return Result<Unit>{};
    }
    sent = send.take();
  } else {
    sent = co_await sender.send(Token(history), test_site);
  }
  if (sent.is_ok()) ++history.accepted;
  if (!sent.is_ok()) ++sent.error.as<errors::Unsent<Token>>().value.history->returned;
  co_return Result<Unit>{};
}

struct Reception {
  const History* latest_from[senders] = {};
  const History* first;
  bool closed = false;

  void note(const Result<Token>& result) {
    closed = result.error.is<errors::Closed>();
    if (!result.is_ok()) return;
    History* history = result.value.history;
    ++history->received;
    const History*& latest = latest_from[(history - first) / values_per_sender];
    EXPECT_TRUE(latest == nullptr || latest < history) << "out of order";
    latest = history;
  }
};

Async<Unit> receive_one(const Receiver<Token>& receiver, Reception& reception, unsigned way) {
  if (way == 0) {
    reception.note(receiver.try_recv());
  } else if (way == 1) {
    auto first = receiver.recv_arm();
    auto second = receiver.recv_arm();
    const Result<usize> arm = co_await select(test_site, false, first, second);
    if (arm.is_ok()) reception.note(arm.value == 0 ? first.take() : second.take());
    EXPECT_TRUE(first.value.history == nullptr && second.value.history == nullptr);
  } else {
    const Result<Token> received = co_await receiver.recv(test_site);
    reception.note(received);
  }
  co_return Result<Unit>{};
}

Async<Unit> disturb(Async<Unit> operation, std::minstd_rand& random) {
  const auto disturbance = random() % 4;
  if (disturbance == 0) {
    co_await cancel_after(std::move(operation), yields(random() % 4));
  } else if (disturbance == 1) {
    Timeout timeout({static_cast<i64>(random() % 20'000)}, test_site);
    co_await operation.at(test_site);
    Exit exit;
    timeout.close(exit);
  } else {
    co_await operation.at(test_site);
  }
  co_return Result<Unit>{};
}

Async<Unit> run_sender(SharedSender<Token> sender, History* histories, unsigned seed) {
  std::minstd_rand random(seed);
  for (usize index = 0; index < values_per_sender; ++index)
    co_await disturb(send_one(sender, histories[index], random() % 5), random);
  co_return Result<Unit>{};
}

Async<Unit> run_receiver(SharedReceiver<Token> receiver, const History* first, usize attempts,
                         unsigned seed) {
  std::minstd_rand random(seed);
  Reception reception{{}, first};
  for (; attempts != 0 && !reception.closed; --attempts)
    co_await disturb(receive_one(receiver, reception, random() % 5), random);
  co_return Result<Unit>{};
}

void stress(SchedulerKind kind, usize capacity, bool receivers_quit, unsigned seed) {
  std::vector<History> histories(senders * values_per_sender);
  run_task(kind, [&] {
    auto [only_sender, only_receiver] = Channel<Token>::buffered(capacity);
    const SharedSender<Token> sender(std::move(only_sender));
    const SharedReceiver<Token> receiver(std::move(only_receiver));
    std::vector<Async<Unit>> calls;
    for (usize index = 0; index < senders; ++index)
      calls.push_back(run_sender(sender.clone(), &histories[index * values_per_sender], seed * 100 + index));
    for (usize index = 0; index < receivers; ++index)
      calls.push_back(run_receiver(receiver.clone(), histories.data(), receivers_quit ? 150 : SIZE_MAX,
                                   seed * 100 + senders + index));
    return concurrently(std::move(calls));
  });

  usize received = 0;
  usize returned = 0;
  for (const History& history : histories) {
    // A task that is cancelled before it starts makes no value.
    ASSERT_EQ(history.drops, history.accepted + history.returned);
    ASSERT_LE(history.drops, 1);
    ASSERT_LE(history.received, history.accepted);
    ASSERT_TRUE(receivers_quit || history.received == history.accepted);
    received += history.received;
    returned += history.returned;
  }
  EXPECT_GT(received, 0U);
  EXPECT_TRUE(returned != 0 || capacity == unbounded_capacity);
}

TEST(ChannelStress, EveryValueIsAccountedFor) {
  unsigned seed = 0;
  for (const SchedulerKind kind : {SchedulerKind::sim, SchedulerKind::threads, SchedulerKind::threads})
    for (const usize capacity : {usize{0}, usize{1}, usize{2}, usize{7}, usize{64}, unbounded_capacity})
      for (const bool receivers_quit : {false, true}) {
        SCOPED_TRACE(testing::Message() << "capacity " << capacity << ", seed " << ++seed);
        stress(kind, capacity, receivers_quit, seed);
      }
}

} // namespace
} // namespace collet::detail
