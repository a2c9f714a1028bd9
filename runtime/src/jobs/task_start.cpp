// The start of a task.
#include "collet/detail/values/format.hpp"
#include "jobs/environment.hpp"
#include "jobs/output.hpp"
#include "jobs/policy.hpp"

namespace collet::detail {
namespace {

[[gnu::always_inline]] inline Job& make_record(TaskBody body, Site site, Claim claim,
                                               Environment* environment) noexcept {
  Job& job =
      *new (allocate_block(job_size + body.type->size)) Job{.frame = body.frame,
                                                            .site = site,
                                                            .type = body.type,
                                                            .environment = environment,
                                                            .references = claim == Claim::none ? 1U : 2U,
                                                            .standing = {.claim = claim}};
  body.frame->outcome = new (&outcome_of(job)) Outcome;
  if (body.type->construct_value != nullptr) body.type->construct_value(job);
  return job;
}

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

/// Needs the owner's lock.
bool may_start_cancelled(const ScopeZone& scope) {
  return scope.inherited.load(Order::relaxed) != not_cancelled || scope.fatal_failures != 0 ||
         scope.winner != nullptr;
}

/// Nothing else would show why a task without a handle never ran. Only the owner starts such tasks, and its
/// handle keeps the failed one.
[[gnu::noinline]] void warn_of_held_failures(ScopeZone& scope, const Job& started) {
  Vec<Job*> held;
  {
    const Locked guard(scope.owner->lock);
    if (started.standing.claim == Claim::held || !failure_cancels(started.traits)) return;
    if (scope.fatal_failures == 0 || started.standing.cancelled_from_outside ||
        scope.own.load(Order::relaxed) != not_cancelled)
      return;
    // Failures are listed in order, so those that were told of come first.
    for (Job* failed = scope.failures.last; failed != nullptr && !failed->standing.warned_of;
         failed = failed->previous) {
      failed->standing.warned_of = true;
      if (is_left_to_join(scope, *failed)) held.push(failed);
    }
  }
  for (usize index = held.len(); index-- > 0;)
    log(LogLevel::Error,
        format("a task failed and is not joined yet, so new tasks start cancelled, such as the one at {}: {}",
               started.site, outcome_of(*held.slot(index)).error.describe()));
}

[[gnu::always_inline]] inline void link(ScopeZone& scope, Job& job, JobTraits traits, CancelReason reason) {
  job.scope = &scope;
  job.zone = &scope;
  bool is_unusual = false;
  {
    const Locked guard(scope.owner->lock);
    is_unusual = reason != not_cancelled || may_start_cancelled(scope);
    if (is_unusual) [[unlikely]]
      cancel_from_the_start(scope, job, reason);
    job.order = scope.spawned++;
    append(scope.children, job);
    if (traits.internal) return;
    ++scope.tasks;
    if (!traits.background) ++scope.foreground;
  }
  if (is_unusual) [[unlikely]]
    warn_of_held_failures(scope, job);
}

void count_and_link(ScopeZone& scope, Job& job, CancelReason reason) {
  job.scope = &scope;
  job.is_ordinary = !job.traits.internal && observer == nullptr;
  count(job, Counter::created);
  link(scope, job, job.traits, reason);
}

[[gnu::noinline]] Job* start_observed_or_cancelled(ScopeZone& scope, Claim claim, TaskBody body, Site site) {
  Job& job = make_child(scope, claim, body, site);
  attach_child(scope, job);
  schedule(job);
  return &job;
}

} // namespace

Job& make_job(TaskBody body, Site site, Claim claim, Environment* environment) noexcept {
  return make_record(body, site, claim, environment);
}

void attach(ScopeZone& scope, Job& job) noexcept { count_and_link(scope, job, not_cancelled); }

Job& make_child(ScopeZone& scope, Claim claim, TaskBody body, Site site) noexcept {
  Job& owner = *scope.owner;
  assert(&owner == current_job_if_any() && scope.entered && !scope.closing);
  measure_depth(*this_executor, *body.frame, *owner.frame, site);
  return make_record(body, site, claim, share(owner.environment));
}

void attach_child(ScopeZone& scope, Job& job) noexcept {
  const bool cancelled = std::exchange(scope.next_starts_cancelled, false);
  count_and_link(scope, job, cancelled ? current_reason(*scope.owner) : not_cancelled);
}

[[gnu::flatten]] Job* start_task(ScopeZone& scope, const Claim& claim, TaskBody body, Site site) noexcept {
  if (observer != nullptr || scope.next_starts_cancelled) [[unlikely]]
    return start_observed_or_cancelled(scope, claim, body, site);
  this_executor->add_to(Counter::created);
  Job& job = make_child(scope, claim, body, site);
  job.is_ordinary = true;
  link(scope, job, {}, not_cancelled);
  schedule_here(job);
  return &job;
}

} // namespace collet::detail
