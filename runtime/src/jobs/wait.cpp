#include "jobs/cancel.hpp"

namespace collet::detail {

bool Waker::claim(u32 choice) const noexcept {
  assert(choice < Wait::at_once);
  return job_->wait.claim(choice);
}

void Waker::wake() const noexcept {
  if (job_->wait.wake()) schedule(*job_);
}

bool Wait::begin() noexcept {
  const bool proceeds = may_proceed(*this_executor);
  result_ = proceeds ? at_once : cancelled;
  return proceeds;
}

bool Wait::proceed() noexcept {
  result_ = at_once;
  return spend_budget(*this_executor);
}

bool Wait::proceed_ahead() noexcept {
  // Enough for the few operations that it takes to get here again.
  constexpr u32 least_budget = 16;
  result_ = at_once;
  this_executor->budget = std::max(this_executor->budget, least_budget);
  return false;
}

inline Job& Wait::prepare(const char* what, Site site) noexcept {
  Job& job = current_job();
  job.frame->waiting_for = what;
  job.frame->site = site;
  result_ = undecided;
  count(*this_executor, job, Counter::wait_began);
  return job;
}

Waker Wait::open(const char* what, Site site) noexcept {
  Job& job = prepare(what, site);
  job.wait.open_wait();
  return Waker(&job);
}

bool Wait::park() noexcept {
  Job& job = current_job();
  return job.wait.park(job.notes.shielded);
}

Waker Wait::waker() noexcept { return Waker(&current_job()); }

bool Wait::open_and_park(const char* what, Site site) noexcept {
  Job& job = prepare(what, site);
  // If it is cancelled, `end` makes that seen. It may send an event, which cannot be done under the source's
  // lock.
  return job.wait.open_and_park(job.notes.shielded);
}

bool Wait::park_shielded() noexcept { return current_job().wait.park(true); }

u32 Wait::read_decision() noexcept {
  Job& job = current_job();
  count(*this_executor, job, Counter::wait_ended);
  result_ = job.wait.decision();
  if (result_ == cancelled) see_cancellation(job);
  return result_;
}

} // namespace collet::detail
