// How an operation that cannot suspend waits for another process, and can still be cancelled.
#pragma once

namespace collet::detail {

/// Cancellation wakes only suspended tasks, so this looks for it between short waits.
class BlockingWait {
public:
  /// Waits a little, or until the descriptor has one of the `poll` events. False if the task is cancelled.
  [[nodiscard]] bool pause(int descriptor = -1, short events = 0) noexcept;

private:
  int milliseconds_ = 1;
};

} // namespace collet::detail
