#include "scheduler/scheduler.hpp"
#include "scheduler/simulation.hpp"

namespace collet::detail {

Poller& current_poller(Poller* (*make)()) { return current_worker().scheduler.install_poller(make); }

void begin_poller_wait() noexcept { current_worker().count_poller_waits(1); }
void end_poller_wait() noexcept { current_worker().count_poller_waits(-1); }

usize choose_first_arm(usize count) noexcept {
  if (count <= 1) return 0;
  Worker& worker = current_worker();
  if (worker.simulated) return worker.scheduler.simulation()->chooser().first_arm(count);
  return worker.next_scattered() % count;
}

Blocking::Blocking(Site site) noexcept {
  Worker* worker = current_worker_if_any();
  outermost_ = worker != nullptr && worker->job != nullptr && !worker->is_blocking();
  if (outermost_) worker->begin_blocking(site);
}

Blocking::~Blocking() {
  if (outermost_ && current_worker().is_blocking()) current_worker().end_blocking();
}

void note_blocked_time(i64 nanoseconds) noexcept {
  Worker* worker = current_worker_if_any();
  if (worker == nullptr || !worker->simulated || worker->job == nullptr) return;
  const TimeoutZone* timeout = worker->job->zone->first_timeout;
  if (timeout == nullptr) return;
  Simulation& simulation = *worker->scheduler.simulation();
  simulation.note_real_wait(nanoseconds);
  if (simulation.real_time_until(timeout->deadline.nanoseconds) <= 0)
    simulation.jump_to(timeout->deadline.nanoseconds);
}

ExternalWait::ExternalWait() noexcept : scheduler_(&current_worker().scheduler) {
  scheduler_->begin_external_wait();
}

ExternalWait::~ExternalWait() { scheduler_->end_external_wait(); }

u64 next_task_id(Scheduler& scheduler) noexcept { return scheduler.next_task_id(); }

void count_from_outside(Scheduler& scheduler, Counter counter) noexcept {
  scheduler.count_from_outside(counter);
}

Stats task_stats() noexcept {
  Worker* worker = current_worker_if_any();
  return worker != nullptr ? worker->scheduler.stats() : Stats{};
}

} // namespace collet::detail
