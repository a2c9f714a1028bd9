#include "scheduler/biased_lock.hpp"

#include <gtest/gtest.h>
#include <thread>

namespace collet::detail {
namespace {

struct Guarded {
  BiasedLock lock;
  volatile u64 count = 0;

  void add_one() {
    const Locked guard(lock);
    const u64 seen = count;
    // Some time inside, for a revoker to arrive in.
    for (int step = 0; step < 20; ++step) count = count + 1;
    count = seen + 1;
  }
};

TEST(BiasedLock, ExcludesWhileItsFavourIsRevoked) {
  for (int round = 0; round < 100; ++round) {
    Guarded guarded;
    std::atomic<bool> favoured{false};
    std::atomic<bool> stop{false};
    u64 by_favourite = 0;
    std::thread favourite([&] {
      const BadgeLoan badge;
      for (; !stop; ++by_favourite) {
        guarded.add_one();
        if (by_favourite != 2000) continue;
        favoured = true;
        favoured.notify_one();
      }
    });
    favoured.wait(false);
    for (int count = 0; count < 100; ++count) guarded.add_one();
    stop = true;
    favourite.join();
    ASSERT_EQ(u64{guarded.count}, by_favourite + 100);
  }
}

TEST(BiasedLock, ARevokerWaitsForAFavouriteThatHoldsTwoLocks) {
  const BadgeLoan badge;
  Guarded first;
  Guarded second;
  for (int count = 0; count < 2000; ++count) {
    first.add_one();
    second.add_one();
  }
  if (!first.lock.favours_this_thread()) GTEST_SKIP() << "no membarrier";
  first.lock.lock();
  second.lock.lock();
  std::thread revoker([&] { first.add_one(); });
  std::thread ordinary([&] { second.add_one(); });
  while (first.lock.favours_this_thread()) std::this_thread::yield();
  for (int count = 0; count < 100; ++count) std::this_thread::yield();
  EXPECT_EQ(first.count + second.count, 4000U);
  first.lock.unlock();
  second.lock.unlock();
  revoker.join();
  ordinary.join();
  EXPECT_EQ(first.count + second.count, 4002U);
}

} // namespace
} // namespace collet::detail
