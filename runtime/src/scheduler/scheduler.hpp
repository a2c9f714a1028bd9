// What the workers of one runtime share. `single` is one worker that never gets help,
// and `sim` is `single` with a `Simulation`.
#pragma once

#include "collet/detail/scheduler/services.hpp"
#include "collet/detail/scheduler/settings.hpp"
#include "scheduler/crew.hpp"

namespace collet::detail {

class Simulation;

class Scheduler {
public:
  explicit Scheduler(const Settings& settings);
  /// `stop` must have been called.
  virtual ~Scheduler();

  /// Every task is blocked, and no timer or I/O is pending. True if this has woken a task; else the workers
  /// go on sleeping.
  virtual bool on_deadlock() { return false; }
  /// These run on each worker's thread, around all its work.
  virtual void on_thread_start() {}
  virtual void on_thread_end() {}

  /// Joins the workers. Tasks that have not ended are abandoned.
  void stop();

  SchedulerKind kind() const { return kind_; }
  Crew& crew() { return crew_; }
  Simulation* simulation() { return simulation_.get(); }
  i64 now();

  /// Tasks that were made ready by a thread that is no worker, or given up by one.
  RunQueue& inbox() { return inbox_; }
  [[gnu::noinline]] void push_from_outside(Job& job);
  /// In any queue but that of `except`.
  bool has_queued_tasks(const Worker* except = nullptr);

  Poller& poller() { return *poller_.load(Order::acquire); }
  Poller& install_poller(Poller* (*make)());
  /// A running worker's look at the poller, unless an idle one watches it.
  void poll_briefly(Worker& worker);
  /// The watcher's sleep, until the next deadline at most.
  void watch(i64 longest, bool last_awake);
  /// Whether no timer, I/O or foreign thread is waited for.
  bool is_quiet();

  /// Expires the due timers of all workers, in the order of their deadlines.
  void expire_timers();
  /// After a timer was armed.
  void note_deadline(i64 deadline) {
    if (deadline < watched_until_.load(Order::relaxed)) [[unlikely]]
      wake_watcher();
  }

  void begin_external_wait() { external_waits_.fetch_add(1, Order::relaxed); }
  void end_external_wait() { external_waits_.fetch_sub(1, Order::release); }

  u64 next_task_id() { return last_task_id_.fetch_add(1, Order::relaxed) + 1; }
  void count_from_outside(Counter counter);
  Stats stats();

private:
  static constexpr i64 unwatched = std::numeric_limits<i64>::min();

  /// Exact while the other workers sleep, which is when a deadlock is looked for.
  bool has_poller_waits();
  bool awaits_outside();
  i64 next_deadline();
  void wake_watcher();
  void watch_simulated(i64 deadline);

  const SchedulerKind kind_;
  std::unique_ptr<Simulation> simulation_;
  std::unique_ptr<Poller> plain_poller_;
  std::unique_ptr<Poller> installed_poller_;
  std::once_flag poller_once_;
  AtomicCell<Poller*> poller_;
  /// When the watcher will wake by itself.
  AtomicCell<i64> watched_until_{unwatched};
  Crew crew_;

  alignas(cache_line) RunQueue inbox_;
  /// Foreign threads inside `push_from_outside`, whose task may end before they leave.
  AtomicCell<usize> visitors_;
  AtomicCell<usize> external_waits_;
  AtomicCell<i64> looked_at_poller_;
  AtomicCell<u64> last_task_id_;
  AtomicCell<u64> outside_counters_[counter_count];
};

} // namespace collet::detail
