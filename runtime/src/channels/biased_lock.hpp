// A spin lock that costs no atomic read-modify-write to a thread that keeps taking it. That one instruction
// is half the cost of a send, and most channels are used from one worker for long stretches.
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

class BiasedLock {
public:
  void lock() noexcept {
    if (!try_lock_as_favourite()) lock_ordinarily();
  }
  void unlock() noexcept {
    if (own_badge->inside.load(std::memory_order_relaxed) == this)
      unlock_as_favourite();
    else
      spin_lock_.unlock();
  }

  bool try_lock_as_favourite() noexcept {
    Badge* const mine = own_badge;
    // A badge shows one lock, so a second one is taken in the ordinary way.
    if (!favours_this_thread() || mine->inside.load(std::memory_order_relaxed) != nullptr) return false;
    mine->inside.store(this, std::memory_order_release);
    std::atomic_signal_fence(std::memory_order_seq_cst);
    if (favourite_.load(std::memory_order_acquire) == mine) [[likely]]
      return true;
    unlock_as_favourite();
    return false;
  }
  static void unlock_as_favourite() noexcept { own_badge->inside.store(nullptr, std::memory_order_release); }

  /// Whether the calling thread would enter without the spin lock.
  bool favours_this_thread() const noexcept {
    return favourite_.load(std::memory_order_relaxed) == own_badge;
  }

private:
  struct alignas(64) Badge {
    std::atomic<const BiasedLock*> inside{nullptr};
    Badge* next_unused = nullptr;
  };
  class BadgeLoan;

  static constexpr u8 first_patience = 10;

  void lock_ordinarily() noexcept;
  void revoke(const Badge& badge) noexcept;

  /// Stands in for the badge of a thread that has none. It is never a favourite, so it is never written.
  static Badge no_badge;
  [[gnu::tls_model("initial-exec")]] static constinit inline thread_local Badge* own_badge = &no_badge;

  std::atomic<Badge*> favourite_{nullptr};
  // The spin lock guards the rest.
  const void* last_thread_ = nullptr;
  u32 streak_ = 0;
  /// A streak of 2 to this power makes a favourite. It grows with each revocation, which costs microseconds.
  u8 patience_ = first_patience;
  SpinLock spin_lock_;
};

} // namespace collet::detail
