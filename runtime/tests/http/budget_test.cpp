#include "http/server/budget.hpp"
#include "io/support.hpp"

namespace collet::detail::http {
namespace {

constexpr Instant no_deadline{INT64_MAX};

/// Grows in steps up to 40, as a chunked upload does.
Async<Unit> grow_in_steps(Budget& budget, std::atomic<usize>& total, std::atomic<usize>& ended) {
  Budget::Share share(budget);
  for (usize bytes = 10; bytes <= 40; bytes += 10) {
    const Result<bool> granted = co_await share.grow(bytes, no_deadline);
    EXPECT_TRUE(granted.value);
    EXPECT_LE(total += 10, budget.capacity() + 40);
    co_await yields(1);
  }
  total -= 40;
  ++ended;
  co_return Result<Unit>{};
}

TEST(Budget, HoldersThatAllWantMoreDoNotDeadlock) {
  on_each_scheduler([]() -> Async<Unit> {
    Budget budget(100);
    std::atomic<usize> total{0};
    std::atomic<usize> ended{0};
    std::vector<Async<Unit>> calls;
    for (int count = 0; count < 200; ++count) calls.push_back(grow_in_steps(budget, total, ended));
    co_await concurrently(std::move(calls));
    EXPECT_EQ(ended, 200U);
    EXPECT_FALSE(budget.is_scarce());
    co_return Result<Unit>{};
  });
}

TEST(Budget, AWaiterThatGivesUpLeavesNoTrace) {
  on_each_scheduler([]() -> Async<Unit> {
    Budget budget(100);
    Budget::Share holder(budget);
    Budget::Share waiter(budget);
    holder.take(60);
    const Result<bool> in_time = co_await waiter.grow(50, deadline_after({1'000'000}));
    const Result<bool> finished = co_await cancel_after(waiter.grow(50, no_deadline), yields(3));
    EXPECT_FALSE(in_time.value || finished.value || budget.is_scarce());
    holder.release();
    const Result<bool> alone = co_await waiter.grow(500, no_deadline);
    EXPECT_TRUE(alone.value && budget.is_scarce());
    co_return Result<Unit>{};
  });
}

} // namespace
} // namespace collet::detail::http
