// The end of a scope: cancel if need be, wait, and decide how the block is left.
#include "jobs/environment.hpp"
#include "jobs/output.hpp"
#include "jobs/policy.hpp"

#include <algorithm>
#include <vector>

namespace collet::detail {
namespace {

/// Needs the owner's lock.
void cancel_for_exit(ScopeZone& scope, const Exit& exit, Canceller& canceller) {
  // Cancellation from outside has reached every task already, and keeps its reason.
  if (scope.inherited.load(Order::relaxed) != not_cancelled) return;
  if (!exit.failed()) {
    if (!exit.waits)
      canceller.cancel_children(scope, CancelReason::Requested, [](JobTraits) { return true; });
  } else if (!(scope.policy == Policy::collect && scope.used_failed_value && exit.error.is_unwind())) {
    canceller.cancel_children(scope, CancelReason::Failure, failure_cancels);
  }
}

bool goes_to_log(const ScopeZone& scope, Job& job) {
  if (scope.policy == Policy::race) return !job.standing.raised && !outcome_of(job).error.is_panic();
  return is_only_logged(scope, job);
}

/// Empties the scope's list, and gives the failures that leave it, in the order that its policy names.
std::vector<JobReference> take_failures(ScopeZone& scope) {
  std::vector<JobReference> leaving;
  while (Job* job = scope.failures.first) {
    remove(scope.failures, *job);
    job->standing.listed = false;
    JobReference reference(job);
    const bool must_leave = job->standing.raised || is_fatal(scope, *job);
    if (!must_leave && job->outcome_seen.load(Order::acquire)) continue;
    if (goes_to_log(scope, *job))
      log_unjoined_failure(*job);
    else
      leaving.push_back(std::move(reference));
  }
  if (scope.policy == Policy::collect || scope.policy == Policy::race)
    std::sort(leaving.begin(), leaving.end(),
              [](const auto& left, const auto& right) { return left.get()->order < right.get()->order; });
  return leaving;
}

/// The errors of the failed tasks. Unless each is wanted, one that only repeats a dependency's is left out.
std::vector<Error> errors_of(const std::vector<JobReference>& failures, bool each) {
  std::vector<Error> errors;
  for (const JobReference& failure : failures) {
    Job& job = *failure.get();
    const Error& error = outcome_of(job).error;
    const auto repeats = [&error](const Error& earlier) { return earlier.same_origin(error); };
    if (each || !job.notes.failed_by_dependency || std::none_of(errors.begin(), errors.end(), repeats))
      errors.push_back(error);
  }
  return errors;
}

bool is_panic(const Error& error) { return error.is_panic(); }

/// The first failure, with all the others attached. If `panics_pass`, a panic goes before any error.
Error combine(const std::vector<Error>& errors, bool panics_pass) {
  auto chief = panics_pass ? std::find_if(errors.begin(), errors.end(), is_panic) : errors.begin();
  if (chief == errors.end()) chief = errors.begin();
  Error combined = *chief;
  for (auto other = errors.begin(); other != errors.end(); ++other) {
    if (other == chief) continue;
    // The program may handle the error without ever printing it.
    if (other->is_panic() && !chief->is_panic()) log_failure("a task panicked after another failed", *other);
    combined = combined.with_attached(*other);
  }
  return combined;
}

/// True if a task's failure has replaced the exit.
bool settle_failures(ScopeZone& scope, Exit& exit, Vec<Error>& caught, bool block_was_first) {
  std::vector<Error> errors = errors_of(take_failures(scope), scope.catches);
  const bool block_failed = exit.failed() && !exit.error.is_unwind();
  if (errors.empty() && (!block_failed || exit.returned || !scope.catches)) return false;

  const bool task_failed = !errors.empty();
  const bool handled =
      scope.catches && !exit.error.is_panic() && std::none_of(errors.begin(), errors.end(), is_panic);
  if (block_failed && handled && exit.returned)
    log_failure("a returned error was replaced by a task's failure", exit.error);
  else if (block_failed)
    errors.insert(block_was_first && (handled || exit.error.is_panic()) ? errors.begin() : errors.end(),
                  exit.error);

  if (!handled) {
    exit.fail(combine(errors, scope.catches || scope.policy == Policy::race || exit.error.is_panic()));
    return task_failed;
  }
  for (Error& error : errors) caught.push(std::move(error));
  exit = {};
  return false;
}

} // namespace

bool Close::await_suspend(std::coroutine_handle<>) noexcept {
  ScopeZone& scope = *scope_;
  Job& owner = *scope.owner;
  Canceller canceller;
  const Locked guard(owner.lock);
  scope.closing = true;
  block_was_first_ = scope.failures.first == nullptr && scope.policy != Policy::collect;
  if (is_drained(scope)) {
    unlink_zone(owner, scope);
    return false;
  }
  if (exit_->pending()) cancel_for_exit(scope, *exit_, canceller);
  wind_down(scope, canceller);
  scope.waiting = ScopeZone::Waiting::end;
  if (scope.children.first != nullptr) prefer(*scope.children.first);
  return park_owner(owner, "the tasks of its scope", scope.site, true);
}

void Close::await_resume() {
  ScopeZone& scope = *scope_;
  Job& owner = *scope.owner;
  if (scope.entered) {
    resume_owner(owner);
    const Locked guard(owner.lock);
    unlink_zone(owner, scope);
  }
  assert(is_drained(scope) && scope.tasks == 0 && scope.foreground == 0);
  if (scope.listener != nullptr) pop_environment(owner.environment);

  if (scope.cut_short_from_outside && !exit_->failed()) exit_->fail(Error::unwind());
  const bool replaced = (scope.failures.first != nullptr || (scope.catches && exit_->failed())) &&
                        settle_failures(scope, *exit_, *caught_, block_was_first_);
  if (scope.cut_short_from_outside && !replaced) scope.saw_inherited = true;
  finish_leaving(owner, scope);
}

} // namespace collet::detail
