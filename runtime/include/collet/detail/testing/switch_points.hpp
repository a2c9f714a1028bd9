// In a test build, another task may run before each operation on an `Atomic` or a `Mutex`.
// So there, a function with the `atomics` effect is a coroutine.
#pragma once

#include "collet/detail/jobs/async.hpp"
#include "collet/detail/values/function.hpp"

namespace collet::detail {

struct Job;

/// Tells the report where the current task is, should the next operation end its turn without blocking.
void reach(Site site) noexcept;

/// Ends the current task's turn. It never looks at cancellation, which no other build would see here.
class [[nodiscard]] SwitchPoint {
public:
  explicit SwitchPoint(Site site) noexcept : site_(site) {}

  static bool await_ready() noexcept;
  void await_suspend(std::coroutine_handle<>) const noexcept;
  static void await_resume() noexcept {}

private:
  Site site_;
};

/// While it lives, the current task passes switch points without stopping.
class Uninterrupted {
public:
  Uninterrupted();
  Uninterrupted(const Uninterrupted&) = delete;
  Uninterrupted& operator=(const Uninterrupted&) = delete;
  ~Uninterrupted();

private:
  Job* job_;
};

/// Runs an unstarted call, whose only suspensions are switch points, to its end. A panic is thrown.
void run_in_place(Frame& frame, Outcome& outcome);

/// The closure as any other build has it, for C++ that calls it directly. `Returned` is `T` or `Result<T>`.
template <class Returned, class T, class... Parameters>
Function<Returned(Parameters...)> in_place(Function<Async<T>(Parameters...)> closure) {
  return [closure = std::move(closure)](Parameters... arguments) -> Returned {
    OutcomeOf<T> outcome;
    run_in_place(*closure(std::forward<Parameters>(arguments)...).release(), outcome);
    if constexpr (std::is_same_v<Returned, T>)
      return std::move(outcome.value);
    else
      return {std::move(outcome.value), std::move(outcome.error), {}};
  };
}

} // namespace collet::detail
