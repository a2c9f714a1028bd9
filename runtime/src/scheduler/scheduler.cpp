#include "scheduler/scheduler.hpp"

#include "scheduler/simulation.hpp"

#include <algorithm>

namespace collet::detail {
namespace {

/// Busy workers, however many, look at the poller no more often. Each look takes the crew's mutex.
constexpr i64 poll_interval = 50 * microsecond;
constexpr u16 inbox_number = Job::not_queued - 1;

class PlainPoller final : public Poller {
public:
  void poll(i64 timeout_nanoseconds) noexcept override { doorbell_.wait(timeout_nanoseconds); }
  void wake() noexcept override { doorbell_.ring(); }

private:
  Doorbell doorbell_;
};

usize parallelism_of(const Settings& settings) {
  if (settings.kind != SchedulerKind::threads) return 1;
  return std::min(settings.workers != 0 ? settings.workers : available_cores(), Settings::max_workers);
}

} // namespace

Scheduler::Scheduler(const Settings& settings)
    : kind_(settings.kind),
      simulation_(kind_ == SchedulerKind::sim ? std::make_unique<Simulation>(settings) : nullptr),
      plain_poller_(std::make_unique<PlainPoller>()), poller_(plain_poller_.get()),
      crew_(*this, parallelism_of(settings), kind_ == SchedulerKind::threads), inbox_(inbox_number) {}

Scheduler::~Scheduler() {
  // The poller may have timers of its own, so it goes before the workers' heaps.
  installed_poller_.reset();
}

void Scheduler::stop() {
  crew_.join();
  for (unsigned round = 0; visitors_.load(Order::acquire) != 0; ++round) HardwareAtomics::back_off(round);
}

i64 Scheduler::now() { return simulation_ != nullptr ? simulation_->now() : monotonic_time(); }

void Scheduler::push_from_outside(Job& job) {
  visitors_.fetch_add(1, Order::relaxed);
  inbox_.push(job);
  crew_.notify();
  visitors_.fetch_sub(1, Order::release);
}

bool Scheduler::has_queued_tasks(const Worker* except) {
  const auto is_busy = [except](const auto& worker) {
    return worker.get() != except && !worker->queue.is_surely_empty();
  };
  return !inbox_.is_surely_empty() || std::ranges::any_of(crew_.workers(), is_busy);
}

Poller& Scheduler::install_poller(Poller* (*make)()) {
  if (Poller& present = poller(); &present != plain_poller_.get()) return present;
  std::call_once(poller_once_, [this, make] {
    installed_poller_.reset(make());
    poller_.store(installed_poller_.get(), Order::release);
    plain_poller_->wake();
  });
  return *installed_poller_;
}

bool Scheduler::has_poller_waits() {
  if (&poller() == plain_poller_.get()) return false;
  i64 waits = 0;
  for (const auto& worker : crew_.workers()) waits += worker->poller_waits();
  return waits != 0;
}

void Scheduler::poll_briefly(Worker& worker) {
  if (&poller() == plain_poller_.get()) return;
  if (simulation_ == nullptr) {
    const i64 time = monotonic_time();
    if (time - looked_at_poller_.load(Order::relaxed) < poll_interval) return;
    looked_at_poller_.store(time, Order::relaxed);
  }
  if (!has_poller_waits() || !crew_.try_borrow_poller(worker)) return;
  poller().poll(0);
  crew_.return_poller();
}

bool Scheduler::awaits_outside() { return external_waits_.load(Order::acquire) != 0 || has_poller_waits(); }

bool Scheduler::is_quiet() { return !awaits_outside() && next_deadline() == never; }

void Scheduler::wake_watcher() {
  watched_until_.store(unwatched, Order::relaxed);
  poller().wake();
}

void Scheduler::watch(i64 longest, bool last_awake) {
  if (last_awake && is_quiet() && !has_queued_tasks() && crew_.is_watcher_alone() && on_deadlock()) return;
  // A timer that is armed from now on is either found below, or wakes the poller.
  i64 unset = never;
  watched_until_.store(unset, Order::relaxed);
  i64 deadline = next_deadline();
  if (simulation_ != nullptr && deadline != never) {
    watch_simulated(deadline);
  } else {
    const i64 time = monotonic_time();
    if (longest != forever) deadline = std::min(deadline, time + longest);
    watched_until_.compare_exchange(unset, deadline);
    poller().poll(deadline == never ? forever : std::max<i64>(deadline - time, 0));
  }
  watched_until_.store(unwatched, Order::relaxed);
}

void Scheduler::watch_simulated(i64 deadline) {
  if (awaits_outside()) {
    const i64 start = monotonic_time();
    poller().poll(std::max<i64>(simulation_->real_time_until(deadline), 0));
    simulation_->note_real_wait(monotonic_time() - start);
    if (simulation_->real_time_until(deadline) > 0) return;
  }
  if (!has_queued_tasks()) simulation_->jump_to(deadline);
}

i64 Scheduler::next_deadline() {
  i64 deadline = never;
  for (const auto& worker : crew_.workers()) deadline = std::min(deadline, worker->timers.surely_earliest());
  return deadline;
}

void Scheduler::expire_timers() {
  for (i64 time = unwatched;;) {
    TimerHeap* first = nullptr;
    i64 earliest = never;
    i64 runner_up = never;
    for (const auto& worker : crew_.workers()) {
      const i64 deadline = worker->timers.earliest();
      runner_up = std::min(runner_up, std::max(deadline, earliest));
      if (deadline < earliest) first = &worker->timers;
      earliest = std::min(earliest, deadline);
    }
    if (first == nullptr) return;
    if (time == unwatched) time = now();
    if (earliest > time) return;
    while (first->expire_one(std::min(time, runner_up))) {
    }
  }
}

void Scheduler::count_from_outside(Counter counter) {
  outside_counters_[static_cast<usize>(counter)].fetch_add(1, Order::relaxed);
}

Stats Scheduler::stats() {
  const auto total = [this](Counter counter) {
    const auto index = static_cast<usize>(counter);
    u64 sum = outside_counters_[index].load(Order::relaxed);
    for (const auto& worker : crew_.workers()) sum += worker->counters[index].load(Order::relaxed);
    return sum;
  };
  return {total(Counter::created),   total(Counter::cancel_requested), total(Counter::failed),
          total(Counter::completed), total(Counter::cancelled),        total(Counter::wait_began),
          total(Counter::wait_ended)};
}

} // namespace collet::detail
