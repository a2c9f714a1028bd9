// Calls from a C++ thread into Collet code.
#pragma once

#include "collet/detail/jobs.hpp"
#include "collet/detail/supervision.hpp"
#include "collet/runtime.hpp"

#include <stop_token>
#include <string>
#include <string_view>

namespace collet::detail {

struct RuntimeAccess {
  static Engine& engine(Runtime& runtime) { return *runtime.engine_; }
};

inline std::string standard_string(const String& text) { return {text.data(), text.len()}; }

/// Throws `std::invalid_argument` unless the text is UTF-8.
String checked_string(std::string_view text);

/// Throws `collet::Panic` or `collet::Cancelled` if the error is one of those.
void throw_if_unwinding(const Error& error);

/// Runs the call as a task and blocks until it has ended, with all its cleanup.
template <class T> Result<T> run_to_end(Runtime& runtime, const std::stop_token& stop, Async<T> call) {
  if (stop.stop_requested()) return Result<T>::err(Error::unwind());
  const RootTask<T> task = RuntimeAccess::engine(runtime).start(std::move(call));
  const std::stop_callback cancel(stop, [&task] { task.cancel(); });
  return task.wait();
}

/// `call` gives a `T`, a `Result<T>` or an `Async<T>`.
template <class T, class Call>
Result<T> call_from_cpp(Runtime& runtime, const std::stop_token& stop, Call call) {
  Result<T> outcome = run_to_end(runtime, stop, call_later<T>(std::move(call)));
  throw_if_unwinding(outcome.error);
  return outcome;
}

/// On the calling thread. `call` gives a `T` or a `Result<T>`.
template <class T, class Call> Result<T> call_from_cpp(Call call) {
  Result<T> outcome;
  try {
    outcome = call_as_fallible<T>(call);
  } catch (...) {
    outcome.error = caught();
  }
  throw_if_unwinding(outcome.error);
  return outcome;
}

} // namespace collet::detail
