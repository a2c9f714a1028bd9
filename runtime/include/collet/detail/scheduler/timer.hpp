// The runtime's clock, which is virtual under `sim`, and timers on it.
#pragma once

#include "collet/detail/jobs/wait.hpp"
#include "collet/detail/values/result.hpp"
#include "collet/detail/values/time.hpp"

#include <coroutine>

namespace collet::detail {

Instant now() noexcept;
/// The time since 1970-01-01 UTC.
Duration wall_time() noexcept;
/// `now() + duration`, which saturates.
Instant deadline_after(Duration duration) noexcept;

class TimerHeap;

/// Calls a function at a deadline, on some worker. Only tasks may arm one. Disarm it before it goes away.
class Timer {
public:
  /// It runs under the timer's lock, so it may claim and wake, but may not arm or disarm a timer.
  using Expire = void (*)(Timer& timer) noexcept;

  Timer() noexcept = default;
  Timer(const Timer&) = delete;
  Timer& operator=(const Timer&) = delete;

  /// The timer must be new or disarmed.
  void arm(Instant deadline, Expire expire) noexcept;
  /// After this the function is not running and will not run. Harmless if it was never armed or has expired.
  void disarm() noexcept;

private:
  friend class TimerHeap;

  TimerHeap* heap_ = nullptr;
  Expire expire_ = nullptr;
  u32 position_ = 0;
};

/// A timer that is one source of a wait.
class WakeTimer : private Timer {
public:
  void arm(Instant deadline, Waker waker, u32 choice = 0) noexcept;
  using Timer::disarm;

private:
  u32 choice_ = 0;
  Waker waker_;
};

/// Awaiting it gives a `Result<Unit>` that unwinds on cancellation.
class [[nodiscard]] Sleep {
public:
  Sleep(Instant deadline, Site site) noexcept : deadline_(deadline), site_(site) {}
  // GCC moves an awaitable into the frame before it is awaited.
  Sleep(Sleep&& other) noexcept : Sleep(other.deadline_, other.site_) {}

  static bool await_ready() noexcept { return false; }
  bool await_suspend(std::coroutine_handle<>) noexcept;
  Result<Unit> await_resume() noexcept;

private:
  Instant deadline_;
  Site site_;
  WakeTimer timer_;
  Wait wait_;
};

inline Sleep sleep(Duration duration, Site site) noexcept { return {deadline_after(duration), site}; }
inline Sleep sleep_until(Instant deadline, Site site) noexcept { return {deadline, site}; }

/// Lets other tasks run. Awaiting it gives a `Result<Unit>` that unwinds on cancellation.
class [[nodiscard]] Yield {
public:
  explicit Yield(Site site) noexcept : site_(site) {}

  static bool await_ready() noexcept { return false; }
  bool await_suspend(std::coroutine_handle<>) noexcept;
  Result<Unit> await_resume() noexcept;

private:
  Site site_;
  Wait wait_;
};

inline Yield yield(Site site) noexcept { return Yield(site); }

} // namespace collet::detail
