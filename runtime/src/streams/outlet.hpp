// One descriptor's way out of the process. The streams' lock guards it.
#pragma once

#include "collet/detail/values/base.hpp"

#include <string>
#include <string_view>

namespace collet::detail {

/// A write waits for its reader, until a signal asks the program to stop. From then on, what the stream will
/// not take goes to a backlog, so that cleanup goes on.
class Outlet {
public:
  constexpr explicit Outlet(int descriptor) : descriptor_(descriptor) {}

  /// 0 or the error number. Once the program is stopping it never fails, but it ends a program that fills the
  /// backlog, which is printing rather than cleaning up.
  int write(std::string_view bytes) noexcept;
  /// Writes as much of the backlog as the stream takes at once.
  void offer_backlog() noexcept { shrink_backlog(0, 0); }
  /// Waits for the reader to take the backlog, unless it has taken nothing for 5 s.
  void drain_backlog() noexcept;

  usize backlog_size() const { return backlog_ != nullptr ? backlog_->size() - sent_ : 0; }
  /// Why the backlog cannot be written, or 0 if the stream is only slow.
  int backlog_error() const { return error_; }

private:
  bool await_room(i64 nanoseconds) const noexcept;
  i64 write_once(std::string_view bytes) const noexcept;
  void shrink_backlog(usize goal, i64 patience) noexcept;

  int descriptor_;
  int error_ = 0;
  /// Never freed, since threads may print while the process exits. Its first `sent_` bytes are written.
  std::string* backlog_ = nullptr;
  usize sent_ = 0;
  /// When the stream last took something of the backlog, or the backlog began.
  i64 moved_at_ = 0;
};

} // namespace collet::detail
