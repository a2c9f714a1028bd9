#include "jobs/cancel.hpp"

#include "jobs/tree_walk.hpp"

#include <array>

namespace collet::detail {
namespace {

/// The first reason stays, but a request replaces a deadline.
bool replaces(CancelReason incoming, CancelReason present) {
  if (present == not_cancelled) return incoming != not_cancelled;
  return present == CancelReason::Deadline && incoming == CancelReason::Requested;
}

bool merge(AtomicCell<CancelReason>& cell, CancelReason incoming) {
  if (!replaces(incoming, cell.load(Order::relaxed))) return false;
  cell.store(incoming, Order::release);
  return true;
}

/// `own` is only set while it comes first, or replaces what came first.
CancelReason reason_of(const Zone& zone) {
  const CancelReason own = zone.own.load(Order::acquire);
  const CancelReason inherited = zone.inherited.load(Order::acquire);
  return replaces(inherited, own) ? inherited : own;
}

CancelReason innermost_reason(Job& job) {
  return job.zone == job.scope ? job.cancellation.load(Order::acquire) : reason_of(*job.zone);
}

} // namespace

void Canceller::interrupt(Job& job) {
  if (!job.wait.interrupt()) return;
  job.queue_next = nullptr;
  (last_woken_ != nullptr ? last_woken_->queue_next : first_woken_) = &job;
  last_woken_ = &job;
}

void Canceller::schedule_woken() {
  for (Job* job = first_woken_; job != nullptr;) schedule(*std::exchange(job, job->queue_next));
}

bool Canceller::mark(Job& job) {
  const bool first = job.cancellation.load(Order::relaxed) == not_cancelled;
  if (!merge(job.cancellation, reason_)) return false;
  if (first) count(job, Counter::cancel_requested);
  if (job.zone == job.scope) interrupt(job);
  return true;
}

bool Canceller::enter(Job& job) {
  if (job.cancellation.load(Order::relaxed) == not_cancelled) job.standing.cancelled_from_outside = true;
  return mark(job);
}

bool Canceller::enter(Zone& zone) {
  if (zone.shielded || !merge(zone.inherited, reason_)) return false;
  if (zone.owner->zone == &zone) interrupt(*zone.owner);
  return true;
}

void Canceller::cancel_job(Job& job, CancelReason reason) {
  reason_ = reason;
  const Locked guard(job.lock);
  if (!has_ended(job) && mark(job)) walk_zones(job, first_zone(job), *this);
}

void Canceller::cancel_zone(Zone& zone, CancelReason reason) {
  if (zone.own.load(Order::relaxed) != not_cancelled) return;
  const CancelReason earlier = zone.inherited.load(Order::relaxed);
  reason_ = earlier != not_cancelled ? earlier : reason;
  zone.own.store(reason_, Order::release);
  if (zone.owner->zone == &zone) interrupt(*zone.owner);
  walk_zones(*zone.owner, zone.inner, *this);
}

void Canceller::cancel_from_outside(Zone& zone, CancelReason reason) {
  reason_ = reason;
  walk_zones(*zone.owner, &zone, *this);
}

void see_cancellation(Job& job) noexcept {
  if (job.zone != job.scope) {
    Zone& zone = *job.zone;
    if (zone.own.load(Order::acquire) != not_cancelled) zone.saw_own = true;
    if (zone.inherited.load(Order::acquire) != not_cancelled) zone.saw_inherited = true;
  } else if (!job.notes.saw_cancellation && job.cancellation.load(Order::acquire) != not_cancelled) {
    job.notes.saw_cancellation = true;
    if (job.state.load(Order::relaxed) == TaskState::Active) announce(job, TaskState::Cancelling);
  }
}

CancelReason current_reason(Job& job) noexcept {
  for (Zone* zone = job.zone; zone != job.scope; zone = zone->outer)
    if (const CancelReason reason = reason_of(*zone); reason != not_cancelled) return reason;
  return job.cancellation.load(Order::acquire);
}

void enter_zone(Job& job, Zone& zone) noexcept {
  zone.owner = &job;
  zone.outer = job.zone;
  zone.shielded = job.notes.shielded;
  zone.entered = true;
  job.notes.shielded = false;

  const Locked guard(job.lock);
  if (zone.shielded)
    job.wait.set_interrupted(false);
  else if (job.wait.is_interrupted())
    zone.inherited.store(innermost_reason(job), Order::relaxed);
  if (job.zone != job.scope) job.zone->inner = &zone;
  job.zone = &zone;
}

void unlink_zone(Job& job, Zone& zone) noexcept {
  assert(job.zone == &zone && !job.notes.shielded);
  job.zone = zone.outer;
  if (job.zone != job.scope) job.zone->inner = nullptr;
  job.wait.set_interrupted(innermost_reason(job) != not_cancelled);
  job.notes.shielded = zone.shielded;
  zone.entered = false;
}

bool cancelled() noexcept { return current_job_if_any() != nullptr && !may_proceed(*this_executor); }

Maybe<CancelReason> cancel_reason() noexcept {
  Job* job = current_job_if_any();
  if (job == nullptr) return {};
  if (TimeoutZone* timeout = job->zone->first_timeout) expire_if_due(*timeout);
  const CancelReason reason = current_reason(*job);
  return reason != not_cancelled ? Maybe<CancelReason>::some(reason) : Maybe<CancelReason>{};
}

void cancel_current_task() noexcept {
  if (Job* job = current_job_if_any()) Canceller().cancel_job(*job, CancelReason::Requested);
}

const char* name_of(const CancelReason& reason) {
  constexpr std::array names{"None", "Requested", "Failure", "Deadline", "Shutdown"};
  return names[static_cast<usize>(reason)];
}

Shield::Shield() noexcept : job_(current_job_if_any()) {
  if (job_ != nullptr && job_->notes.shielded) job_ = nullptr;
  if (job_ != nullptr) job_->notes.shielded = true;
}

Shield::~Shield() {
  if (job_ != nullptr) job_->notes.shielded = false;
}

} // namespace collet::detail
