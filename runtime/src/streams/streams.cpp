// The buffer and its lock are those of C's `stdout`, so what foreign code prints stays in order with ours.
// But it is emptied here, and only between calls. So no line is torn by another process, and none is dropped,
// as C does when a write is interrupted or would block.
#include "streams/streams.hpp"

#include "collet/detail/scheduler/process_hooks.hpp"
#include "collet/detail/scheduler/services.hpp"
#include "jobs/executor.hpp"
#include "jobs/output.hpp"
#include "scheduler/system.hpp"
#include "streams/flusher.hpp"
#include "streams/interruption.hpp"
#include "streams/outlet.hpp"
#include "values/sanitizers.hpp"

#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <cwchar>
#include <fcntl.h>
#include <poll.h>
#include <stdio_ext.h>
#include <sys/stat.h>
#include <unistd.h>

namespace collet::detail {
namespace {

// All of these change under the lock. Invariant: while `has_unflushed`, the flusher has a request.
std::atomic<bool> has_unflushed{false};
std::atomic<Flusher*> flusher{nullptr};
constinit Outlet output_outlet(STDOUT_FILENO);
constinit Outlet own_error_outlet(STDERR_FILENO);

/// Both streams often lead to one place, so they share it.
class StreamsLock {
public:
  StreamsLock() {
    if (ftrylockfile(stdout) != 0) [[unlikely]] {
      const Blocking blocking;
      flockfile(stdout);
    }
    // The thread sanitizer does not know C's lock.
    if (__tsan_acquire != nullptr) __tsan_acquire(&has_unflushed);
  }
  StreamsLock(const StreamsLock&) = delete;
  StreamsLock& operator=(const StreamsLock&) = delete;
  ~StreamsLock() {
    if (__tsan_release != nullptr) __tsan_release(&has_unflushed);
    funlockfile(stdout);
  }
};

/// Streams that lead to one place need one backlog, to stay in order.
Outlet& error_outlet() {
  if (stop_signal() == 0) return own_error_outlet;
  struct stat output{};
  struct stat error{};
  const bool are_one = fstat(STDOUT_FILENO, &output) == 0 && fstat(STDERR_FILENO, &error) == 0 &&
                       output.st_dev == error.st_dev && output.st_ino == error.st_ino;
  return are_one ? output_outlet : own_error_outlet;
}

/// The Ctrl-C that ends our reader, and the hang-up that ends our terminal, may reach us a little later.
bool stop_signal_follows(int error) {
  if (error != EPIPE && error != EIO) return stop_signal() != 0;
  const i64 end = monotonic_time() + (error == EIO ? second : 10 * millisecond);
  while (stop_signal() == 0 && monotonic_time() < end) ::poll(nullptr, 0, 1);
  return stop_signal() != 0;
}

/// Ends the program, since nobody would learn what it does next: quietly if its reader has just left.
/// One that is ending anyway may finish its cleanup, and a host decides for itself.
void check_written(int error) noexcept {
  if (error == 0) return;
  stdout->_flags |= _IO_ERR_SEEN;
  if (!owns_process() || stop_signal_follows(error)) return;
  if (error == EPIPE && !was_started_ignoring(SIGPIPE)) die_by_signal(SIGPIPE);
  run_abrupt_exit_hook();
  write_error_directly(std::string("error: cannot write to standard output: ") + std::strerror(error) + "\n");
  std::_Exit(failure_status);
}

/// Foreign code may have made `stdout` something else.
bool buffer_holds_bytes_for_descriptor() { return stdout->_fileno == STDOUT_FILENO && stdout->_mode <= 0; }

bool output_has_room() {
  pollfd request{STDOUT_FILENO, POLLOUT, 0};
  return ::poll(&request, 1, 0) > 0;
}

/// The bytes stay valid until the next print.
std::string_view take_buffered() {
  const std::string_view bytes(stdout->_IO_write_base, __fpending(stdout));
  __fpurge(stdout);
  return bytes;
}

void flush_locked() noexcept {
  has_unflushed.store(false, std::memory_order_relaxed);
  if (__fpending(stdout) == 0) return;
  const Blocking blocking;
  if (buffer_holds_bytes_for_descriptor()) return check_written(output_outlet.write(take_buffered()));
  check_written(fflush_unlocked(stdout) == 0 ? 0 : errno);
}

bool has_backlog() { return output_outlet.backlog_size() + own_error_outlet.backlog_size() != 0; }

void forget_flusher_in_forks() {
  [[maybe_unused]] static const int registered = pthread_atfork(&flush_output, nullptr, [] {
    flusher.store(nullptr);
    has_unflushed.store(false);
  });
}

void flush_later() noexcept {
  // A host that calls a plain function gets no thread, and flushes as it does for its own prints.
  if (this_executor == nullptr && !owns_process()) return;
  if (flusher.load(std::memory_order_relaxed) == nullptr) {
    forget_flusher_in_forks();
    flusher.store(Flusher::start(&flush_output), std::memory_order_relaxed);
  }
  Flusher* running = flusher.load(std::memory_order_relaxed);
  if (running == nullptr) return flush_locked();
  has_unflushed.store(true, std::memory_order_relaxed);
  running->request();
}

/// With one system call, which a pipe keeps whole if it is short.
int write_unbuffered(Outlet& outlet, std::string_view text, std::string_view ending) noexcept {
  flush_locked();
  const Blocking blocking;
  const int error = ending.empty() ? outlet.write(text) : outlet.write(std::string(text).append(ending));
  if (has_backlog()) flush_later();
  return error;
}

bool is_buffered() {
  // When foreign code fills the buffer, C flushes it, and would drop our lines on a non-blocking descriptor.
  static const bool may_be = isatty(STDOUT_FILENO) != 1 && (fcntl(STDOUT_FILENO, F_GETFL) & O_NONBLOCK) == 0;
  return may_be && __flbf(stdout) == 0;
}

/// For text that does not fit in what is left of the buffer, or if there is none.
[[gnu::noinline]] void write_output_slowly(std::string_view text, std::string_view ending) noexcept {
  // C allocates the buffer at the first write, and makes it no smaller than this.
  constexpr usize least_room = 128;
  const usize room = __fbufsize(stdout) != 0 ? __fbufsize(stdout) : least_room;
  const usize size = text.size() + ending.size();
  if (!is_buffered() || size >= room) return check_written(write_unbuffered(output_outlet, text, ending));
  if (__fpending(stdout) + size >= room) flush_locked();
  for (const std::string_view part : {text, ending})
    if (!part.empty() && fwrite_unlocked(part.data(), part.size(), 1, stdout) != 1) check_written(errno);
  flush_later();
}

} // namespace

void write_standard_output(std::string_view text, std::string_view ending) noexcept {
  const StreamsLock lock;
  char*& next = stdout->_IO_write_ptr;
  if (!has_unflushed.load(std::memory_order_relaxed) || next == stdout->_IO_write_base ||
      stdout->_IO_write_end - next <= static_cast<std::ptrdiff_t>(text.size() + ending.size()))
    return write_output_slowly(text, ending);
  next = std::copy(text.begin(), text.end(), next);
  for (const char byte : ending) *next++ = byte;
}

void write_standard_error(std::string_view text, std::string_view ending) noexcept {
  const StreamsLock lock;
  flush_locked();
  // The flush may have lasted until a signal came, which the choice of outlet depends on.
  write_unbuffered(error_outlet(), text, ending);
}

void write_error_directly(std::string_view text) noexcept {
  while (!text.empty()) {
    pollfd request{STDERR_FILENO, POLLOUT, 0};
    ssize_t written = ::write(STDERR_FILENO, text.data(), text.size());
    if (written < 0 && errno == EAGAIN && ::poll(&request, 1, -1) > 0) written = 0;
    if (written < 0 && (errno != EINTR || stop_signal() != 0)) return;
    if (written > 0) text.remove_prefix(static_cast<usize>(written));
  }
}

void flush_output() noexcept {
  if (has_unflushed.load(std::memory_order_relaxed)) flush_all_output();
}

void flush_output_unless_stalled() noexcept {
  if (has_unflushed.load(std::memory_order_relaxed) && output_has_room()) flush_all_output();
}

void flush_all_output() noexcept {
  const StreamsLock lock;
  flush_locked();
  if (!has_backlog()) return;
  output_outlet.offer_backlog();
  own_error_outlet.offer_backlog();
  if (has_backlog()) flush_later();
}

void salvage_output() noexcept {
  if (ftrylockfile(stdout) != 0) return;
  if (__tsan_acquire != nullptr) __tsan_acquire(&has_unflushed);
  if (buffer_holds_bytes_for_descriptor() && output_outlet.backlog_size() == 0 && output_has_room()) {
    const std::string_view bytes = take_buffered();
    [[maybe_unused]] const ssize_t ignored = ::write(STDOUT_FILENO, bytes.data(), bytes.size());
  }
  funlockfile(stdout);
}

void finish_output() noexcept {
  const StreamsLock lock;
  flush_locked();
  output_outlet.drain_backlog();
  if (const int error = output_outlet.backlog_error(); output_outlet.backlog_size() != 0 && error != EPIPE)
    error_outlet().write("warn: the last " + std::to_string(output_outlet.backlog_size()) +
                         " bytes of standard output are lost: " +
                         (error != 0 ? std::strerror(error) : "its reader has stalled") + "\n");
  own_error_outlet.drain_backlog();
  stop_interrupting_writes();
}

void dismiss_flusher() noexcept {
  if (flusher.load(std::memory_order_relaxed) == nullptr) return;
  const Flusher* dismissed = nullptr;
  {
    const StreamsLock lock;
    flush_locked();
    dismissed = flusher.exchange(nullptr, std::memory_order_relaxed);
  }
  delete dismissed;
}

} // namespace collet::detail
