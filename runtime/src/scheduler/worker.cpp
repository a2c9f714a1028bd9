// A worker's life while it has tasks to run.
#include "scheduler/worker.hpp"

#include "jobs/cancel.hpp"
#include "scheduler/scheduler.hpp"
#include "scheduler/simulation.hpp"
#include "values/box_cache.hpp"

namespace collet::detail {
namespace {

/// A task that never blocks gets two small budgets of operations, and larger ones until its slice is over.
/// So one that only moves values keeps up with several that compute them, and spares them from blocking.
constexpr u32 small_budget = 32;
constexpr u32 large_budget = 128;
constexpr i64 slice = 25 * microsecond;
/// Switches between looks at timers and I/O, unless the kernel's clock ticks first.
constexpr u32 switches_per_chore = 64;
/// Switches between looks at that clock. It looks at every one after a tick, and whenever a task yields.
constexpr u32 longest_stride = 8;

} // namespace

void Worker::run() {
  const BadgeLoan badge;
  const BoxCache boxes;
  this_executor = this;
  simulated = scheduler.simulation() != nullptr;
  scheduler.on_thread_start();
  scheduler.crew().wait_until_listed();
  while (wait_for_work()) {
    if (thief_.has_loot() && !time_loot()) continue;
    while (Job* task = next_job()) {
      take_turn(*task);
      end_turn(*task);
    }
  }
  scheduler.on_thread_end();
  this_executor = nullptr;
}

bool Worker::time_loot() {
  while (thief_.wants_timing()) {
    Job* task = next_job();
    if (task == nullptr) return false;
    const i64 start = monotonic_time();
    take_turn(*task);
    thief_.note_turn(monotonic_time() - start);
    end_turn(*task);
  }
  return true;
}

void Worker::take_turn(Job& task) {
  job = &task;
  budget = simulated ? 1 : small_budget;
  finished = false;
  was_renewed_ = false;
  if (task.state.load(Order::relaxed) == TaskState::Pending && !task.traits.gated && !begin_job(task)) {
    task.frame->discard();
    finished = true;
    return;
  }
  // Once a frame has suspended without naming another, the task may be running elsewhere already.
  for (next_frame = task.frame; next_frame != nullptr;)
    std::coroutine_handle<Frame>::from_promise(*std::exchange(next_frame, nullptr)).resume();
}

void Worker::end_turn(Job& task) {
  if (blocking_) [[unlikely]]
    end_blocking();
  if (finished) end_job(task);
}

bool Worker::renew_budget() {
  if (simulated) return false;
  const i64 time = monotonic_time();
  const bool is_first = !std::exchange(was_renewed_, true);
  if (is_first) first_renewal_ = time;
  if (time - first_renewal_ >= slice) return false;
  budget = is_first ? small_budget : large_budget;
  granted_.store(granted_.load(Order::relaxed) + budget, Order::relaxed);
  return true;
}

Job* Worker::next_job() {
  make_progress();
  return --switches_to_look_ != 0 && !yielded ? take_job() : look_up_and_take_job();
}

Job* Worker::take_job() {
  if (next_ != nullptr) return std::exchange(next_, nullptr);
  Job* last = std::exchange(job, nullptr);
  return std::exchange(yielded, false) ? queue.rotate(*last) : queue.pop();
}

Job* Worker::look_up_and_take_job() {
  if (simulated) return next_simulated_job();
  const i64 time = coarse_time();
  const bool ticked = std::exchange(slice_start_, time) != time;
  switches_since_chores_ += stride_ - switches_to_look_;
  switches_to_look_ = stride_ = ticked ? 1 : std::min(2 * stride_, longest_stride);
  if (!ticked && (next_ != nullptr || switches_since_chores_ < switches_per_chore)) return take_job();

  // A task that would pass the queue goes to its back instead, as does one that yields.
  Job* last = std::exchange(job, nullptr);
  Job* yielding = std::exchange(yielded, false) ? last : std::exchange(next_, nullptr);
  switches_since_chores_ = 0;
  attend_to_others(ticked);
  if (ticked) relieve_stalled_workers();
  if (scheduler.crew().is_stopping() || scheduler.crew().is_crowded()) return step_aside(yielding);
  return yielding != nullptr ? queue.rotate(*yielding) : queue.pop();
}

Job* Worker::next_simulated_job() {
  switches_to_look_ = 1;
  Job* last = std::exchange(job, nullptr);
  Job* yielding = std::exchange(yielded, false) ? last : nullptr;
  Simulation& simulation = *scheduler.simulation();
  simulation.chooser().on_turn_end(yielding != nullptr);
  if (++switches_since_chores_ % switches_per_chore == 0) attend_to_others(true);
  scheduler.expire_timers();
  if (scheduler.crew().is_stopping()) return nullptr;
  if (yielding != nullptr) simulation.add_ready(*yielding);
  while (Job* ready = queue.pop()) simulation.add_ready(*ready);
  return simulation.take_ready();
}

/// Between ticks it looks at other workers only if it must, so that its cost does not grow with their number.
void Worker::attend_to_others(bool ticked) {
  const i64 deadline = timers.earliest();
  if (ticked || (deadline != never && deadline <= monotonic_time())) scheduler.expire_timers();
  scheduler.poll_briefly(*this);
  if (const usize waiting = scheduler.inbox().size(); waiting != 0) {
    scheduler.inbox().move_to(queue, waiting);
    scheduler.crew().notify();
  }
}

/// With no worker idle, this is what frees the queue of one that is stuck in a long task.
void Worker::relieve_stalled_workers() {
  const auto workers = scheduler.crew().workers();
  progress_seen_.resize(workers.size());
  for (usize index = 0; index < workers.size(); ++index) {
    Worker& other = *workers[index];
    const bool stalled = std::exchange(progress_seen_[index], other.progress()) == other.progress();
    const usize waiting = other.queue.size();
    if (&other == this || !stalled || waiting == 0) continue;
    other.queue.move_to(queue, (waiting + 1) / 2);
    scheduler.crew().notify();
  }
}

/// A blocked worker has come back, so one too many are running.
Job* Worker::step_aside(Job* yielding) {
  if (yielding != nullptr) queue.push(*yielding);
  queue.move_to(scheduler.inbox(), queue.size());
  scheduler.crew().notify();
  return nullptr;
}

void Worker::push(Job& ready) {
  queue.push(ready);
  // An idle worker notifies when it gets up.
  if (scheduler.crew().wants_searcher() && !idle_) [[unlikely]]
    scheduler.crew().notify();
}

void Worker::begin_blocking(Site site) {
  blocking_ = true;
  blocked_site_.store(site, Order::relaxed);
  blocked_task_.store(job, Order::release);
  if (scheduler.kind() != SchedulerKind::threads) return;
  make_progress();
  scheduler.crew().go_blocked();
}

void Worker::end_blocking() {
  blocking_ = false;
  blocked_task_.store(nullptr, Order::relaxed);
  if (scheduler.kind() == SchedulerKind::threads) scheduler.crew().return_from_blocked();
}

u64 Worker::next_scattered() {
  // A Weyl sequence through a multiplicative mix: no pattern of calls stays in step with it.
  scatter_ += 0x9E3779B97F4A7C15;
  const u64 mixed = (scatter_ ^ (scatter_ >> 32)) * 0xD6E8FEB86659FD93;
  return mixed >> 32;
}

void schedule(Job& job) noexcept {
  Scheduler& scheduler = *job.scope->scheduler;
  Worker* worker = current_worker_if_any();
  if (worker != nullptr && &worker->scheduler == &scheduler) [[likely]]
    worker->push(job);
  else
    scheduler.push_from_outside(job);
}

bool renew_budget() noexcept { return current_worker().renew_budget(); }

void schedule_here(Job& job) noexcept { current_worker().push(job); }

void schedule_next(Job& job) noexcept {
  Worker& worker = current_worker();
  if (worker.accepts_next())
    worker.set_next(job);
  else
    worker.push(job);
}

void prefer(Job& job) noexcept {
  Worker& worker = current_worker();
  if (worker.accepts_next() && worker.queue.remove(job)) worker.set_next(job);
}

} // namespace collet::detail
