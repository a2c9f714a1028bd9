#include "scheduler/crew.hpp"

#include "jobs/output.hpp"
#include "scheduler/scheduler.hpp"

namespace collet::detail {
namespace {

void* run_worker(void* worker) {
  static_cast<Worker*>(worker)->run();
  return nullptr;
}

} // namespace

Crew::Crew(Scheduler& scheduler, usize parallelism, bool has_stand_ins)
    : scheduler_(scheduler), parallelism_(parallelism), stacks_(plan_stacks(address_limit(), parallelism)),
      workers_(parallelism + (has_stand_ins ? stacks_.most_stand_ins : 0)) {
  sleepers_.reserve(workers_.size());
}

void Crew::update() {
  const bool wanted = searcher_ == nullptr && has_room();
  if (wants_searcher_.load(Order::relaxed) != wanted) wants_searcher_.store(wanted, Order::relaxed);
}

Worker* Crew::start_worker() {
  const usize number = started_.load(Order::relaxed);
  if (number == workers_.size() || number - blocked_ >= parallelism_) return nullptr;
  auto& worker = workers_[number];
  worker.reset(new (std::nothrow) Worker(scheduler_, static_cast<u16>(number)));
  const usize stack_bytes = number < parallelism_ ? stacks_.worker_bytes : stacks_.stand_in_bytes;
  if (worker == nullptr || !start_thread(worker->thread, &run_worker, worker.get(), stack_bytes)) {
    if (number == 0) abort_program("panic: the system refused to start a thread\n", panic_status);
    return nullptr;
  }
  started_.store(number + 1, Order::release);
  return worker.get();
}

void Crew::appoint_searcher() {
  Worker* sleeper = nullptr;
  {
    const std::lock_guard guard(mutex_);
    if (searcher_ != nullptr || !has_room() || is_stopping()) return;
    disturbed_ = true;
    if (!sleepers_.empty()) {
      searcher_ = sleeper = sleepers_.back();
      sleepers_.pop_back();
    } else if (watcher_sleeps_) {
      searcher_ = watcher_;
      scheduler_.poller().wake();
    } else {
      searcher_ = start_worker();
    }
    update();
  }
  if (sleeper != nullptr) sleeper->doorbell.ring();
}

bool Crew::go_idle() {
  const std::lock_guard guard(mutex_);
  const usize running = running_.fetch_sub(1, Order::relaxed) - 1;
  update();
  return running == 0;
}

void Crew::go_running(Worker& worker) {
  {
    const std::lock_guard guard(mutex_);
    running_.fetch_add(1, Order::relaxed);
    if (searcher_ == &worker) searcher_ = nullptr;
    update();
    if (!wants_searcher_.load(Order::relaxed)) return;
    // With no other task in sight, and timers and I/O seen to, the next push is soon enough to wake anybody.
    if (watcher_sleeps_ && worker.queue.size() <= 1 && !scheduler_.has_queued_tasks(&worker)) return;
  }
  notify();
}

void Crew::go_blocked() {
  {
    const std::lock_guard guard(mutex_);
    running_.fetch_sub(1, Order::relaxed);
    ++blocked_;
    update();
  }
  notify();
}

void Crew::return_from_blocked() {
  const std::lock_guard guard(mutex_);
  running_.fetch_add(1, Order::relaxed);
  --blocked_;
  update();
}

Crew::Roles Crew::lie_down(Worker& worker, bool others_are_active, bool poller_is_attended) {
  const std::lock_guard guard(mutex_);
  if (searcher_ == nullptr || searcher_ == &worker) searcher_ = others_are_active ? &worker : nullptr;
  Roles roles{searcher_ == &worker, false, false};
  // If the searcher took a poller that a busy worker keeps coming back to, the two would wake each other in
  // turn.
  roles.watches = watcher_ == nullptr && has_room() && !(roles.searches && poller_is_attended);
  if (roles.watches) {
    watcher_ = &worker;
    watcher_sleeps_ = true;
    disturbed_ = false;
    polls_.fetch_add(1, Order::relaxed);
  } else if (!roles.searches) {
    sleepers_.push_back(&worker);
  }
  roles.last_awake = searcher_ == nullptr && watcher_sleeps_ && sleepers_.size() + 1 == workers().size();
  update();
  if (is_stopping()) (roles.watches ? scheduler_.poller().wake() : worker.doorbell.ring());
  return roles;
}

void Crew::get_up(Worker& worker) {
  const std::lock_guard guard(mutex_);
  if (watcher_ == &worker) {
    watcher_ = nullptr;
    watcher_sleeps_ = false;
  } else {
    std::erase(sleepers_, &worker);
  }
}

bool Crew::is_watcher_alone() {
  const std::lock_guard guard(mutex_);
  return !disturbed_ && sleepers_.size() + 1 == workers().size();
}

bool Crew::try_borrow_poller(Worker& worker) {
  const std::lock_guard guard(mutex_);
  if (watcher_ != nullptr) return false;
  watcher_ = &worker;
  return true;
}

void Crew::return_poller() {
  {
    const std::lock_guard guard(mutex_);
    watcher_ = nullptr;
  }
  notify();
}

void Crew::request_stop() {
  const std::lock_guard guard(mutex_);
  stopping_.store(true, Order::relaxed);
  for (const auto& worker : workers()) worker->doorbell.ring();
  scheduler_.poller().wake();
}

void Crew::join() {
  request_stop();
  for (const auto& worker : workers()) pthread_join(worker->thread, nullptr);
}

} // namespace collet::detail
