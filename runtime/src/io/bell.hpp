// How one task waits for a condition that another task or thread brings about:
//
//   while (!condition) if (!co_await bell.wait("what")) unwind;
//
// A ring between the test and the wait is not missed. A wait may also end for no reason.
#pragma once

#include "io/watch.hpp"

namespace collet::detail {

class Bell {
public:
  /// Comes before all else. 0 or the error number; it cannot fail once the runtime has had a socket.
  [[nodiscard]] int attach() noexcept { return watch_.attach(); }
  void ring() noexcept { watch_.interrupt(); }
  /// Ends at a ring or at the deadline. Awaiting it gives false on cancellation.
  Watch::Readiness wait(const char* what, std::optional<Instant> deadline = {}) noexcept {
    watch_.exhausted(Direction::read);
    return watch_.ready(Direction::read, what, deadline);
  }

private:
  Watch watch_;
};

} // namespace collet::detail
