// The word in which a wait's sources, its cancellation and the waiting task itself meet.
#pragma once

#include "collet/detail/jobs/spin_lock.hpp"
#include "collet/detail/jobs/wait.hpp"

namespace collet::detail {

/// Invariants:
/// - Whoever clears `open` has decided the wait, so exactly one party does.
/// - Exactly one party resumes the task: itself, if `park` is false; else the one that `wake`, `interrupt`
///   or `decide_under_lock` told to.
/// - `interrupted` says that the task's innermost zone is cancelled. It changes only under the task's lock.
template <class Atomics> class BasicWaitState {
public:
  bool is_interrupted() const { return (word_.load(Order::acquire) & interrupted) != 0; }
  u32 decision() const { return word_.load(Order::acquire) & decision_mask; }

  void open_wait() {
    u32 seen = word_.load(Order::relaxed);
    while (!word_.compare_exchange(seen, (seen & interrupted) | open)) {
    }
  }

  /// `open_wait` and `park` in one, under the lock that the wait's only source holds while it claims.
  /// False if this call decided the wait as cancelled.
  bool open_and_park(bool shield) {
    for (u32 seen = word_.load(Order::acquire);;) {
      const u32 pending = seen & interrupted;
      const bool cancels = pending != 0 && !shield;
      const u32 next = cancels ? Wait::cancelled : open | parked | (shield ? shielded : 0);
      if (word_.compare_exchange(seen, pending | next)) return !cancels;
    }
  }

  /// False if the wait is over: it was woken already, or this call decided it as cancelled.
  bool park(bool shield) {
    for (u32 seen = word_.load(Order::acquire);;) {
      if ((seen & woken) != 0) return false;
      const bool cancels = !shield && (seen & (open | interrupted)) == (open | interrupted);
      const u32 next = cancels ? decided(seen, Wait::cancelled) : seen | parked | (shield ? shielded : 0);
      if (word_.compare_exchange(seen, next)) return !cancels;
    }
  }

  bool claim(u32 choice) {
    for (u32 seen = word_.load(Order::acquire); (seen & open) != 0;)
      if (word_.compare_exchange(seen, decided(seen, choice))) return true;
    return false;
  }

  /// After a successful claim. True if the caller must schedule the task.
  bool wake() {
    return (word_.load(Order::acquire) & parked) != 0 ||
           (word_.fetch_or(woken, Order::acquire_release) & parked) != 0;
  }

  /// Under the task's lock. True if this ended a wait, and the caller must schedule the task.
  bool interrupt() {
    for (u32 seen = word_.load(Order::acquire);;) {
      const bool ends = (seen & (open | parked | shielded)) == (open | parked);
      if (word_.compare_exchange(seen, (ends ? decided(seen, Wait::cancelled) : seen) | interrupted))
        return ends;
    }
  }

  /// By the task itself, under its lock, when it enters or leaves a zone.
  void set_interrupted(bool value) { word_.store(value ? interrupted : 0, Order::relaxed); }

  // A wait whose every party holds the task's lock needs no read-modify-write.

  bool park_under_lock(bool shield) {
    const u32 pending = word_.load(Order::relaxed) & interrupted;
    if (pending != 0 && !shield) return false;
    word_.store(pending | open | parked | (shield ? shielded : 0), Order::relaxed);
    return true;
  }
  bool decide_under_lock() {
    const u32 seen = word_.load(Order::relaxed);
    if ((seen & open) == 0) return false;
    word_.store(decided(seen, 0), Order::relaxed);
    return true;
  }

  /// Under the task's lock: keeps a parked task from resuming, so that its frames can be read.
  bool pin() {
    for (u32 seen = word_.load(Order::acquire); (seen & (open | parked)) == (open | parked);)
      if (word_.compare_exchange(seen, seen & ~parked)) return true;
    return false;
  }
  /// True if the task was woken meanwhile, and the caller must schedule it.
  bool unpin() { return (word_.fetch_or(parked, Order::acquire_release) & woken) != 0; }

private:
  static constexpr u32 decision_mask = Wait::cancelled;
  static constexpr u32 open = 1U << 24;
  static constexpr u32 parked = 1U << 25;
  static constexpr u32 woken = 1U << 26;
  static constexpr u32 shielded = 1U << 27;
  static constexpr u32 interrupted = 1U << 28;

  static u32 decided(u32 word, u32 choice) { return (word & ~open) | choice; }

  typename Atomics::template Cell<u32> word_{0};
};

using WaitState = BasicWaitState<HardwareAtomics>;

} // namespace collet::detail
