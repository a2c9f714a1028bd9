// A spin lock that costs no atomic read-modify-write to a thread that keeps taking it. That one instruction
// is half the cost of a send or of queueing a task, and a run queue, like most channels, is used by one
// worker for long stretches.
//
// After a long streak a thread becomes the favourite. It then enters by writing the lock's address to its own
// badge, and checking that it still is the favourite. Any other thread takes the spin lock, clears the
// favourite, and waits until that badge shows something else. Each side stores and then loads, which needs a
// fence on both; the revoker's `membarrier` call executes the favourite's fence for it.
//
// Invariants:
// - `favourite_` changes only under the spin lock.
// - A badge is written only by its thread, and is never freed.
#pragma once

#include "collet/detail/jobs/spin_lock.hpp"

#include <atomic>

namespace collet::detail {

struct alignas(64) Badge {
  /// The lock that its thread holds as the favourite. A second one is taken in the ordinary way.
  AtomicCell<const void*> inside;
  Badge* next_unused = nullptr;
};

/// Stands in for the badge of a thread that has none. It always shows something, so it is never written.
extern constinit Badge no_badge;
[[gnu::tls_model("initial-exec")]] extern constinit thread_local Badge* own_badge;

/// While it lasts, this thread may become a favourite. The badge's next holder inherits its favours.
class BadgeLoan {
public:
  BadgeLoan();
  BadgeLoan(const BadgeLoan&) = delete;
  BadgeLoan& operator=(const BadgeLoan&) = delete;
  ~BadgeLoan();
};

class BiasedLock {
public:
  static constexpr u8 least_patience = 10;

  /// A streak of 2 to the power of `patience` makes the first favourite.
  explicit BiasedLock(u8 patience = least_patience) noexcept : patience_(patience) {}

  void lock() noexcept {
    if (!try_lock_as_favourite(*own_badge)) lock_ordinarily();
  }
  void unlock() noexcept {
    if (own_badge->inside.load(Order::relaxed) == this)
      unlock_as_favourite(*own_badge);
    else
      spin_lock_.unlock();
  }

  /// Gives `action()`, called under the lock. The favourite's way through it has no call.
  template <class Action> [[gnu::always_inline]] auto exclusively(Action action) noexcept {
    Badge& mine = *own_badge;
    if (!try_lock_as_favourite(mine)) [[unlikely]]
      return ordinarily(action);
    const auto result = action();
    unlock_as_favourite(mine);
    return result;
  }

  /// `mine` is `*own_badge`.
  bool try_lock_as_favourite(Badge& mine) noexcept {
    if (mine.inside.load(Order::relaxed) != nullptr) [[unlikely]]
      return false;
    mine.inside.store(this, Order::release);
    std::atomic_signal_fence(std::memory_order_seq_cst);
    if (favourite_.load(Order::acquire) == &mine) [[likely]]
      return true;
    unlock_as_favourite(mine);
    return false;
  }
  static void unlock_as_favourite(Badge& mine) noexcept { mine.inside.store(nullptr, Order::release); }

  /// Whether the calling thread would enter without the spin lock.
  bool favours_this_thread() const noexcept { return favourite_.load(Order::relaxed) == own_badge; }

private:
  template <class Action> [[gnu::noinline]] auto ordinarily(Action action) noexcept {
    lock_ordinarily();
    const auto result = action();
    spin_lock_.unlock();
    return result;
  }

  void lock_ordinarily() noexcept {
    spin_lock_.lock();
    if (last_taker_ != own_badge || (++streak_ >> patience_) != 0) [[unlikely]]
      reconsider();
  }
  [[gnu::noinline]] void reconsider() noexcept;
  void revoke(const Badge& badge) noexcept;

  AtomicCell<Badge*> favourite_;
  // The spin lock guards the rest. If there is a favourite, it was the last taker.
  const Badge* last_taker_ = nullptr;
  u32 streak_ = 0;
  /// When the favour began, in a unit of about a millisecond. It wraps around.
  u16 favoured_at_ = 0;
  /// It grows while favours end too soon to pay for their revocation, and shrinks when they last.
  u8 patience_;
  SpinLock spin_lock_;
};

} // namespace collet::detail
