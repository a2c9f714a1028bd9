// The end of a task, and what its scope makes of it.
#include "collet/detail/values/format.hpp"
#include "jobs/environment.hpp"
#include "jobs/output.hpp"
#include "jobs/policy.hpp"

namespace collet::detail {
namespace {

/// Failure outranks cancellation, and a cancellation that the task saw outranks its value.
TaskState final_state(Job& job) {
  const Error& error = outcome_of(job).error;
  if (!error) [[likely]] {
    if (job.notes.discarded) return TaskState::Discarded;
    return job.notes.saw_cancellation ? TaskState::Cancelled : TaskState::Completed;
  }
  const bool passes_it_on = job.notes.saw_cancellation && error.plain().is<errors::Cancelled>();
  return error.is_unwind() || passes_it_on ? TaskState::Cancelled : TaskState::Failed;
}

Counter counter_for(TaskState state) {
  if (state == TaskState::Completed) return Counter::completed;
  return state == TaskState::Failed ? Counter::failed : Counter::cancelled;
}

Error with_spawn_site(const Error& error, const Job& job) {
  if (job.traits.internal || job.traits.detached || job.site == nullptr) return error;
  // A chain of dependants may have no end.
  constexpr usize most_notes = 100;
  if (job.notes.failed_by_dependency && error.has_more_annotations_than(most_notes)) return error;
  const String name = name_of(job);
  const String task = name.is_empty() ? String("the task") : format("task \"{}\"", name);
  const char* relation = job.notes.failed_by_dependency ? "needed by" : "in";
  return error.with_note(format("{} {} spawned at {}", relation, task, job.site));
}

// The next five need the lock of the scope's owner.

void keep_failure(ScopeZone& scope, Job& job) {
  retain(job);
  append(scope.failures, job);
  job.standing.listed = true;
  job.standing.raised = is_fatal(scope, job) && job.standing.claim != Claim::held;
}

void apply_failure(ScopeZone& scope, Job& job, Canceller& canceller) {
  if (!is_fatal(scope, job) && !(scope.policy == Policy::race && outcome_of(job).error.is_panic())) return;
  if (scope.fatal_failures++ == 0) canceller.cancel_children(scope, CancelReason::Failure, failure_cancels);
  if (job.standing.raised) canceller.cancel_zone(scope, CancelReason::Failure);
}

void win_race(ScopeZone& scope, Job& job, Canceller& canceller) {
  if (scope.winner != nullptr || job.traits.internal) return;
  scope.winner = &job;
  canceller.cancel_children(scope, CancelReason::Requested, [](JobTraits) { return true; });
}

void detach(ScopeZone& scope, Job& job, TaskState state) {
  remove(scope.children, job);
  if (!job.traits.internal) {
    --scope.tasks;
    if (!job.traits.background) --scope.foreground;
  }
  if (state == TaskState::Cancelled && job.standing.cancelled_from_outside && !job.traits.background)
    scope.cut_short_from_outside = true;
}

/// The owner, if this end has decided its wait.
[[gnu::always_inline]] inline Job* decide_owner(ScopeZone& scope, bool awaited) {
  if (!awaited && !is_satisfied(scope)) return nullptr;
  scope.waiting = ScopeZone::Waiting::nothing;
  return scope.owner->wait.decide_under_lock() ? scope.owner : nullptr;
}

/// A failure that nobody can join is logged by the task itself, while its scope still waits for it.
bool log_if_unjoinable(Job& job) {
  {
    const Locked guard(job.scope->owner->lock);
    if (job.standing.claim != Claim::none || !is_only_logged(*job.scope, job)) return false;
  }
  log_unjoined_failure(job);
  return true;
}

struct Published {
  Job* woken_owner = nullptr;
  bool watched = false;
  /// The scope stays open until `depart`.
  bool departing = false;
};

/// Whether dropping the record may drop something of the program's, which must happen inside the scope.
bool may_leave_something(Job& job) {
  const Error& error = outcome_of(job).error;
  if (job.traits.detached) return false;
  // A value that is claimed may yet be shared, and then stays in the record.
  const bool keeps_value = job.standing.claim != Claim::none && job.type->destroy_value != nullptr;
  return keeps_value || job.standing.watched || job.extension != nullptr || (error && !error.is_unwind());
}

/// The owner, if its scope was waiting only for this.
Job* depart(ScopeZone& scope) {
  const Locked guard(scope.owner->lock);
  --scope.departing;
  return decide_owner(scope, false);
}

/// Needs the lock of the scope's owner, which it gives up for the time of the drop.
void drop_unclaimed_value(Job& job) {
  if (job.type->destroy_value == nullptr || job.traits.detached) return;
  if (job.standing.claim != Claim::none || job.standing.watched) return;
  job.scope->owner->lock.unlock();
  drop_value(job);
  job.scope->owner->lock.lock();
}

/// Needs the lock of the scope's owner, after a task has left. Gives the owner, if that has decided its wait.
[[gnu::always_inline]] inline Job* pass_on(ScopeZone& scope, bool awaited, Job* sibling) {
  Job* owner = decide_owner(scope, awaited);
  // An owner that waits for all its tasks is best served depth first.
  if (scope.waiting == ScopeZone::Waiting::end && scope.children.first != nullptr)
    prefer(sibling != nullptr ? *sibling : *scope.children.first);
  return owner;
}

/// After this the scope may be gone, unless the task is departing.
Published publish(Job& job, TaskState state, bool keeps_failure, Canceller& canceller) {
  ScopeZone& scope = *job.scope;
  const Locked guard(scope.owner->lock);
  drop_unclaimed_value(job);
  Job* sibling = job.next;
  detach(scope, job, state);
  const JobStanding standing = job.standing;
  job.standing.awaited = false;
  const bool departing = may_leave_something(job);
  if (departing) ++scope.departing;
  if (keeps_failure) keep_failure(scope, job);
  if (state == TaskState::Completed && scope.policy == Policy::race) win_race(scope, job, canceller);
  job.state.store(state, Order::release);
  if (keeps_failure) apply_failure(scope, job, canceller);
  if (scope.closing) wind_down(scope, canceller);
  return {pass_on(scope, standing.awaited, sibling), standing.watched, departing};
}

[[gnu::noinline]] void end_in_any_way(Job& job) {
  const TaskState state = final_state(job);
  if (state == TaskState::Failed) outcome_of(job).error = with_spawn_site(outcome_of(job).error, job);
  const bool keeps_failure = state == TaskState::Failed && !job.traits.detached && !log_if_unjoinable(job);
  if (job.environment != nullptr && job.type->destroy_value != nullptr) {
    // While the task's listeners can still hear of an error in it.
    const Locked guard(job.scope->owner->lock);
    drop_unclaimed_value(job);
  }
  Executor& executor = *this_executor;
  count(executor, job, counter_for(state));
  announce(job, state);
  if (job.extension != nullptr) job.extension->ending(job, state);
  if (job.environment != nullptr) release(std::exchange(job.environment, nullptr));

  ScopeZone& scope = *job.scope;
  Published published;
  {
    Canceller canceller;
    published = publish(job, state, keeps_failure, canceller);
    executor.job = nullptr;
    if (job.extension != nullptr) job.extension->ended(job, state);
  }
  if (published.watched) wake_watchers(job);
  release(job);
  if (published.departing)
    if (Job* owner = depart(scope)) published.woken_owner = owner;
  if (published.woken_owner != nullptr) schedule_next(*published.woken_owner);
}

/// Needs the lock of the scope's owner. Whether the success of a plain task concerns more than that owner.
bool has_consequences(const ScopeZone& scope, const Job& job) {
  if (job.standing.watched || scope.policy == Policy::race) return true;
  if (job.standing.claim == Claim::none && job.type->destroy_value != nullptr) return true;
  return scope.closing && scope.foreground == 1 && (scope.tasks != 1 || scope.listener != nullptr);
}

/// What `end_in_any_way` comes to for most tasks. False, without effect, for the others.
[[gnu::always_inline]] inline bool end_plainly(Job& job) {
  if (!job.is_ordinary || job.traits.background || job.traits.detached) return false;
  if (job.extension != nullptr || job.environment != nullptr) return false;
  if (outcome_of(job).error || job.notes.saw_cancellation) return false;
  ScopeZone& scope = *job.scope;
  Job* owner = nullptr;
  bool is_claimed = false;
  {
    const Locked guard(scope.owner->lock);
    if (has_consequences(scope, job)) [[unlikely]]
      return false;
    this_executor->add_to(Counter::completed);
    Job* sibling = job.next;
    remove(scope.children, job);
    --scope.tasks;
    --scope.foreground;
    const bool awaited = job.standing.awaited;
    is_claimed = job.standing.claim != Claim::none;
    // A claimant has the only other count, and keeps it until it has this lock or sees the end.
    assert(!is_claimed || job.references.load(Order::relaxed) == 2);
    if (is_claimed) job.references.store(1, Order::relaxed);
    job.state.store(TaskState::Completed, Order::release);
    owner = pass_on(scope, awaited, sibling);
  }
  // A handle that has just given up its claim may still have its count.
  if (!is_claimed) release(job);
  if (owner != nullptr) schedule_next(*owner);
  return true;
}

} // namespace

void log_unjoined_failure(Job& job) { log_failure("a task failed", outcome_of(job).error); }

void log_unread_error(Job& job, const Error& error) noexcept {
  if (job.traits.detached || job.outcome_seen.load(Order::acquire) || error.plain().is<errors::Cancelled>())
    return;
  log_failure("nobody read a task's error", with_spawn_site(error, job));
}

void wind_down(ScopeZone& scope, Canceller& canceller) {
  if (scope.foreground != 0) return;
  if (scope.tasks != 0 && !std::exchange(scope.background_cancelled, true))
    canceller.cancel_children(scope, CancelReason::Requested,
                              [](JobTraits traits) { return traits.background; });
  if (scope.tasks == 0 && scope.listener != nullptr) scope.listener->seal();
}

bool is_satisfied(const ScopeZone& scope) {
  switch (scope.waiting) {
  case ScopeZone::Waiting::nothing: return false;
  case ScopeZone::Waiting::room: return scope.tasks < scope.limit;
  case ScopeZone::Waiting::winner:
    return scope.winner != nullptr || scope.tasks == 0 || scope.fatal_failures != 0;
  case ScopeZone::Waiting::end: return is_drained(scope);
  }
  return false;
}

void end_job(Job& job) noexcept {
  assert(job.zone == job.scope && !has_ended(job));
  if (!end_plainly(job)) end_in_any_way(job);
}

} // namespace collet::detail
