// A file's descriptor. It is non-blocking, which means nothing to a regular file, so that a wait for a FIFO,
// a terminal or a lease is ours. Cancellation ends such a wait with `ECANCELED`.
#pragma once

#include "io/text_input.hpp"

namespace collet::detail {

inline constexpr mode_t everyone_may_write = 0666;

/// Writes go straight to the system, so that their errors are reported where they happen.
struct OpenFile {
  String path;
  Descriptor descriptor{};
  bool is_regular = false;
  bool is_fifo = false;
  /// Held for the whole of an operation, since tasks may share a file through `borrow`.
  std::mutex mutex{};
  TextInput input{};

  Attempt attempt(std::string_view action) const { return {action, as_text(path)}; }

  /// Holds nothing if the task was cancelled while another was waiting for the file.
  std::unique_lock<std::mutex> lock();
  // These two give 0 or the error number, and the caller is `Blocking`.
  /// A FIFO is open once its other end is.
  int open(const char* system_path, int flags);
  int write(std::string_view bytes) const;
  /// The number of bytes, 0 at the end, or minus the error number.
  ssize_t fill();

private:
  int await_writer();
};

} // namespace collet::detail
