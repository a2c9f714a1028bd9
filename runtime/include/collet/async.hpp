// Hand-written coroutines on Collet's runtime.
#pragma once

#include "collet/detail/embedding/promise.hpp"
#include "collet/runtime.hpp"

#include <chrono>

namespace collet {

/// The deadline of `with_timeout` passed.
class TimedOut : public std::runtime_error {
public:
  TimedOut() : std::runtime_error("timed out") {}
};

/// The result type of a coroutine. The call starts when it is awaited, spawned or run, which uses it up.
/// An exception leaves through `co_await`. Such a coroutine can await only another `Async`.
template <class T = void> class [[nodiscard]] Async {
public:
  using promise_type = detail::PublicPromise<T>;
  using value_type = T;

private:
  friend struct detail::Access;
  explicit Async(detail::Async<detail::Held<T>> inner) noexcept : inner_(std::move(inner)) {}

  detail::Async<detail::Held<T>> inner_;
};

/// Runs `call` as a task, and blocks this thread until it has ended. A stop request cancels it.
template <class T> T run(Runtime& runtime, Async<T> call, const std::stop_token& stop = {}) {
  return detail::value_or_throw<T>(detail::run_to_end(runtime, stop, detail::Access::unwrap(call)));
}

/// Like every wait, these two throw `Cancelled` once the task is cancelled.
inline Async<> sleep(std::chrono::nanoseconds duration) {
  return detail::Access::make<Async<>>(detail::sleep_for({duration.count()}));
}
inline Async<> yield() { return detail::Access::make<Async<>>(detail::yield_once()); }

/// Whether the current task is cancelled, for code that does not wait.
inline bool cancelled() noexcept { return detail::cancelled(); }

/// Runs `call` in the current task and cancels it at the deadline. If it saw that, this throws `TimedOut`.
template <class T> Async<T> with_timeout(std::chrono::nanoseconds duration, Async<T> call) {
  return detail::Access::make<Async<T>>(detail::within<T>({duration.count()}, detail::Access::unwrap(call)));
}

} // namespace collet
