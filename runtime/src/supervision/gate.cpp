#include "supervision/gate.hpp"

#include "jobs/cancel.hpp"

#include <vector>

namespace collet::detail {
namespace {

/// Awaiting it ends when all the tasks have completed or one has ended otherwise. False if cancelled first.
class Ends {
public:
  Ends(View<const JobReference> tasks, Site site) : tasks_(tasks), site_(site) {}

  static bool await_ready() noexcept { return false; }
  bool await_suspend(std::coroutine_handle<>) noexcept {
    if (!wait_.begin() || tasks_.len() == 0) return false;
    remaining_ = tasks_.len();
    watchers_.assign(remaining_,
                     {.waker = wait_.open("the tasks that it comes after", site_), .remaining = &remaining_});
    for (usize index = 0; index < watchers_.size(); ++index)
      watch(*tasks_.slot(index).get(), watchers_[index]);
    return wait_.park();
  }
  bool await_resume() noexcept {
    for (usize index = 0; index < watchers_.size(); ++index)
      unwatch(*tasks_.slot(index).get(), watchers_[index]);
    return wait_.end() != Wait::cancelled;
  }

private:
  View<const JobReference> tasks_;
  Site site_;
  std::vector<Watcher> watchers_;
  usize remaining_ = 0;
  Wait wait_;
};

/// Runs the body, whose outcome is the task's.
struct Body {
  Frame& frame;

  static bool await_ready() noexcept { return false; }
  void await_suspend(std::coroutine_handle<>) noexcept { frame.enter(*frame.outcome, nullptr); }
  static void await_resume() noexcept {}
};

Job* first_in_state(const Gate& gate, TaskState state) {
  for (const JobReference& dependency : gate.dependencies)
    if (state_of(*dependency.get()) == state) return dependency.get();
  return nullptr;
}

/// A failure cancels a whole chain of dependants at once. Each then lets those before it end,
/// so that the failure is handed down the chain all the same.
Async<Unit> await_cancelled_dependencies(Job& job, const Gate& gate) {
  if (job.cancellation.load(Order::acquire) != CancelReason::Failure ||
      first_in_state(gate, TaskState::Failed) != nullptr)
    co_return Result<Unit>{};
  const Shield shield;
  for (const JobReference& dependency : gate.dependencies) {
    if (state_of(*dependency.get()) == TaskState::Cancelling) {
      Ends end(View<const JobReference>(&dependency, 1), job.site);
      co_await end;
    }
    if (state_of(*dependency.get()) == TaskState::Failed) break;
  }
  co_return Result<Unit>{};
}

/// Gives the task its outcome if a dependency keeps it from starting.
bool dependencies_allow_start(Job& job, const Gate& gate) {
  if (Job* failed = first_in_state(gate, TaskState::Failed)) {
    outcome_of(job).error = outcome_of(*failed).error;
    job.notes.failed_by_dependency = true;
    return false;
  }
  if (job.cancellation.load(Order::acquire) != not_cancelled) return true;
  job.notes.discarded = first_in_state(gate, TaskState::Cancelled) != nullptr ||
                        first_in_state(gate, TaskState::Discarded) != nullptr;
  return !job.notes.discarded;
}

Async<Unit> pass_gate(Job& job, Gate& gate, SlotQueue& slots, Frame& body) {
  Ends ends(gate.dependencies.elements(), job.site);
  const bool waited = co_await ends;
  if (!waited) {
    Async<Unit> rest = await_cancelled_dependencies(job, gate);
    co_await rest.at(job.site);
  }
  const bool allowed = dependencies_allow_start(job, gate);
  if (allowed && waited && gate.needs_slot) {
    slots.request(gate.slot);
    Async<Unit> slot = slots.wait(gate.slot, job.site);
    co_await slot.at(job.site);
  }
  if (allowed && begin_job(job)) {
    Body run{body};
    co_await run;
  } else {
    body.discard();
  }
  co_return Result<Unit>{};
}

} // namespace

void install_gate(Job& job, Gate& gate, SlotQueue& slots) {
  // Asking now, rather than when the task first runs, makes the order of the queue that of the program.
  if (gate.needs_slot && gate.dependencies.is_empty()) slots.request(gate.slot);
  Frame* front = pass_gate(job, gate, slots, *job.frame).release();
  front->outcome = &gate.outcome;
  front->depth = job.frame->depth;
  job.frame = front;
  job.traits.gated = true;
}

} // namespace collet::detail
