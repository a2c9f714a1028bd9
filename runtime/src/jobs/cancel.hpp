// How cancellation spreads, and how code comes to see it.
#pragma once

#include "jobs/executor.hpp"

namespace collet::detail {

/// Marks tasks and zones as cancelled. The tasks whose waits that ends are scheduled when it is destroyed,
/// so declare it before taking any lock: none of them then runs until all are marked.
class Canceller {
public:
  Canceller() = default;
  Canceller(const Canceller&) = delete;
  Canceller& operator=(const Canceller&) = delete;
  ~Canceller() {
    if (first_woken_ != nullptr) schedule_woken();
  }

  /// Takes the task's lock. Harmless if the task has ended.
  void cancel_job(Job& job, CancelReason reason);

  // These need the lock of the zone's owner.

  /// Cancels the code in the zone and what that has started in inner zones, but not a scope's own tasks.
  void cancel_zone(Zone& zone, CancelReason reason);
  /// Cancels everything under the zone, and all that starts there later.
  void cancel_from_outside(Zone& zone, CancelReason reason);
  template <class Predicate> void cancel_children(ScopeZone& scope, CancelReason reason, Predicate chosen) {
    for (Job* child = scope.children.first; child != nullptr; child = child->next)
      if (!child->traits.spared && chosen(child->traits)) cancel_job(*child, reason);
  }

  bool has_woken() const { return first_woken_ != nullptr; }

  // For `walk_zones`.
  bool enter(Zone& zone);
  bool enter(Job& job);
  static void leave(Job&) {}

private:
  bool mark(Job& job);
  void interrupt(Job& job);
  void schedule_woken();

  CancelReason reason_ = not_cancelled;
  Job* first_woken_ = nullptr;
  Job* last_woken_ = nullptr;
};

inline bool failure_cancels(JobTraits traits) { return !traits.outlives_failures; }

/// Cancels the timeout if its deadline has passed, whether or not a worker was free to notice.
[[gnu::noinline]] bool expire_if_due(TimeoutZone& timeout) noexcept;

/// Whether cancellation reaches the code that the task is running. Only the task itself may ask.
inline bool is_cancelled(Job& job) {
  if (job.notes.shielded) return false;
  if (job.wait.is_interrupted()) return true;
  TimeoutZone* timeout = job.zone->first_timeout;
  return timeout != nullptr && expire_if_due(*timeout) && job.wait.is_interrupted();
}

/// Records that the running code has seen its cancellation.
[[gnu::noinline]] void see_cancellation(Job& job) noexcept;

/// The check at the start of every blocking operation. False if it is cancelled, which is then seen.
inline bool may_proceed(Executor& executor) {
  if (executor.simulated) [[unlikely]]
    charge_simulated_step();
  if (!is_cancelled(*executor.job)) [[likely]]
    return true;
  see_cancellation(*executor.job);
  return false;
}

/// Why the running code is cancelled, ignoring shields.
[[gnu::noinline]] CancelReason current_reason(Job& job) noexcept;

void enter_zone(Job& job, Zone& zone) noexcept;
/// Both steps leave the innermost zone: the first under the task's lock, the second after it.
void unlink_zone(Job& job, Zone& zone) noexcept;
inline void finish_leaving(Job& job, const Zone& zone) {
  if (zone.saw_inherited) see_cancellation(job);
}

/// By the task itself, before its body. False if it was cancelled first, and must not run.
inline bool begin_job(Job& job) {
  if (is_cancelled(job) && !job.traits.always_runs) [[unlikely]] {
    see_cancellation(job);
    return false;
  }
  job.state.store(TaskState::Active, Order::relaxed);
  announce(job, TaskState::Active);
  return true;
}

} // namespace collet::detail
