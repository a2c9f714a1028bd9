// A scheduler with all that hangs from it: root tasks, daemons and job slots.
#pragma once

#include "collet/detail/supervision/engine.hpp"
#include "scheduler/scheduler.hpp"
#include "supervision/slots.hpp"

namespace collet::detail {

class EngineState : public Scheduler {
public:
  /// What the thread that owns the engine is told. A derived class may use the higher bits.
  static constexpr u32 progress_news = 1;

  explicit EngineState(const Settings& settings);

  /// `extension` was made with `new`.
  JobReference start_root(TaskBody body, Site site, Extension* extension);
  JobReference start_daemon(TaskBody body, Site site, Extension* extension, JobTraits traits);
  /// Every daemon's extension calls this from `ended`.
  void daemon_ended();

  /// Cancels the root tasks, present and future.
  void cancel_roots();
  /// A daemon's policy asks for the end of the program.
  void shut_down_for_daemon();
  bool was_shut_down_by_daemon() const { return shut_down_by_daemon_.load(Order::acquire); }

  /// Cancels the daemons, present and future, and starts their time to clean up.
  void dismiss_daemons();
  /// Waits for them until that is up. False if some are left.
  bool await_daemons();

  /// Whether it was made before a fork, whose child this is. Its threads are gone, and may have held its
  /// locks.
  bool is_inherited() const;

  SlotQueue& slots() { return slots_; }
  Doorbell& doorbell() { return doorbell_; }
  /// The scopes of the root tasks and of the daemons.
  RootScope& roots() { return roots_; }
  RootScope& daemons() { return daemons_; }

protected:
  /// News with other bits that came during `await_daemons`.
  virtual void on_news(u32) {}

private:
  struct GraceTimer : Timer {
    EngineState* engine = nullptr;
  };

  const u64 forks_at_start_;
  RootScope roots_{*this};
  RootScope daemons_{*this};
  SlotQueue slots_;
  Doorbell doorbell_;
  GraceTimer grace_;
  AtomicCell<usize> live_daemons_;
  AtomicCell<bool> shut_down_by_daemon_;
};

/// Out of line, so that a coroutine may call it.
EngineState& current_engine();

} // namespace collet::detail
