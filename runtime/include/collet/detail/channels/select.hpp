// Waiting for exactly one of several operations.
#pragma once

#include "collet/detail/channels/operation.hpp"
#include "collet/detail/scheduler/timer.hpp"

namespace collet::detail {

struct SleepArm : SelectArm {
  SelectArm* offer() noexcept { return this; }
  static Unit take() noexcept { return {}; }
};

inline SleepArm sleep_arm(Duration duration) noexcept {
  return {{nullptr, Side::receiving, deadline_after(duration).nanoseconds, {}}};
}

class Selection {
public:
  Selection(Site site, bool has_else) noexcept : site_(site), has_else_(has_else) {}
  // GCC moves an awaitable into the frame before it is awaited.
  Selection(Selection&& other) noexcept : Selection(other.site_, other.has_else_) {}

  /// Returns what `await_suspend` must. Reorders `arms`; `channels` is room for `count` pointers.
  bool start(SelectArm** arms, ChannelCore** channels, u32 count) noexcept;
  Result<usize> finish(SelectArm* const* arms, u32 count) noexcept;

private:
  Site site_;
  bool has_else_;
  bool listed_ = false;
  u32 chosen_at_once_ = 0;
  WakeTimer timer_;
  Wait wait_;
};

/// Awaiting it gives the position of the arm that happened, or `Count` for `else`. Cancellation unwinds.
template <u32 Count> struct [[nodiscard]] Select {
  Selection selection;
  // The spare elements keep the arrays from being empty.
  SelectArm* arms[Count + 1];
  ChannelCore* channels[Count + 1];

  static bool await_ready() noexcept { return false; }
  bool await_suspend(std::coroutine_handle<>) noexcept { return selection.start(arms, channels, Count); }
  Result<usize> await_resume() noexcept { return selection.finish(arms, Count); }
};

template <class... Arms> Select<sizeof...(Arms)> select(Site site, bool has_else, Arms&... arms) noexcept {
  return {{site, has_else}, {arms.offer()...}, {}};
}

} // namespace collet::detail
