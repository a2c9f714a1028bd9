// The smallest concurrent parts, each in every order up to a bound. Each scenario also runs on atomics with
// a planted bug, which it must catch.
#include "interleavings/expect.hpp"
#include "jobs/job.hpp"
#include "scheduler/biased_lock.hpp"
#include "scheduler/doorbell.hpp"
#include "scheduler/run_queue.hpp"

#include <array>

namespace collet::interleavings {
namespace {

using namespace detail;

/// The planted bug: each read-modify-write is a read and then a write.
struct TornAtomics : HardwareAtomics {
  template <class T> struct Cell : AtomicCell<T> {
    using AtomicCell<T>::AtomicCell;

    T exchange(T value, Order) {
      return change([value](T) { return value; });
    }
    T fetch_or(T bits, Order) {
      return change([bits](T old) { return old | bits; });
    }
    bool compare_exchange(T& expected, T desired) {
      const T seen = change([&](T old) { return old == expected ? desired : old; });
      return std::exchange(expected, seen) == seen;
    }

    template <class Change> T change(Change changed) {
      const T old = this->load(Order::acquire);
      if (changed(old) != old) this->store(changed(old), Order::release);
      return old;
    }
  };

  static void wait(Cell<u32>& word, u32 expected, i64 timeout) {
    HardwareFutex::wait(word, expected, timeout);
  }
  static void wake(Cell<u32>& word) { HardwareFutex::wake(word); }
};

template <class Atomics> struct Unbiased : BasicSpinLock<Atomics> {
  template <class Action> auto exclusively(Action action) {
    const Locked guard(*this);
    return action();
  }
};

/// It favours whoever takes it twice in a row.
struct QuicklyBiased : BiasedLock {
  QuicklyBiased() : BiasedLock(0) {}
};

/// Runs `body` with a badge of its own, which a run that is cut short does not take with it.
template <class Body> auto with_badge(Badge& badge, Body body) {
  return [&badge, body] {
    own_badge = &badge;
    body();
  };
}

template <class Lock> void owner_against_thieves() {
  using Queue = BasicRunQueue<Job, Lock>;
  std::array<Badge, 3> badges;
  std::array<Job, 3> jobs;
  std::array<int, 3> runs{};
  Queue own(0);
  Queue first_thief(1);
  Queue second_thief(2);
  const auto run = [&](const Job* job) {
    if (job != nullptr) ++runs.at(job - jobs.data());
    return job != nullptr;
  };
  with_badge(badges[0], [&] {
    own.push(jobs[0]);
    own.push(jobs[1]);
  })();
  own_badge = &no_badge;
  together({with_badge(badges[0],
                       [&] {
                         if (own.remove(jobs[1])) run(&jobs[1]);
                         run(own.rotate(jobs[2]));
                       }),
            with_badge(badges[1], [&] { own.move_to(first_thief, 2); }),
            with_badge(badges[2], [&] { first_thief.move_to(second_thief, 1); })});
  for (Queue* queue : {&own, &first_thief, &second_thief}) {
    for (usize left = jobs.size(); left != 0 && run(queue->pop());) --left;
    require(queue->size() == 0 && queue->is_surely_empty(), "a queue's size is wrong");
  }
  require(runs == std::array{1, 1, 1}, "a task was lost, or ran twice");
}

TEST(RunQueue, RunsEachTaskOnce) { expect_sound(explore_all(2, owner_against_thieves<BiasedLock>)); }
TEST(RunQueue, RunsEachTaskOnceAsItsFavourIsRevoked) {
  expect_sound(explore_all(2, owner_against_thieves<QuicklyBiased>));
}
TEST(RunQueue, PlantedBugIsCaught) {
  EXPECT_NE(explore_all(2, owner_against_thieves<Unbiased<TornAtomics>>).problem, "");
}

template <class Futex> void rings_against_sleep() {
  BasicDoorbell<Futex> doorbell;
  together({[&] {
              for (u32 news = 0; news != 3;) news |= doorbell.wait(forever);
            },
            [&] { doorbell.ring(1); }, [&] { doorbell.ring(2); }});
}

TEST(Doorbell, LosesNoRing) { expect_sound(explore_all(3, rings_against_sleep<HardwareFutex>)); }
TEST(Doorbell, PlantedBugIsCaught) {
  EXPECT_EQ(explore_all(3, rings_against_sleep<TornAtomics>).problem, "every thread is blocked");
}

template <class Atomics, bool shielded> void wake_against_cancel() {
  constexpr u32 choice = 5;
  BasicWaitState<Atomics> state;
  state.open_wait();
  int resumptions = 0;
  u32 decision = 0;
  bool was_claimed = false;
  bool was_delivered = false;
  const auto resume = [&] {
    ++resumptions;
    decision = state.decision();
    require(was_delivered || decision != choice, "the task resumed before its value was there");
  };
  together({[&] {
              if (!state.park(shielded)) resume();
            },
            [&] {
              was_claimed = state.claim(choice);
              was_delivered = was_claimed;
              if (was_claimed && state.wake()) resume();
            },
            [&] {
              if (state.interrupt()) resume();
              if (state.pin() && state.unpin()) resume();
            }});
  require(resumptions == 1, "the task did not resume exactly once");
  require(decision == (was_claimed ? choice : Wait::cancelled), "the wait was both served and cancelled");
  require(was_claimed || !shielded, "a shielded wait was cancelled");
  require(state.is_interrupted(), "the cancellation was forgotten");
}

/// A channel's way: the task parks, and the source claims, under one lock.
template <bool shielded> void park_under_a_source_against_cancel() {
  WaitState state;
  SpinLock source;
  bool is_listed = false;
  bool was_claimed = false;
  int resumptions = 0;
  together({[&] {
              const Locked guard(source);
              is_listed = true;
              if (!state.open_and_park(shielded)) ++resumptions;
            },
            [&] {
              for (bool has_looked = false; !has_looked; give_way()) {
                const Locked guard(source);
                has_looked = is_listed;
                was_claimed = is_listed && state.claim(0);
              }
              if (was_claimed && state.wake()) ++resumptions;
            },
            [&] {
              if (state.interrupt()) ++resumptions;
            }});
  require(resumptions == 1, "the task did not resume exactly once");
  require(state.decision() == (was_claimed ? 0 : Wait::cancelled), "the wait was both served and cancelled");
  require(was_claimed || !shielded, "a shielded wait was cancelled");
  require(state.is_interrupted(), "the cancellation was forgotten");
}

TEST(WaitState, ResumesOnceWhenItParksAsItOpens) {
  expect_sound(explore_all(3, park_under_a_source_against_cancel<false>));
  expect_sound(explore_all(3, park_under_a_source_against_cancel<true>));
}
TEST(WaitState, ResumesOnce) { expect_sound(explore_all(3, wake_against_cancel<HardwareAtomics, false>)); }
TEST(WaitState, ResumesOnceUnderAShield) {
  expect_sound(explore_all(3, wake_against_cancel<HardwareAtomics, true>));
}
TEST(WaitState, PlantedBugIsCaught) {
  EXPECT_NE(explore_all(3, wake_against_cancel<TornAtomics, false>).problem, "");
}

} // namespace
} // namespace collet::interleavings
