// What tasks need of the thread that runs them. The scheduler provides it.
#pragma once

#include "jobs/block_cache.hpp"
#include "jobs/job.hpp"

#include <algorithm>

namespace collet::detail {

enum class Counter : u8 { created, cancel_requested, failed, completed, cancelled, wait_began, wait_ended };
inline constexpr usize counter_count = 7;

struct Executor {
  Job* job = nullptr;
  /// What to resume when the running frame suspends. Null if the task is blocked or has finished.
  Frame* next_frame = nullptr;
  bool finished = false;
  /// The task is to go to the back of the queue.
  bool yielded = false;
  bool simulated = false;
  /// How many more operations may complete at once before the task may have to yield.
  u32 budget = 0;
  usize last_block_size = 0;
  /// Written only by this thread.
  AtomicCell<u64> counters[counter_count];
  BlockCache blocks;

  void add_to(Counter counter) {
    AtomicCell<u64>& cell = counters[static_cast<usize>(counter)];
    cell.store(cell.load(Order::relaxed) + 1, Order::relaxed);
  }
};

/// Null on a thread that is no worker. Only functions that cannot be inlined into a coroutine may read it.
[[gnu::tls_model("initial-exec")]] extern constinit thread_local Executor* this_executor;

inline Job* current_job_if_any() { return this_executor != nullptr ? this_executor->job : nullptr; }
inline Job& current_job() {
  assert(current_job_if_any() != nullptr);
  return *this_executor->job;
}

/// Queues a task that can run. Any thread may call it.
void schedule(Job& job) noexcept;
/// The same for a task of the current worker's own runtime.
void schedule_here(Job& job) noexcept;
/// Runs a task that has just become ready as soon as the current one stops, which it is about to.
void schedule_next(Job& job) noexcept;
/// The same for a task that is waiting in this worker's queue. It does nothing for any other.
void prefer(Job& job) noexcept;
/// Gives the current task more operations, unless it has had its share of time.
[[gnu::noinline]] bool renew_budget() noexcept;
/// Whether the runtime's clock has reached `deadline`. Cheap while that is far off.
bool has_passed(Instant deadline) noexcept;
/// Lets a little virtual time pass for a program that never waits.
[[gnu::noinline]] void charge_simulated_step() noexcept;
u64 next_task_id(Scheduler& scheduler) noexcept;
void count_from_outside(Scheduler& scheduler, Counter counter) noexcept;

/// Told of everything that happens to tasks, for tracing.
class Observer {
public:
  virtual ~Observer() = default;
  virtual void counted(Job& job, Counter counter) noexcept = 0;
  virtual void changed(Job& job, TaskState state) noexcept = 0;
};

/// Set before the first worker starts, or never.
[[gnu::visibility("hidden")]] extern Observer* observer;

/// For a task that has not ended, on any thread.
[[gnu::noinline]] void count(Job& job, Counter counter) noexcept;
/// The same on a worker.
inline void count(Executor& executor, Job& job, Counter counter) {
  if (!job.is_ordinary) [[unlikely]]
    return count(job, counter);
  executor.add_to(counter);
}

[[gnu::noinline]] void tell_of_state(Job& job, TaskState state) noexcept;
/// Tells the observer and the listeners of the current task's new state.
inline void announce(Job& job, TaskState state) {
  if (!job.is_ordinary || job.environment != nullptr) [[unlikely]]
    tell_of_state(job, state);
}

/// The end of an operation that did not block. True if the task has had its turn.
inline bool spend_budget(Executor& executor) {
  if (--executor.budget != 0 || renew_budget()) return false;
  executor.yielded = true;
  return true;
}

[[noreturn, gnu::cold]] void report_endless_recursion(Site site) noexcept;

/// Accounts for a new frame, and ends the program if the calls that lead to it can hardly be finite.
inline void measure_depth(const Executor& executor, Frame& frame, const Frame& caller, Site site) {
  // Room for five million frames, or for 2 GiB of large ones.
  constexpr usize deepest_chain = usize{2} << 30;
  constexpr usize least_frame = 400;
  // The frame is nearly always the block that was allocated last.
  frame.depth = caller.depth + std::max(executor.last_block_size, least_frame);
  if (frame.depth > deepest_chain) [[unlikely]]
    report_endless_recursion(site);
}

} // namespace collet::detail
