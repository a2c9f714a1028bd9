// Standard input. Other processes share its open file, so it is never made non-blocking: it is read only
// once `poll` says that a read would return.
#include "collet/detail/io/console.hpp"
#include "collet/detail/jobs/cancellation.hpp"
#include "collet/detail/scheduler/process_hooks.hpp"
#include "io/text_input.hpp"
#include "io/turns.hpp"
#include "io/watch.hpp"

#include <poll.h>
#include <unistd.h>

namespace collet::detail {
namespace {

constexpr Attempt reading{"read", "standard input"};

struct Input {
  Turns line_readers;
  /// Guards the buffer, which `read_input_byte` uses without taking a turn.
  std::mutex mutex;
  TextInput buffer;

  ssize_t fill() {
    const Blocking blocking;
    return buffer.fill(STDIN_FILENO);
  }
};

Input& input() {
  // Never destroyed: a daemon may be reading when the program ends.
  static Input& shared = *new Input;
  return shared;
}

/// The next line if it is buffered or one read completes it. `starved` says whether there was nothing to
/// read.
std::optional<Result<Maybe<String>>> try_line(bool& starved) {
  const auto guard = lock_patiently(input().mutex);
  if (auto line = input().buffer.take_line(false, reading)) return line;
  const ssize_t count = poll_one(STDIN_FILENO, POLLIN) != 0 ? input().fill() : -EAGAIN;
  starved = count == -EAGAIN;
  if (count < 0 && !starved) return Result<Maybe<String>>(reading.failure(count));
  return input().buffer.take_line(count == 0, reading);
}

Async<Unit> wait_for_input() {
  flush_standard_output();
  Watch watch;
  if (const int error = watch.add(STDIN_FILENO)) co_return reading.failure(error);
  watch.assume_exhausted(Direction::read);
  const bool ready = co_await watch.ready(Direction::read, "standard input");
  co_return ready ? Result<Unit>{} : Result<Unit>(unwound());
}

/// The next byte, or -1 at the end. No answer means that there is nothing to read yet.
std::optional<i32> try_byte() {
  const auto guard = lock_patiently(input().mutex);
  if (input().buffer.is_empty()) {
    flush_standard_output();
    const ssize_t count = poll_one(STDIN_FILENO, POLLIN) != 0 ? input().fill() : -EAGAIN;
    if (count == -EAGAIN) return std::nullopt;
    if (count <= 0) return -1;
  }
  u8 byte = 0;
  input().buffer.take({&byte, 1});
  return byte;
}

/// A byte's reader has no way to report a cancellation, so only the end of the program ends its input.
bool is_shutting_down() {
  const Maybe<CancelReason> reason = cancel_reason();
  return reason.is_some() && (reason.value == CancelReason::Shutdown || stop_signal() != 0) && cancelled();
}

} // namespace

i32 read_input_byte() {
  constexpr int look_milliseconds = 50;
  for (;;) {
    if (const std::optional<i32> byte = try_byte()) return *byte;
    const Blocking blocking;
    while (poll_one(STDIN_FILENO, POLLIN, look_milliseconds) == 0)
      if (is_shutting_down()) return -1;
  }
}

Async<Maybe<String>> read_input_line() {
  const Turns::Turn turn = co_await input().line_readers.take("standard input");
  if (!turn) co_return unwound();
  for (;;) {
    bool starved = false;
    if (auto line = try_line(starved)) co_return std::move(*line);
    Result<Unit> waited;
    if (starved)
      waited = co_await wait_for_input();
    else
      waited = co_await yield(nullptr);
    if (!waited.is_ok()) co_return fail(waited.error);
  }
}

} // namespace collet::detail
