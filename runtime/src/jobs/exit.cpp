#include "collet/detail/values/errors.hpp"
#include "jobs/output.hpp"
#include "jobs/policy.hpp"

namespace collet::detail {
namespace {

/// If a failure that the block has not joined is cancelling an enclosing scope, ends that block with it.
bool end_block_for_failure(Job& job) {
  Canceller canceller;
  const Locked guard(job.lock);
  for (Zone* zone = job.zone; zone != job.scope; zone = zone->outer) {
    auto* scope = zone->is_scope ? static_cast<ScopeZone*>(zone) : nullptr;
    if (scope == nullptr || scope->fatal_failures == 0) continue;
    for (Job* failed = scope->failures.first; failed != nullptr; failed = failed->next) {
      if (!is_fatal(*scope, *failed)) continue;
      cancel_block(*scope, *failed, canceller);
      scope->saw_own = true;
      return true;
    }
  }
  return false;
}

/// Whether a `Cancelled` in the current task has a cause that is to unwind it.
bool cancellation_unwinds() {
  Job* job = current_job_if_any();
  if (job == nullptr) return false;
  // A cancellation that ended a sibling is still on its way here for as long as this lock is held.
  {
    const Locked guard(job->scope->owner->lock);
  }
  return cancelled() || end_block_for_failure(*job) || cancelled();
}

} // namespace

void Exit::fail(Error failure) noexcept {
  jump = 0;
  error = std::move(failure);
  waits = false;
  returned = false;
}

void Exit::return_error(Error failure) noexcept {
  fail(std::move(failure));
  returned = true;
}

void Exit::deferred_error(Error failure, bool declared) {
  if (!failure) return;
  if (failure.unwinding())
    deferred_panic(std::move(failure));
  else if (declared && !failed())
    return_error(std::move(failure));
  else
    log_failure("error in a defer", failure);
}

void Exit::deferred_panic(Error failure) {
  if (!failure.is_panic()) return;
  if (error.is_panic()) return log_failure("panic in a defer during a panic", failure);
  fail(failed() && !error.is_unwind() ? failure.with_attached(error) : std::move(failure));
}

Error unwind_for_cancelled_task(Site site) {
  if (cancellation_unwinds()) return Error::unwind();
  return Error::make_panic(
      "the task whose value is needed here was Cancelled, but nothing is cancelling this code", site);
}

void panic_for_full_memory(Site site) { panic("out of memory: a channel cannot grow", site); }

void panic_again(const Error& panicked, Site site) {
  rethrow(Error::make_panic(panicked.as<errors::Panicked>().message, site).with_annotations_of(panicked));
}

Error checked_cancellation(Error error, bool cancelled_is_declared, Site site) {
  if (cancellation_unwinds()) return Error::unwind();
  if (cancelled_is_declared) return error;
  panic("`check` met Cancelled, but nothing is cancelling this code; match the result, or declare "
        "fail<TaskError>",
        site);
}

Error sealed(Error failure, Site site) {
  if (!failure.is_unwind()) return failure;
  return Error::make_panic("a task's failure ends this shielded code, which may hold a linear value", site);
}

} // namespace collet::detail
