// What makes `sim` repeatable: its choices, its clock and its random numbers.
#pragma once

#include "collet/detail/scheduler/settings.hpp"
#include "jobs/job.hpp"

#include <random>
#include <span>
#include <vector>

namespace collet::detail {

/// Every choice that `sim` makes. Each operation that can block is followed by a choice of the next task.
class Chooser {
public:
  virtual ~Chooser() = default;

  /// A position in `ready`, which is not empty.
  virtual usize next_task(std::span<Job* const> ready) = 0;
  /// Which of `count` arms a `select` looks at first.
  virtual usize first_arm(usize count) = 0;
  /// Of timers with equal deadlines, the one with the lowest rank expires first.
  virtual u64 timer_rank() = 0;

  // A chooser may cancel tasks in these two, since no lock is held.

  /// The running task is about to look at its cancellation.
  virtual void on_operation(Job&) {}
  /// The task that was chosen last, if it was still running, has yielded, blocked or ended.
  virtual void on_turn_end(bool /*yielded*/) {}
};

class SeededChooser final : public Chooser {
public:
  explicit SeededChooser(u64 seed) : generator_(seed) {}

  usize next_task(std::span<Job* const> ready) override {
    return ready.size() == 1 ? 0 : first_arm(ready.size());
  }
  usize first_arm(usize count) override { return generator_() % count; }
  u64 timer_rank() override { return generator_(); }

private:
  std::mt19937_64 generator_;
};

/// Only the one worker uses it.
class Simulation {
public:
  explicit Simulation(const Settings& settings)
      : seeded_(settings.seed), chooser_(settings.chooser != nullptr ? *settings.chooser : seeded_),
        numbers_(~settings.seed) {}

  Chooser& chooser() { return chooser_; }
  u64 random_bits() { return numbers_(); }

  void add_ready(Job& job) { ready_.push_back(&job); }
  Job* take_ready();

  i64 now() const { return now_; }
  /// All tasks wait, and this is the next deadline.
  void jump_to(i64 time);
  /// A program that has not waited for a long while is spinning on something, perhaps on the clock.
  /// From then on each of its steps takes a microsecond.
  void charge_step();
  /// While I/O is pending, the jump to `deadline` waits for as much real time. Tells how much is left.
  i64 real_time_until(i64 deadline) const { return deadline - now_ - waited_; }
  void note_real_wait(i64 nanoseconds) { waited_ += nanoseconds; }

private:
  SeededChooser seeded_;
  Chooser& chooser_;
  std::mt19937_64 numbers_;
  std::vector<Job*> ready_;
  i64 now_ = 0;
  i64 waited_ = 0;
  u64 steps_ = 0;
};

} // namespace collet::detail
