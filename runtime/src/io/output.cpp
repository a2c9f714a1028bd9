// Standard output and error.
//
// The buffer and its lock are those of C's `stdout`, so what foreign code prints stays in order with ours.
// But it is flushed only between calls, never by filling up, so no line is torn by another process either.
#include "collet/detail/io/console.hpp"

#include "collet/detail/scheduler/process_hooks.hpp"
#include "collet/detail/scheduler/services.hpp"
#include "io/system.hpp"

#include <atomic>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <fcntl.h>
#include <stdio_ext.h>
#include <string>
#include <unistd.h>

namespace collet::detail {
namespace {

/// Whether the buffer may hold something. It changes under the lock.
std::atomic<bool> has_unflushed{false};

class OutputLock {
public:
  OutputLock() {
    if (ftrylockfile(stdout) == 0) return;
    const Blocking blocking;
    flockfile(stdout);
  }
  OutputLock(const OutputLock&) = delete;
  OutputLock& operator=(const OutputLock&) = delete;
  ~OutputLock() { funlockfile(stdout); }
};

/// Ends the program, since nobody would learn what it does next: quietly if its reader has just left.
/// A program that embeds the runtime decides for itself.
void check_written(int error) noexcept {
  if (error == 0 || !owns_process()) return;
  run_abrupt_exit_hook();
  if (error == EPIPE) {
    static_cast<void>(std::signal(SIGPIPE, SIG_DFL));
    static_cast<void>(std::raise(SIGPIPE));
  } else {
    write_fully(STDERR_FILENO,
                std::string("error: cannot write to standard output: ") + std::strerror(error) + "\n");
  }
  std::_Exit(EXIT_FAILURE);
}

void flush_locked() noexcept {
  has_unflushed.store(false, std::memory_order_relaxed);
  if (__fpending(stdout) == 0) return;
  const Blocking blocking;
  check_written(fflush_unlocked(stdout) == 0 ? 0 : errno);
}

/// With one system call, which a pipe keeps whole if it is short.
int write_unbuffered(int descriptor, std::string_view text, std::string_view ending) noexcept {
  flush_locked();
  const Blocking blocking;
  if (ending.empty()) return write_fully(descriptor, text);
  return write_fully(descriptor, std::string(text).append(ending));
}

void write_to_standard_error(std::string_view text, std::string_view ending) noexcept {
  // Both streams often lead to one place, so they share the lock.
  const OutputLock lock;
  write_unbuffered(STDERR_FILENO, text, ending);
}

constexpr OutputHooks hooks{
    []() noexcept {
      if (has_unflushed.load(std::memory_order_relaxed)) flush_standard_output();
    },
    [](const char* text, usize length) noexcept { write_to_standard_error({text, length}, ""); },
};

/// Sets up on first use. Gives whether standard output is buffered.
bool prepare() {
  static const bool buffered = [] {
    set_output_hooks(&hooks);
    if (owns_process()) static_cast<void>(std::signal(SIGPIPE, SIG_IGN));
    // C's streams drop what a non-blocking descriptor will not take at once.
    return !output_is_terminal() && (fcntl(STDOUT_FILENO, F_GETFL) & O_NONBLOCK) == 0;
  }();
  return buffered;
}

void write_to_standard_output(std::string_view text, std::string_view ending) {
  const bool buffered = prepare();
  const OutputLock lock;
  // C allocates the buffer at the first write, and makes it no smaller than this.
  constexpr usize least_room = 128;
  const usize room = __fbufsize(stdout) != 0 ? __fbufsize(stdout) : least_room;
  const usize size = text.size() + ending.size();
  if (!buffered || size >= room) return check_written(write_unbuffered(STDOUT_FILENO, text, ending));
  if (__fpending(stdout) + size >= room) flush_locked();
  has_unflushed.store(true, std::memory_order_relaxed);
  for (const std::string_view part : {text, ending})
    if (!part.empty() && fwrite_unlocked(part.data(), part.size(), 1, stdout) != 1) check_written(errno);
}

} // namespace

void print(const String& text) { write_to_standard_output(as_text(text), ""); }
void print_line(const String& text) { write_to_standard_output(as_text(text), "\n"); }
void print_bytes(View<const u8> bytes) { write_to_standard_output(as_text(bytes), ""); }

void print_error(const String& text) {
  prepare();
  write_to_standard_error(as_text(text), "");
}

void print_error_line(const String& text) {
  prepare();
  write_to_standard_error(as_text(text), "\n");
}

void flush_standard_output() {
  const OutputLock lock;
  flush_locked();
}

bool output_is_terminal() { return isatty(STDOUT_FILENO) == 1; }

} // namespace collet::detail
