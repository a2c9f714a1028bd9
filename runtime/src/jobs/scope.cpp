// Entering a scope, starting its tasks, and the waits of its block.
#include "collet/detail/values/format.hpp"
#include "jobs/output.hpp"
#include "jobs/policy.hpp"

namespace collet::detail {
namespace {

bool suspend_until(ScopeZone& scope, ScopeZone::Waiting condition, const char* what, Site site,
                   Progress& progress) {
  Executor& executor = *this_executor;
  progress = Progress::cancelled;
  if (!may_proceed(executor)) return false;
  Job& owner = *scope.owner;
  const Locked guard(owner.lock);
  scope.waiting = condition;
  if (is_satisfied(scope)) {
    progress = Progress::ready;
  } else if (park_owner(owner, what, site, owner.notes.shielded)) {
    progress = Progress::parked;
    return true;
  }
  scope.waiting = ScopeZone::Waiting::nothing;
  return progress == Progress::ready && spend_budget(executor);
}

/// False if the wait was cancelled.
bool resume_from(ScopeZone& scope, Progress progress) {
  Job& owner = *scope.owner;
  if (progress == Progress::ready || (progress == Progress::parked && resume_owner(owner))) return true;
  see_cancellation(owner);
  const Locked guard(owner.lock);
  scope.waiting = ScopeZone::Waiting::nothing;
  return false;
}

struct RaceDecision {
  ScopeZone& scope;
  Site site;
  Progress progress = Progress::ready;

  static bool await_ready() noexcept { return false; }
  bool await_suspend(std::coroutine_handle<>) noexcept {
    return suspend_until(scope, ScopeZone::Waiting::winner, "the winner of a race", site, progress);
  }
  bool await_resume() noexcept { return resume_from(scope, progress); }
};

/// Without a winner, the failures are raised.
Result<Job*> race_result(ScopeZone& scope, Site site) {
  {
    const Locked guard(scope.owner->lock);
    if (scope.winner != nullptr) return Result<Job*>::ok(scope.winner);
    for (Job* failed = scope.failures.first; failed != nullptr; failed = failed->next)
      failed->standing.raised = true;
    if (scope.failures.first != nullptr) return fail(Error::unwind());
  }
  return fail(unwind_for_cancelled_task(site));
}

} // namespace

Scope::Scope(const Policy& policy, Site site) noexcept {
  Job& job = current_job();
  zone_.is_scope = true;
  zone_.policy = policy;
  zone_.site = site;
  zone_.scheduler = job.scope->scheduler;
  zone_.first_timeout = job.notes.shielded ? nullptr : job.zone->first_timeout;
  enter_zone(job, zone_);
}

void Scope::limit(i64 tasks, Site site) {
  if (tasks < 1) panic(format("the limit of a scope must be at least 1, but it is {}", tasks), site);
  if (tasks < i64{zone_.limit}) zone_.limit = static_cast<u32>(tasks);
}

void Scope::abandon() noexcept {
  Job& job = *zone_.owner;
  const Locked guard(job.lock);
  if (!is_drained(zone_) || zone_.failures.first != nullptr)
    abort_program("panic: a scope with tasks was left without being closed\n", panic_status);
  unlink_zone(job, zone_);
}

bool Reserve::await_suspend(std::coroutine_handle<>) noexcept {
  return suspend_until(*scope_, ScopeZone::Waiting::room, "room under the scope's limit", site_, progress_);
}

Result<Unit> Reserve::await_resume() noexcept {
  if (resume_from(*scope_, progress_)) return {};
  scope_->next_starts_cancelled = true;
  return fail(Error::unwind());
}

Async<Job*> await_winner(ScopeZone& scope, Site site) {
  RaceDecision decision{scope, site};
  const bool decided = co_await decision;
  if (!decided) co_return fail(Error::unwind());
  co_return race_result(scope, site);
}

} // namespace collet::detail
