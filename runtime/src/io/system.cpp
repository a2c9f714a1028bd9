#include "io/system.hpp"

#include "collet/detail/scheduler/services.hpp"

#include <poll.h>
#include <unistd.h>

namespace collet::detail {

int Descriptor::close() noexcept {
  if (number_ < 0) return 0;
  const int saved = errno;
  // Linux frees the number even when `close` is interrupted, so it must not be tried again.
  const int error = ::close(std::exchange(number_, -1)) == 0 || errno == EINTR ? 0 : errno;
  errno = saved;
  return error;
}

int last_error() noexcept { return errno; }

int poll_one(int descriptor, short events, int timeout_milliseconds) noexcept {
  pollfd request{descriptor, events, 0};
  return system_call([&] { return ::poll(&request, 1, timeout_milliseconds); }) > 0 ? request.revents : 0;
}

int write_fully(int descriptor, std::string_view bytes) noexcept {
  while (!bytes.empty()) {
    const ssize_t written = system_call([&] { return ::write(descriptor, bytes.data(), bytes.size()); });
    if (written >= 0)
      bytes.remove_prefix(written);
    else if (written == -EAGAIN)
      poll_one(descriptor, POLLOUT, -1);
    else
      return static_cast<int>(-written);
  }
  return 0;
}

std::unique_lock<std::mutex> lock_patiently(std::mutex& mutex) {
  std::unique_lock lock(mutex, std::try_to_lock);
  if (!lock) {
    const Blocking blocking;
    lock.lock();
  }
  return lock;
}

} // namespace collet::detail
