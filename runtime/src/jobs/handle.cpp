// Handles and futures: how a block learns the outcomes of its tasks.
#include "collet/detail/values/format.hpp"
#include "jobs/join_error.hpp"
#include "jobs/policy.hpp"

namespace collet::detail {
namespace {

/// Whether the task's scope is still concerned with it. Only the scope's owner may ask.
bool is_in_scope(const Job& job) { return !has_ended(job) || job.standing.listed; }

/// Needs the owner's lock. The caller still has a count on the record.
void unlist_failure(ScopeZone& scope, Job& job) {
  remove(scope.failures, job);
  job.standing.listed = false;
  if (is_fatal(scope, job)) --scope.fatal_failures;
  release(job);
}

/// The block no longer holds the task, so a failure that was left for it to join takes its course.
void weaken_claim(Job& job, Claim claim) {
  if (!is_in_scope(job)) return;
  ScopeZone& scope = *job.scope;
  {
    Canceller canceller;
    const Locked guard(scope.owner->lock);
    job.standing.claim = claim;
    if (!job.standing.listed) return;
    if (is_fatal(scope, job)) cancel_block(scope, job, canceller);
    if (claim != Claim::none || !is_only_logged(scope, job)) return;
    unlist_failure(scope, job);
  }
  if (!job.outcome_seen.load(Order::acquire)) log_unjoined_failure(job);
}

/// Needs the owner's lock. Whether nothing is left to come of a shared task's failure but, if nobody saw it,
/// a line in the log. Once the list has the only count, nobody can wait any more.
bool is_settled(const ScopeZone& scope, Job& job) {
  if (job.standing.claim != Claim::shared || job.standing.raised || is_fatal(scope, job)) return false;
  return job.outcome_seen.load(Order::acquire) ||
         (job.references.load(Order::acquire) == 1 && is_only_logged(scope, job));
}

/// Only the owner may take a failure off the list, and a shared task's last user is any task. So the owner
/// looks whenever it has shared as many more as it left there, which bounds both the list and the work.
void sweep_shared_failures(ScopeZone& scope) {
  if (scope.shares_until_sweep-- != 0) return;
  scope.shares_until_sweep = 0;
  Vec<JobReference> settled;
  {
    const Locked guard(scope.owner->lock);
    for (Job* next = scope.failures.first; next != nullptr;) {
      Job& job = *std::exchange(next, next->next);
      if (!is_settled(scope, job)) {
        ++scope.shares_until_sweep;
        continue;
      }
      retain(job);
      settled.push(JobReference(&job));
      unlist_failure(scope, job);
    }
  }
  for (const JobReference& failed : settled)
    if (!failed.get()->outcome_seen.load(Order::acquire)) log_unjoined_failure(*failed.get());
}

/// In `h.cancel(); h.join()` the task may fail just before the join, which cancels the block, or during
/// it, which does not. So that the outcome is the same, a join withdraws that cancellation if nothing else
/// has come of it.
void reclaim_failure(Job& owner, Job& job) {
  ScopeZone& scope = *job.scope;
  if (owner.zone != &scope || scope.saw_own || !job.standing.raised || scope.fatal_failures != 1) return;
  job.standing.raised = false;
  scope.own.store(not_cancelled, Order::relaxed);
  owner.wait.set_interrupted(scope.inherited.load(Order::relaxed) != not_cancelled);
}

[[gnu::noinline]] void hold_again(Job& owner, Job& job) {
  const Locked guard(owner.lock);
  if (job.standing.listed) reclaim_failure(owner, job);
  job.standing.claim = Claim::held;
}

[[gnu::always_inline]] inline bool suspend_for(Job& child, const char* what, Site site, Progress& progress) {
  Executor& executor = *this_executor;
  Job& owner = *executor.job;
  progress = Progress::cancelled;
  if (!may_proceed(executor)) return false;
  if (!has_ended(child)) {
    assert(child.scope->owner == &owner);
    const Locked guard(owner.lock);
    if (!has_ended(child)) {
      if (!park_owner(owner, what, site, owner.notes.shielded)) return false;
      progress = Progress::parked;
      child.standing.awaited = true;
      prefer(child);
      return true;
    }
  }
  progress = Progress::ready;
  return spend_budget(executor);
}

/// False if the wait was cancelled.
bool has_resumed(Progress progress) {
  return progress == Progress::ready || (progress == Progress::parked && resume_owner(*this_executor->job));
}

void abandon_wait(Job& child) {
  Job& owner = current_job();
  see_cancellation(owner);
  const Locked guard(owner.lock);
  child.standing.awaited = false;
}

bool has_completed(const Job& job) { return job.state.load(Order::acquire) == TaskState::Completed; }

[[gnu::noinline]] Error join_without_value(Job& child, bool resumed) {
  if (!resumed) {
    abandon_wait(child);
    Canceller().cancel_job(child, current_reason(current_job()));
    return Error::make(errors::Cancelled{});
  }
  if (child.standing.listed) {
    const Locked guard(current_job().lock);
    if (!child.standing.raised) unlist_failure(*child.scope, child);
  }
  return join_error(child);
}

[[gnu::noinline]] Error use_without_value(Job& child, bool resumed, Site site) {
  if (!resumed) {
    abandon_wait(child);
  } else if (child.state.load(Order::acquire) != TaskState::Failed) {
    return unwind_for_cancelled_task(site);
  } else if (child.standing.listed) {
    {
      const Locked guard(current_job().lock);
      child.standing.raised = true;
      child.scope->used_failed_value = true;
    }
    // If the failure has cancelled the block just now, the block has seen that.
    may_proceed(*this_executor);
  }
  return Error::unwind();
}

[[gnu::noinline]] void give_up_among_others(Job& job) {
  weaken_claim(job, Claim::none);
  // Of the other holders, only the scope and dependants read the outcome, and only its error.
  if (has_ended(job)) {
    drop_value(job);
    if (!job.standing.watched && !job.standing.listed) outcome_of(job).error = {};
  }
  release(job);
}

struct ValueReady {
  Job& child;
  ChildWait wait;

  static bool await_ready() noexcept { return false; }
  bool await_suspend(std::coroutine_handle<>) noexcept { return wait.suspend_for_value(child); }
  Error await_resume() { return wait.finish_value(child); }
};

} // namespace

Error join_error(Job& job) {
  const TaskState state = job.state.load(Order::acquire);
  if (state == TaskState::Completed) return {};
  if (state != TaskState::Failed) return Error::make(errors::Cancelled{});
  const Error& failure = outcome_of(job).error;
  if (!failure.is_panic()) return failure;
  Error panicked = Error::bare(errors::Panicked::descriptor, errors::Panicked{failure.panic_message()});
  if (failure.panic_site() != nullptr)
    panicked = panicked.with_note(format("first raised at {}", failure.panic_site()));
  return panicked.with_annotations_of(failure);
}

void Handle::give_up() noexcept {
  if (has_ended(*job_) && job_->references.load(Order::acquire) == 1) [[likely]]
    return destroy(*job_);
  give_up_among_others(*job_);
}

void Handle::cancel() const noexcept {
  job_->handle_cancelled = true;
  weaken_claim(*job_, Claim::possible);
  Canceller().cancel_job(*job_, CancelReason::Requested);
}

JobReference Handle::watch() const noexcept {
  {
    const Locked guard(current_job().lock);
    job_->standing.watched = true;
  }
  retain(*job_);
  return JobReference(job_);
}

JobReference share_handle(Handle handle) noexcept {
  if (is_in_scope(*handle.get())) sweep_shared_failures(*handle.get()->scope);
  JobReference reference = handle.watch();
  weaken_claim(*handle.get(), Claim::shared);
  release(*handle.release());
  return reference;
}

bool ChildWait::suspend_to_join(Job& child) noexcept {
  if (child.handle_cancelled) [[unlikely]]
    hold_again(current_job(), child);
  return suspend_for(child, "join", site_, progress_);
}

bool ChildWait::suspend_for_value(Job& child) noexcept {
  return suspend_for(child, "the value of a task", site_, progress_);
}

Error ChildWait::finish_join(Job& child) {
  const bool resumed = has_resumed(progress_);
  return resumed && has_completed(child) ? Error() : join_without_value(child, resumed);
}

Error ChildWait::finish_value(Job& child) {
  const bool resumed = has_resumed(progress_);
  return resumed && has_completed(child) ? Error() : use_without_value(child, resumed, site_);
}

Async<Unit> await_all(const Vec<Handle>& handles, Site site) {
  for (const Handle& handle : handles) {
    ValueReady ready{*handle.get(), ChildWait(site)};
    Error error = co_await ready;
    if (error) co_return fail(std::move(error));
  }
  co_return Result<Unit>{};
}

} // namespace collet::detail
