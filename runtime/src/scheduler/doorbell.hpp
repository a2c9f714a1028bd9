// How one thread sleeps until another, or a signal handler, has news for it.
#pragma once

#include "collet/detail/jobs/spin_lock.hpp"

namespace collet::detail {

/// A negative timeout means none.
inline constexpr i64 forever = -1;

struct HardwareFutex : HardwareAtomics {
  /// Returns at once unless the word holds `expected`, and may return early.
  static void wait(Cell<u32>& word, u32 expected, i64 timeout_nanoseconds) noexcept;
  static void wake(Cell<u32>& word) noexcept;
};

/// Up to 31 bits of news, for one listener. Invariant: no ring is lost; it ends the current wait or the next.
template <class Futex> class BasicDoorbell {
public:
  void ring(u32 news = 1) noexcept {
    if ((word_.fetch_or(news, Order::acquire_release) & asleep) != 0) Futex::wake(word_);
  }

  /// Takes the news, which is 0 after a timeout or an early return.
  u32 wait(i64 timeout_nanoseconds) noexcept {
    u32 quiet = 0;
    if (timeout_nanoseconds != 0 && word_.compare_exchange(quiet, asleep))
      Futex::wait(word_, asleep, timeout_nanoseconds);
    return word_.exchange(0, Order::acquire) & ~asleep;
  }

private:
  static constexpr u32 asleep = 1U << 31;

  typename Futex::template Cell<u32> word_{0};
};

using Doorbell = BasicDoorbell<HardwareFutex>;

} // namespace collet::detail
