// How a runtime is set up, and what it counts.
#pragma once

#include "collet/detail/values/base.hpp"

namespace collet::detail {

enum class SchedulerKind : u8 { threads, single, sim };

class Chooser;

struct Settings {
  static constexpr usize max_workers = 1024;

  SchedulerKind kind = SchedulerKind::threads;
  /// For these two, 0 means one for each core.
  usize workers = 0;
  usize job_slots = 0;
  u64 seed = 0;
  /// Makes the choices of `sim` in place of the seed. It outlives the runtime.
  Chooser* chooser = nullptr;
};

struct Stats {
  u64 jobs_created{};
  u64 cancellations_requested{};
  u64 jobs_failed{};
  u64 jobs_completed{};
  u64 jobs_cancelled{};
  u64 waiters_registered{};
  u64 waiters_woken{};

  template <class Visitor, class... Self> static void visit(Visitor& visitor, Self&... self) {
    visitor.record("Stats");
    visitor.field("jobs_created", self.jobs_created...);
    visitor.field("cancellations_requested", self.cancellations_requested...);
    visitor.field("jobs_failed", self.jobs_failed...);
    visitor.field("jobs_completed", self.jobs_completed...);
    visitor.field("jobs_cancelled", self.jobs_cancelled...);
    visitor.field("waiters_registered", self.waiters_registered...);
    visitor.field("waiters_woken", self.waiters_woken...);
  }
};

/// The counters of the current runtime.
Stats task_stats() noexcept;

} // namespace collet::detail
