#include "io/blocking_wait.hpp"

#include "collet/detail/jobs/wait.hpp"
#include "collet/detail/scheduler/services.hpp"
#include "io/system.hpp"
#include "scheduler/system.hpp"

namespace collet::detail {

bool BlockingWait::pause(int descriptor, short events) noexcept {
  constexpr int longest_milliseconds = 32;
  if (cancelled()) return false;
  if (poll_one(descriptor, events, milliseconds_) != 0) return true;
  note_blocked_time(milliseconds_ * millisecond);
  milliseconds_ = std::min(2 * milliseconds_, longest_milliseconds);
  return true;
}

} // namespace collet::detail
