// What an idle worker concludes from times that the tests make up.
#include "scheduler/busy_clock.hpp"
#include "scheduler/steal_policy.hpp"

#include <gtest/gtest.h>

namespace collet::detail {
namespace {

/// Steals all that it may at `now`, and gives the time when that has run out.
i64 run_loot(StealPolicy& thief, i64 now, i64 own_work, i64 overhead) {
  const usize tasks = thief.appetite();
  thief.note_theft(tasks, now);
  while (thief.wants_timing()) thief.note_turn(own_work);
  now += static_cast<i64>(tasks) * (own_work + overhead);
  thief.note_idle(now);
  return now;
}

TEST(StealPolicy, TakesMoreWhileTasksOutweighTheirMove) {
  StealPolicy thief;
  i64 now = second;
  for (const usize expected : {16, 32, 64, 128, 256, 256}) {
    now = run_loot(thief, now, microsecond, 300);
    EXPECT_EQ(thief.appetite(), expected);
    EXPECT_TRUE(thief.may_steal(now));
  }
  now = run_loot(thief, now, 30, 300);
  EXPECT_EQ(thief.appetite(), StealPolicy::least_stolen);
  EXPECT_FALSE(thief.may_steal(now));
}

TEST(StealPolicy, IsNotFooledByContentionButAlwaysComesBack) {
  StealPolicy thief;
  i64 now = second;
  for (int round = 0; round < 20; ++round) now = run_loot(thief, now, 600, 2 * microsecond);
  EXPECT_FALSE(thief.may_steal(now + 3 * millisecond));
  EXPECT_TRUE(thief.may_steal(now + 4 * millisecond));
}

TEST(StealPolicy, ValuesAShortTaskThatStartsManyMore) {
  StealPolicy thief;
  EXPECT_TRUE(thief.may_steal(run_loot(thief, second, 50, millisecond)));
  EXPECT_GT(thief.appetite(), StealPolicy::least_stolen);
}

TEST(BusyClock, CountsAStretchThatHasNotEnded) {
  BusyClock clock;
  clock.start(0);
  EXPECT_EQ(clock.read(5), 5);
  clock.stop(10);
  EXPECT_EQ(clock.read(50), 10);
  clock.start(100);
  EXPECT_EQ(clock.read(107), 17);
}

TEST(LoadEstimate, IsLightOnlyIfOneWorkerHasTimeToSpare) {
  LoadEstimate load;
  load.update(10 * millisecond, 7 * millisecond);
  EXPECT_TRUE(load.is_light());
  EXPECT_FALSE(load.is_stale(11 * millisecond));
  EXPECT_TRUE(load.is_stale(20 * millisecond));
  load.update(20 * millisecond, 17 * millisecond);
  EXPECT_FALSE(load.is_light());
}

} // namespace
} // namespace collet::detail
