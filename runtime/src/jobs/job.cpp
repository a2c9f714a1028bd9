#include "collet/detail/values/format.hpp"
#include "jobs/cancel.hpp"
#include "jobs/environment.hpp"

#include <array>
#include <sched.h>

namespace collet::detail {
namespace {

[[gnu::noinline]] void destroy_with_parts(Job& job) {
  const OutcomeType& type = *job.type;
  if (type.destroy_value != nullptr) type.destroy_value(job);
  outcome_of(job).~Outcome();
  delete job.extension;
  free_block(&job, job_size + type.size);
}

} // namespace

void destroy(Job& job) noexcept {
  assert(has_ended(job) && job.watchers == nullptr && !job.standing.listed);
  const OutcomeType& type = *job.type;
  if (type.destroy_value != nullptr || outcome_of(job).error || job.extension != nullptr)
    return destroy_with_parts(job);
  free_block(&job, job_size + type.size);
}

void release(Job& job) noexcept {
  // The last holder is alone, so it needs no read-modify-write.
  if (job.references.load(Order::acquire) == 1 || job.references.fetch_sub(1, Order::acquire_release) == 1)
    destroy(job);
}

void drop_value(Job& job) noexcept {
  if (job.type->destroy_value == nullptr) return;
  job.type->destroy_value(job);
  job.type->construct_value(job);
}

void count(Job& job, Counter counter) noexcept {
  if (job.traits.internal) return;
  if (Executor* executor = this_executor)
    executor->add_to(counter);
  else
    count_from_outside(*job.scope->scheduler, counter);
  if (observer != nullptr) observer->counted(job, counter);
}

void tell_of_state(Job& job, TaskState state) noexcept {
  if (job.traits.internal) return;
  if (observer != nullptr) observer->changed(job, state);
  if (job.environment != nullptr && job.environment->hears_task_changes)
    offer_event(job.environment, Event::make(events::TaskChanged{state}));
}

TaskState state_of(const Job& job) noexcept {
  const TaskState state = job.state.load(Order::acquire);
  const bool cancelling = !is_final(state) && job.cancellation.load(Order::acquire) != not_cancelled;
  return cancelling ? TaskState::Cancelling : state;
}

const char* name_of(const TaskState& state) {
  constexpr std::array names{"Pending", "Active",    "Cancelling", "Completed",
                             "Failed",  "Cancelled", "Discarded"};
  return names[static_cast<usize>(state)];
}

u64 id_of(Job& job) noexcept {
  u64 id = job.id.load(Order::relaxed);
  if (id != 0) return id;
  const u64 fresh = next_task_id(*job.scope->scheduler);
  return job.id.compare_exchange(id, fresh) ? fresh : id;
}

String name_of(const Job& job) { return job.extension != nullptr ? job.extension->name : String(); }

String label_of(Job& job) {
  const String name = name_of(job);
  return name.is_empty() ? format("task {}", id_of(job)) : format("task {} \"{}\"", id_of(job), name);
}

u64 current_task_id() noexcept {
  Job* job = current_job_if_any();
  return job != nullptr ? id_of(*job) : 0;
}

String current_task_name() {
  const Job* job = current_job_if_any();
  return job != nullptr ? name_of(*job) : String();
}

JobReference::JobReference(const JobReference& other) noexcept : job_(other.job_) {
  if (job_ != nullptr) retain(*job_);
}

JobReference::~JobReference() {
  if (job_ != nullptr) release(*job_);
}

void HardwareAtomics::back_off(unsigned round) noexcept {
  constexpr unsigned spins = 128;
  if (round >= spins) {
    sched_yield();
    return;
  }
#if defined(__x86_64__)
  __builtin_ia32_pause();
#elif defined(__aarch64__)
  asm volatile("yield");
#endif
}

} // namespace collet::detail
