// A runtime as an object, for `main` and for host programs.
#pragma once

#include "collet/detail/jobs/cancellation.hpp"
#include "collet/detail/jobs/task.hpp"
#include "collet/detail/scheduler/settings.hpp"

namespace collet::detail {

/// A task that a thread outside the runtime started. It must be waited for before its engine is destroyed.
class RootTaskBase {
public:
  explicit RootTaskBase(JobReference task) noexcept : task_(std::move(task)) {}

  /// Any thread may call this, at any time while the engine lives.
  void cancel(const CancelReason& reason = CancelReason::Requested) const noexcept;

protected:
  Error wait_for_end() const;
  Job& job() const { return *task_.get(); }

private:
  JobReference task_;
};

template <class T> struct RootTask : RootTaskBase {
  using RootTaskBase::RootTaskBase;

  /// Blocks the calling thread; call it once. A panic and a cancellation are `unwinding()` errors.
  Result<T> wait() const { return take_result<T>(job(), wait_for_end()); }
};

class EngineState;

/// It starts threads as it needs them, installs no signal handler, and reports no deadlock: its host may
/// still start or cancel a task. Destroying it cancels its daemons, gives them 5 s, and joins its threads.
/// In a forked child it starts afresh, without the parent's tasks.
class Engine {
public:
  explicit Engine(const Settings& settings = {});
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;
  ~Engine();

  /// Several threads may call this at once.
  template <class T> RootTask<T> start(Async<T> call, Site site = nullptr) {
    return RootTask<T>(start_root(call, site));
  }

private:
  JobReference start_root(TaskBody body, Site site);

  EngineState& state_in_this_process();

  Settings settings_;
  /// Replaced in a forked child, which must leave the parent's untouched.
  AtomicCell<EngineState*> state_;
};

/// Runs a whole program: settings from the environment, signals, reports and the exit status.
int run_main(int argument_count, char** arguments, Async<i32> (*entry)(View<const String> arguments));

} // namespace collet::detail
