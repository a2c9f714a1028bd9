// The one way in which a task blocks. Channels, sockets, timers and `select` are all built on it:
//
//   bool await_suspend(std::coroutine_handle<>) {
//     if (!wait.begin()) return false;                     // cancelled, without effect
//     lock the source;
//     if (it is ready) { take effect; unlock; return wait.proceed(); }
//     node.waker = wait.open("recv", site); list the node; unlock;
//     return wait.park();                                  // touch nothing after this
//   }
//   await_resume() { if (wait.end() == Wait::cancelled) { lock; unlist the node if listed; unlock; } }
//
//   The source: lock; unlist a node; if (node.waker.claim()) { take effect; copy the waker; unlock; wake(); }
//
// Invariant: of all the claims on one wait, and its cancellation, exactly one succeeds.
// Before the task waits again it must unlist its waker from every source that did not win, under the lock
// that the source holds while it claims.
#pragma once

#include "collet/detail/values/base.hpp"

namespace collet::detail {

struct Job;

/// Ends one wait, from any thread, the runtime's own or not.
class Waker {
public:
  Waker() noexcept = default;
  explicit Waker(Job* job) noexcept : job_(job) {}

  explicit operator bool() const { return job_ != nullptr; }
  bool operator==(const Waker&) const = default;

  /// Decides the wait in favour of `choice`, unless it is decided already. The winner must call `wake`.
  /// Until then the task stays suspended, and its frame may be written.
  [[nodiscard]] bool claim(u32 choice = 0) const noexcept;
  /// Lets the task run. Its frame may be gone before this returns.
  void wake() const noexcept;

private:
  Job* job_ = nullptr;
};

/// One blocking operation of the current task. It may be used again after `end`.
class Wait {
public:
  /// What `end` gives besides a choice. Choices are below both.
  static constexpr u32 cancelled = 0xFFFFFF;
  static constexpr u32 at_once = cancelled - 1;

  /// False if the current code is cancelled, which it has then seen.
  [[nodiscard]] bool begin() noexcept;
  /// For an operation that took effect without blocking. True if the task has had its turn and was put back
  /// in the queue: return this from `await_suspend`.
  [[nodiscard]] bool proceed() noexcept;
  /// The same for a task that must not lose its turn: always false.
  [[nodiscard]] bool proceed_ahead() noexcept;
  /// Accepts claims from now on. `what` is a literal for reports, such as "recv".
  Waker open(const char* what, Site site) noexcept;
  /// Return this from `await_suspend`. False if the wait has ended already.
  [[nodiscard]] bool park() noexcept;
  /// The same, but cancellation does not end the wait.
  [[nodiscard]] bool park_shielded() noexcept;
  /// `open` and `park` in one step, for a wait with one source, whose lock is held and where `waker()` is
  /// listed. If it is true, the task may resume as soon as that lock is released, or sooner if it is
  /// cancelled.
  [[nodiscard]] bool open_and_park(const char* what, Site site) noexcept;
  static Waker waker() noexcept;
  /// The winning choice, `at_once` or `cancelled`.
  u32 end() noexcept { return result_ == undecided ? read_decision() : result_; }

private:
  static constexpr u32 undecided = cancelled + 1;

  /// Notes what the current task is about to wait for, and gives that task.
  Job& prepare(const char* what, Site site) noexcept;
  u32 read_decision() noexcept;

  u32 result_ = at_once;
};

/// Whether the current code is cancelled, which it has then seen.
bool cancelled() noexcept;

class Scheduler;

/// Held by a task from before it waits for a foreign thread until after it has resumed.
/// While one exists the program is not deadlocked, and `sim` waits in real time.
class ExternalWait {
public:
  ExternalWait() noexcept;
  ExternalWait(const ExternalWait&) = delete;
  ExternalWait& operator=(const ExternalWait&) = delete;
  ~ExternalWait();

private:
  Scheduler* scheduler_;
};

} // namespace collet::detail
