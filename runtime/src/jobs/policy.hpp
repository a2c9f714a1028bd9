// What a scope does about its tasks' failures and ends.
#pragma once

#include "jobs/cancel.hpp"

namespace collet::detail {

/// Whether the task's failure touches nothing, and is logged unless it is joined.
inline bool is_contained(const ScopeZone& scope, const Job& job) {
  return job.traits.fails_alone || scope.policy == Policy::supervise;
}

/// Whether the task's failure cancels the scope.
inline bool is_fatal(const ScopeZone& scope, const Job& job) {
  return !job.traits.fails_alone && scope.policy == Policy::fail_fast;
}

/// Whether the task's failure is for the log, once it is clear that nobody joins it.
inline bool is_only_logged(const ScopeZone& scope, Job& job) {
  if (!is_contained(scope, job) || job.standing.raised) return false;
  return !scope.catches || job.traits.fails_alone || outcome_of(job).error.is_panic();
}

void log_unjoined_failure(Job& job);

// These need the lock of the scope's owner.

/// Cancels the block for a failure, which then must leave the scope.
inline void cancel_block(ScopeZone& scope, Job& failed, Canceller& canceller) {
  failed.standing.raised = true;
  canceller.cancel_zone(scope, CancelReason::Failure);
}

/// Whether the failure cancels the scope's tasks, while the block goes on because it holds the handle.
inline bool is_left_to_join(const ScopeZone& scope, const Job& failed) {
  return is_fatal(scope, failed) && !failed.standing.raised;
}

/// Once a closing scope has no more work of its own, stops its background tasks and then its listener.
void wind_down(ScopeZone& scope, Canceller& canceller);

inline bool is_drained(const ScopeZone& scope) {
  return scope.children.first == nullptr && scope.departing == 0;
}

/// Whether what `scope.waiting` names has come about.
bool is_satisfied(const ScopeZone& scope);

/// Suspends the owner until one of its tasks ends the wait. False if it is cancelled.
inline bool park_owner(Job& owner, const char* what, Site site, bool shielded) {
  owner.frame->waiting_for = what;
  owner.frame->site = site;
  if (!owner.wait.park_under_lock(shielded)) return false;
  count(*this_executor, owner, Counter::wait_began);
  return true;
}

/// After `park_owner`, without the lock. False if the wait was cancelled.
inline bool resume_owner(Job& owner) {
  count(*this_executor, owner, Counter::wait_ended);
  return owner.wait.decision() != Wait::cancelled;
}

/// The unwinding error for code that needs the value of a task that was cancelled.
Error unwind_for_cancelled_task(Site site);

} // namespace collet::detail
