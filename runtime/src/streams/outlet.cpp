#include "streams/outlet.hpp"

#include "collet/detail/scheduler/process_hooks.hpp"
#include "scheduler/system.hpp"
#include "streams/interruption.hpp"

#include <algorithm>
#include <cerrno>
#include <climits>
#include <poll.h>
#include <unistd.h>

namespace collet::detail {
namespace {

constexpr usize largest_backlog = usize{32} << 20U;
constexpr i64 reader_patience = 5 * second;

/// As many whole lines as a pipe keeps together.
std::string_view first_piece(std::string_view bytes) {
  if (bytes.size() <= PIPE_BUF) return bytes;
  const usize line_end = bytes.rfind('\n', PIPE_BUF - 1);
  return bytes.substr(0, line_end != std::string_view::npos ? line_end + 1 : PIPE_BUF);
}

} // namespace

int Outlet::write(std::string_view bytes) noexcept {
  while (!bytes.empty() && stop_signal() == 0) {
    const i64 written = write_once(bytes);
    if (written >= 0)
      bytes.remove_prefix(written);
    else if (written == -EAGAIN)
      await_room(reader_patience);
    else if (written != -EINTR)
      return static_cast<int>(-written);
  }
  if (bytes.empty()) return 0;

  if (backlog_ == nullptr) backlog_ = new std::string;
  if (backlog_size() == 0) moved_at_ = monotonic_time();
  backlog_->append(bytes);
  offer_backlog();
  shrink_backlog(largest_backlog, reader_patience);
  if (backlog_size() > largest_backlog) die_by_signal(stop_signal());
  return 0;
}

void Outlet::drain_backlog() noexcept { shrink_backlog(0, reader_patience); }

bool Outlet::await_room(i64 nanoseconds) const noexcept {
  const Interruptible call;
  pollfd request{descriptor_, POLLOUT, 0};
  return ::poll(&request, 1, static_cast<int>(nanoseconds / millisecond)) > 0;
}

/// The number of bytes, or minus the error number.
i64 Outlet::write_once(std::string_view bytes) const noexcept {
  const Interruptible call;
  const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
  return written >= 0 ? written : -errno;
}

void Outlet::shrink_backlog(usize goal, i64 patience) noexcept {
  while (backlog_size() > goal && error_ == 0) {
    const i64 left = std::max<i64>(moved_at_ + patience - monotonic_time(), 0);
    const i64 written =
        await_room(left) ? write_once(first_piece(std::string_view(*backlog_).substr(sent_))) : -EAGAIN;
    if (written > 0) {
      moved_at_ = monotonic_time();
      sent_ += written;
      if (sent_ >= backlog_size()) backlog_->erase(0, std::exchange(sent_, 0));
    } else if (written != 0 && written != -EAGAIN && written != -EINTR) {
      error_ = static_cast<int>(-written);
    } else if (left == 0) {
      return;
    }
  }
}

} // namespace collet::detail
