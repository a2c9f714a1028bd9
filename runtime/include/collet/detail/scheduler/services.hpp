// What the layers above plug into the scheduler, and what they may ask of it.
#pragma once

#include "collet/detail/jobs/async.hpp"

namespace collet::detail {

/// Where an idle worker waits for I/O. Until one is installed, workers wait on a futex.
class Poller {
public:
  virtual ~Poller() = default;

  /// Waits for events, a `wake` or the timeout (negative: none; 0: only looks), and claims and wakes the
  /// tasks that are ready. It may return early. One worker at a time calls it, outside any task.
  virtual void poll(i64 timeout_nanoseconds) noexcept = 0;
  /// Makes the current `poll` return, or else the next one. Any thread may call it.
  virtual void wake() noexcept = 0;
};

/// A task calls these before it parks for an event of the poller, and after it has resumed.
/// In between the program is not deadlocked, and `sim` waits in real time.
void begin_poller_wait() noexcept;
void end_poller_wait() noexcept;

/// The current runtime's poller, made with `new` on first use. It is deleted after the workers have ended.
Poller& current_poller(Poller* (*make)());

/// Slots for `job: true` tasks that are shared with other processes. One call at a time is made
/// to `try_acquire` and `release`, and one task at a time awaits `availability`.
class SlotPool {
public:
  virtual ~SlotPool() = default;

  virtual bool try_acquire() noexcept = 0;
  virtual void release() noexcept = 0;
  /// Ends when `try_acquire` is worth another try because another process gave a slot back.
  /// Unwinds on cancellation.
  virtual Async<Unit> availability() = 0;
};

/// The current runtime's pool, made on first use by `make_slot_pool`. It is deleted before the poller.
SlotPool& current_slot_pool();
/// Defined by the I/O layer. `slots` is the size of the pool if the environment offers no jobserver; with 0
/// the pool chooses.
SlotPool* make_slot_pool(usize slots);

/// Marks a stretch that may block its thread. Under `threads`, other tasks keep running meanwhile.
/// It nests, and does nothing outside a task. While it lasts the task may suspend, which ends its effect.
class Blocking {
public:
  /// `site` is for task dumps, and null for the runtime's own system calls.
  explicit Blocking(Site site = nullptr) noexcept;
  Blocking(const Blocking&) = delete;
  Blocking& operator=(const Blocking&) = delete;
  ~Blocking();

private:
  bool outermost_ = false;
};

/// The current task has blocked its thread for this long. Under `sim`, that counts towards its timeout.
void note_blocked_time(i64 nanoseconds) noexcept;

/// Which of `count` arms a `select` looks at first. Under `sim` it is drawn from the seed.
usize choose_first_arm(usize count) noexcept;

} // namespace collet::detail
