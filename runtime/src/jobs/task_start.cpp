// The start of a task.
#include "jobs/cancel.hpp"
#include "jobs/environment.hpp"

namespace collet::detail {
namespace {

/// Needs the owner's lock.
[[gnu::noinline]] void cancel_from_the_start(ScopeZone& scope, Job& job, CancelReason reason) noexcept {
  if (const CancelReason inherited = scope.inherited.load(Order::relaxed); inherited != not_cancelled) {
    job.standing.cancelled_from_outside = true;
    reason = inherited;
  } else if (!job.traits.spared && scope.fatal_failures != 0 && failure_cancels(job.traits)) {
    reason = CancelReason::Failure;
  } else if (scope.winner != nullptr) {
    reason = CancelReason::Requested;
  }
  if (reason == not_cancelled) return;
  job.cancellation.store(reason, Order::relaxed);
  job.wait.set_interrupted(true);
  count(job, Counter::cancel_requested);
}

[[gnu::always_inline]] inline void link(ScopeZone& scope, Job& job, CancelReason reason) {
  const Locked guard(scope.owner->lock);
  if (reason != not_cancelled || scope.inherited.load(Order::relaxed) != not_cancelled ||
      scope.fatal_failures != 0 || scope.winner != nullptr) [[unlikely]]
    cancel_from_the_start(scope, job, reason);
  job.order = scope.spawned++;
  append(scope.children, job);
  if (job.traits.internal) return;
  ++scope.tasks;
  if (!job.traits.background) ++scope.foreground;
}

} // namespace

Job& make_job(TaskBody body, Site site, Claim claim, Environment* environment) noexcept {
  Job& job = *new (allocate_block(job_size + body.type->size)) Job;
  new (&outcome_of(job)) Outcome;
  if (body.type->construct_value != nullptr) body.type->construct_value(job);
  body.frame->outcome = &outcome_of(job);
  job.frame = body.frame;
  job.type = body.type;
  job.site = site;
  job.environment = environment;
  job.standing.claim = claim;
  job.references.store(claim == Claim::none ? 1 : 2, Order::relaxed);
  return job;
}

void attach(ScopeZone& scope, Job& job) noexcept {
  job.scope = &scope;
  job.zone = &scope;
  count(job, Counter::created);
  link(scope, job, not_cancelled);
}

[[gnu::flatten]] Job& make_child(ScopeZone& scope, Claim claim, TaskBody body, Site site) noexcept {
  Job& owner = *scope.owner;
  assert(&owner == current_job_if_any() && scope.entered && !scope.closing);
  measure_depth(*this_executor, *body.frame, *owner.frame, site);
  return make_job(body, site, claim, share(owner.environment));
}

void attach_child(ScopeZone& scope, Job& job) noexcept {
  job.scope = &scope;
  job.zone = &scope;
  count(*this_executor, job, Counter::created);
  const bool cancelled = std::exchange(scope.next_starts_cancelled, false);
  link(scope, job, cancelled ? current_reason(*scope.owner) : not_cancelled);
}

[[gnu::flatten]] Job* start_task(ScopeZone& scope, const Claim& claim, TaskBody body, Site site) noexcept {
  Job& job = make_child(scope, claim, body, site);
  attach_child(scope, job);
  schedule(job);
  return &job;
}

} // namespace collet::detail
