// Makes the choices of one run, cancels it where its seed says, and records what happens.
#pragma once

#include "scheduler/simulation.hpp"
#include "testing/record.hpp"
#include "testing/strategy.hpp"

namespace collet::detail::testing {

/// Only the worker calls it. A cancel point is the start of an operation that can block, and the moment
/// after a task has blocked in one.
class Director : public Chooser {
public:
  Director(Seed seed, Record& record) : seed_(seed), strategy_(seed), record_(record) {}

  usize next_task(std::span<Job* const> ready) override;
  usize first_arm(usize count) override { return strategy_.random() % count; }
  u64 timer_rank() override { return strategy_.random(); }
  void on_operation(Job& job) override;
  void on_turn_end(bool yielded) override;

protected:
  /// Before each step, which is a task's run from one switch point to the next.
  virtual void on_step(u64 steps_so_far) = 0;

private:
  void begin_turn(Job& job);
  void pass_cancel_point(Site site);

  const Seed seed_;
  Strategy strategy_;
  Record& record_;
  /// The first task to run.
  JobReference test_;
  JobReference running_;
};

} // namespace collet::detail::testing
