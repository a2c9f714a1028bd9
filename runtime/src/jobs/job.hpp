// The record of a task.
//
// Locks are taken down the tree: a task's before its children's. A timer heap's comes before them all,
// and a run queue's after.
#pragma once

#include "collet/detail/jobs/scope.hpp"
#include "jobs/wait_state.hpp"

#include <cassert>

namespace collet::detail {

/// What only some tasks need. It lives as long as the record.
class Extension {
public:
  virtual ~Extension() = default;

  /// The task's frames are gone, and nobody knows yet.
  virtual void ending(Job&, TaskState) {}
  /// The end is public, but those who wait for it have not been woken.
  virtual void ended(Job&, TaskState) {}

  String name;
};

/// Fixed when a task is made.
struct JobTraits {
  /// Its link is not `linked`: its failure touches nothing.
  bool fails_alone : 1 = false;
  /// Its link is `unlinked`: no failure in its scope touches it.
  bool outlives_failures : 1 = false;
  bool background : 1 = false;
  /// It runs even if it is cancelled before it starts.
  bool always_runs : 1 = false;
  /// Its first frame waits for something, and calls `begin_job` when the task really starts.
  bool gated : 1 = false;
  /// The runtime's own: it counts in no limit, and shows in no event or counter.
  bool internal : 1 = false;
  /// No sibling's failure and no exit cancels it, though its own failure is linked.
  bool spared : 1 = false;
  /// Its extension takes care of its failure.
  bool detached : 1 = false;
};

/// A task's place in its scope, guarded by the lock of the scope's owner.
/// Once the task has ended, only that owner uses it.
struct JobStanding {
  Claim claim : 2 = Claim::none;
  /// The owner is parked until this task ends.
  bool awaited : 1 = false;
  /// Others may be listed in `watchers`.
  bool watched : 1 = false;
  /// The first cancellation to reach it came from outside its scope.
  bool cancelled_from_outside : 1 = false;
  /// It is in the scope's list of failures.
  bool listed : 1 = false;
  /// Its failure has ended or cancelled the block, and so must leave the scope.
  bool raised : 1 = false;
  /// The log has told that its failure cancels new tasks.
  bool warned_of : 1 = false;
};

/// Written only by the task itself.
struct JobNotes {
  /// The innermost shield or zone is a shield.
  bool shielded : 1 = false;
  bool saw_cancellation : 1 = false;
  bool discarded : 1 = false;
  /// Its failure is a copy of a dependency's.
  bool failed_by_dependency : 1 = false;
};

struct alignas(16) Job {
  static constexpr u16 not_queued = 0xFFFF;

  /// The innermost frame.
  Frame* frame = nullptr;
  /// The scope that started it. It may be gone once the task has ended.
  ScopeZone* scope = nullptr;
  /// The innermost zone, or `scope` if it has entered none. Written by the task, under its lock.
  Zone* zone = nullptr;
  /// Links in the scope's children, and later in its failures.
  Job* previous = nullptr;
  Job* next = nullptr;
  /// Links in a run queue.
  Job* queue_previous = nullptr;
  Job* queue_next = nullptr;
  Site site = nullptr;
  const OutcomeType* type = nullptr;
  Extension* extension = nullptr;
  /// Context values and listeners. Counted; only the task itself uses it.
  Environment* environment = nullptr;
  /// Guarded by the lock.
  Watcher* watchers = nullptr;
  /// Given out when it is first asked for, so that starting a task touches no shared counter.
  AtomicCell<u64> id{};
  /// One count for running, and one for each handle, reference and list of failures.
  AtomicCell<u32> references{};
  WaitState wait{};
  /// Its position in its scope's spawn order.
  u32 order = 0;
  /// The run queue that holds it. Written under that queue's lock.
  AtomicCell<u16> queue{not_queued};
  /// Guards its zones, with their children, and `cancellation`.
  SpinLock lock{};
  /// Never `Cancelling`, which `state_of` derives. It ends under the lock of the scope's owner.
  AtomicCell<TaskState> state{};
  AtomicCell<CancelReason> cancellation{};
  /// A `wait` has handed its value or its failure to the program.
  AtomicCell<bool> outcome_seen{};
  /// Only the holder of its handle uses this.
  bool handle_cancelled = false;
  /// It is not `internal`, and there is no observer.
  bool is_ordinary = false;
  JobTraits traits{};
  JobStanding standing{};
  JobNotes notes{};
};
static_assert(sizeof(Job) == job_size);

inline bool is_final(TaskState state) { return state >= TaskState::Completed; }
inline bool has_ended(const Job& job) { return is_final(job.state.load(Order::acquire)); }

/// For a task that has not ended.
u64 id_of(Job& job) noexcept;
String name_of(const Job& job);
/// Such as `task 7 "client"`.
String label_of(Job& job);

inline void retain(Job& job) noexcept { job.references.fetch_add(1, Order::relaxed); }
void release(Job& job) noexcept;
/// For the last holder.
void destroy(Job& job) noexcept;
/// Drops a result that nobody will take, so that it does not outlive the scope with the record.
void drop_value(Job& job) noexcept;

/// A record for `body` that is in no scope yet. It takes over `environment`'s count.
Job& make_job(TaskBody body, Site site, Claim claim, Environment* environment) noexcept;
/// Puts the task in its scope, from where cancellation reaches it. It has yet to be scheduled.
void attach(ScopeZone& scope, Job& job) noexcept;
/// The same two steps for a task that the scope's own block starts with options.
Job& make_child(ScopeZone& scope, Claim claim, TaskBody body, Site site) noexcept;
void attach_child(ScopeZone& scope, Job& job) noexcept;
/// By the task's worker, after its last frame has returned.
void end_job(Job& job) noexcept;

void watch(Job& job, Watcher& watcher) noexcept;
void unwatch(Job& job, Watcher& watcher) noexcept;
void wake_watchers(Job& job) noexcept;

inline void append(JobList& list, Job& job) {
  job.previous = list.last;
  job.next = nullptr;
  (list.last != nullptr ? list.last->next : list.first) = &job;
  list.last = &job;
}

inline void remove(JobList& list, Job& job) {
  (job.previous != nullptr ? job.previous->next : list.first) = job.next;
  (job.next != nullptr ? job.next->previous : list.last) = job.previous;
}

/// A scope that is never entered or closed, for tasks without a parent.
struct RootScope {
  explicit RootScope(Scheduler& scheduler) {
    anchor.zone = &scope;
    scope.owner = &anchor;
    scope.is_scope = true;
    scope.policy = Policy::supervise;
    scope.scheduler = &scheduler;
  }

  Job anchor;
  ScopeZone scope;
};

} // namespace collet::detail
