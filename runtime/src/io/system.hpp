// Small helpers around system calls.
#pragma once

#include "collet/detail/values/vec.hpp"

#include <cerrno>
#include <mutex>
#include <string_view>
#include <sys/types.h>

namespace collet::detail {

/// Owns a file descriptor. All of ours are closed on exec.
class Descriptor {
public:
  Descriptor() noexcept = default;
  explicit Descriptor(int number) noexcept : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    const Descriptor old(std::exchange(number_, std::exchange(other.number_, -1)));
    return *this;
  }
  ~Descriptor() { close(); }

  explicit operator bool() const { return number_ >= 0; }
  int get() const { return number_; }
  /// Hands the number to another owner.
  int release() noexcept { return std::exchange(number_, -1); }
  /// 0 or the error number. `errno` is left as it was.
  int close() noexcept;

private:
  int number_ = -1;
};

/// `errno`, read afresh. A coroutine may change threads, and the compiler would keep its address.
[[gnu::noinline]] int last_error() noexcept;

/// Makes a system call again while signals interrupt it. Gives its result, or minus the error number.
template <class Call> ssize_t system_call(Call call) {
  for (;;) {
    const ssize_t result = call();
    if (result >= 0) return result;
    if (const int error = last_error(); error != EINTR) return -error;
  }
}

/// Which of the `poll` events have occurred, waiting up to the timeout (-1: for ever).
int poll_one(int descriptor, short events, int timeout_milliseconds = 0) noexcept;

/// Blocks until everything is written, even if the descriptor is non-blocking. 0 or the error number.
int write_fully(int descriptor, std::string_view bytes) noexcept;

/// Locks a mutex whose holder may be in a slow system call, without stalling other tasks.
std::unique_lock<std::mutex> lock_patiently(std::mutex& mutex);

inline std::string_view as_text(const String& text) { return {text.data(), text.len()}; }
inline std::string_view as_text(View<const u8> bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.len()};
}
inline View<const u8> as_bytes(std::string_view text) {
  return {reinterpret_cast<const u8*>(text.data()), text.size()};
}
inline String lossy_string(std::string_view text) {
  return String::from_bytes_lossy(text.data(), text.size());
}
inline bool is_utf8(std::string_view text) {
  return valid_utf8_prefix(text.data(), text.size()) == text.size();
}
inline bool holds_nul(const String& text) { return as_text(text).find('\0') != std::string_view::npos; }

} // namespace collet::detail
