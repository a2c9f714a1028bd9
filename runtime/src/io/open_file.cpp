#include "io/open_file.hpp"

#include "collet/detail/scheduler/process_hooks.hpp"
#include "collet/detail/scheduler/services.hpp"
#include "io/blocking_wait.hpp"

#include <csignal>
#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

namespace collet::detail {
namespace {

bool names_fifo(const char* path) {
  struct stat status{};
  return stat(path, &status) == 0 && S_ISFIFO(status.st_mode);
}

/// For a host, whose handlers are not ours to set.
ssize_t write_without_sigpipe(int descriptor, std::string_view bytes) {
  sigset_t sigpipe;
  sigemptyset(&sigpipe);
  sigaddset(&sigpipe, SIGPIPE);
  sigset_t earlier;
  pthread_sigmask(SIG_BLOCK, &sigpipe, &earlier);
  const ssize_t written = system_call([&] { return ::write(descriptor, bytes.data(), bytes.size()); });
  const timespec no_time{};
  if (written != static_cast<ssize_t>(bytes.size()) && sigismember(&earlier, SIGPIPE) == 0)
    sigtimedwait(&sigpipe, nullptr, &no_time);
  pthread_sigmask(SIG_SETMASK, &earlier, nullptr);
  return written;
}

} // namespace

std::unique_lock<std::mutex> OpenFile::lock() {
  if (is_regular) return lock_patiently(mutex);
  std::unique_lock guard(mutex, std::try_to_lock);
  if (guard) return guard;
  const Blocking blocking;
  for (BlockingWait wait; !guard && wait.pause();) static_cast<void>(guard.try_lock());
  return guard;
}

int OpenFile::open(const char* system_path, int flags) {
  for (BlockingWait wait; !descriptor;) {
    const ssize_t opened = system_call(
        [&] { return ::open(system_path, flags | O_NONBLOCK | O_CLOEXEC | O_NOCTTY, everyone_may_write); });
    if (opened >= 0)
      descriptor = Descriptor(static_cast<int>(opened));
    else if (opened != -EAGAIN && (opened != -ENXIO || !names_fifo(system_path)))
      return static_cast<int>(-opened);
    else if (!wait.pause())
      return ECANCELED;
  }
  struct stat status{};
  if (fstat(descriptor.get(), &status) != 0) return errno;
  is_regular = S_ISREG(status.st_mode);
  is_fifo = S_ISFIFO(status.st_mode);
  return is_fifo && (flags & O_ACCMODE) == O_RDONLY ? await_writer() : 0;
}

/// Until a writer has come, `poll` reports nothing and a read gives 0. With a silent one, a read would block.
int OpenFile::await_writer() {
  for (BlockingWait wait; poll_one(descriptor.get(), POLLIN) == 0 && input.fill(descriptor.get()) == 0;)
    if (!wait.pause(descriptor.get(), POLLIN)) return ECANCELED;
  return 0;
}

int OpenFile::write(std::string_view bytes) const {
  for (BlockingWait wait; !bytes.empty();) {
    const ssize_t written =
        is_fifo && !owns_process()
            ? write_without_sigpipe(descriptor.get(), bytes)
            : system_call([&] { return ::write(descriptor.get(), bytes.data(), bytes.size()); });
    if (written >= 0)
      bytes.remove_prefix(written);
    else if (written != -EAGAIN)
      return static_cast<int>(-written);
    else if (!wait.pause(descriptor.get(), POLLOUT))
      return ECANCELED;
  }
  return 0;
}

ssize_t OpenFile::fill() {
  const Blocking blocking;
  for (BlockingWait wait;;) {
    if (const ssize_t count = input.fill(descriptor.get()); count != -EAGAIN) return count;
    if (!wait.pause(descriptor.get(), POLLIN)) return -ECANCELED;
  }
}

} // namespace collet::detail
