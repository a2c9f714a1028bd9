#include "collet/detail/values/errors.hpp"
#include "jobs/cancel.hpp"
#include "jobs/output.hpp"

namespace collet::detail {
namespace {

void expire(Timer& timer) noexcept {
  auto& timeout = static_cast<TimeoutZone&>(timer);
  Canceller canceller;
  const Locked guard(timeout.owner->lock);
  canceller.cancel_zone(timeout, CancelReason::Deadline);
}

bool is_failure(const Error& error) { return error && !error.unwinding() && !error.is<errors::Cancelled>(); }

} // namespace

bool expire_if_due(TimeoutZone& timeout) noexcept {
  if (!has_passed(timeout.deadline)) return false;
  expire(timeout);
  return true;
}

Timeout::Timeout(Duration duration, Site) noexcept {
  Job& job = current_job();
  zone_.deadline = deadline_after(duration);
  TimeoutZone* outer = job.notes.shielded ? nullptr : job.zone->first_timeout;
  const bool outer_is_first = outer != nullptr && outer->deadline.nanoseconds <= zone_.deadline.nanoseconds;
  zone_.first_timeout = outer_is_first ? outer : &zone_;
  enter_zone(job, zone_);
  // An outer timeout that ends first cancels all that this one would.
  if (!outer_is_first) zone_.arm(zone_.deadline, &expire);
}

void Timeout::leave() noexcept {
  Job& job = *zone_.owner;
  zone_.disarm();
  {
    const Locked guard(job.lock);
    unlink_zone(job, zone_);
  }
  finish_leaving(job, zone_);
}

bool Timeout::close(Exit& exit) {
  leave();
  if (!zone_.saw_own || exit.error.is_panic()) return false;
  if (cancelled()) {
    if (!is_failure(exit.error)) exit.fail(Error::unwind());
    return false;
  }
  if (is_failure(exit.error)) log_failure("error while timing out", exit.error);
  exit = {};
  return true;
}

} // namespace collet::detail
