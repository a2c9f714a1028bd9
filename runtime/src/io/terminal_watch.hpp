// A child is outside the terminal's foreground group, so the kernel stops it if it reads or sets the
// terminal. Only SIGCHLD would tell, which a host may be using, so we look from time to time.
#pragma once

#include "collet/detail/values/string.hpp"
#include "collet/detail/values/time.hpp"

#include <optional>
#include <sys/types.h>

namespace collet::detail {

class TerminalWatch {
public:
  TerminalWatch();

  /// None if this process has no terminal.
  std::optional<Instant> next_look() const { return next_look_; }
  /// Looks if it is time. A descendant's reason for being stopped cannot be known, so that is only logged,
  /// once.
  bool finds_stopped_by_terminal(pid_t child, const String& name);
  void stop_looking() { next_look_.reset(); }

private:
  std::optional<Instant> next_look_;
  bool has_warned_ = false;
};

} // namespace collet::detail
