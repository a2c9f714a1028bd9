// A thread that runs tasks.
#pragma once

#include "jobs/executor.hpp"
#include "scheduler/biased_lock.hpp"
#include "scheduler/busy_clock.hpp"
#include "scheduler/doorbell.hpp"
#include "scheduler/run_queue.hpp"
#include "scheduler/steal_policy.hpp"
#include "scheduler/timer_heap.hpp"

namespace collet::detail {

using RunQueue = BasicRunQueue<Job, BiasedLock>;

inline constexpr usize cache_line = 64;

class alignas(cache_line) Worker : public Executor {
public:
  Worker(Scheduler& owner, u16 number) : scheduler(owner), queue(number) {}

  /// Runs tasks until the scheduler stops.
  void run();

  /// Queues a task, and sees to it that an idle worker can find it.
  void push(Job& ready);
  /// One task may pass the queue. For fairness, it goes to the back after all once the kernel's clock ticks.
  bool accepts_next() const { return next_ == nullptr && !simulated; }
  void set_next(Job& ready) { next_ = &ready; }
  bool renew_budget();

  void begin_blocking(Site site);
  void end_blocking();
  bool is_blocking() const { return blocking_; }
  /// The task that is in a `Blocking` stretch, and where. Other threads may ask, for a report.
  const Job* blocked_task() const { return blocked_task_.load(Order::acquire); }
  Site blocked_site() const { return blocked_site_.load(Order::relaxed); }

  /// Changes whenever this worker switches tasks.
  u64 progress() const { return progress_.load(Order::relaxed); }
  /// The waits for the poller that began on this worker, less those that ended on it.
  i64 poller_waits() const { return poller_waits_.load(Order::relaxed); }
  void count_poller_waits(i64 change) { poller_waits_.store(poller_waits() + change, Order::relaxed); }
  /// Numbers in ascending order, for timers; and in no order, for `select`.
  u64 next_rank() { return ++rank_; }
  u64 next_scattered();

  Scheduler& scheduler;
  pthread_t thread{};
  Doorbell doorbell;
  alignas(cache_line) RunQueue queue;
  TimerHeap timers;

private:
  /// What an idle worker remembers from one look round to the next.
  struct Vigil {
    i64 nap;
    u64 polls_seen;
    bool others_move = false;
  };

  /// False if there is no task after those that were timed.
  [[gnu::noinline]] bool time_loot();
  // These are the body of the loop in `run`.
  [[gnu::always_inline]] inline void take_turn(Job& task);
  [[gnu::always_inline]] inline void end_turn(Job& task);
  [[gnu::always_inline]] inline Job* next_job();
  [[gnu::always_inline]] inline Job* take_job();
  [[gnu::noinline]] Job* look_up_and_take_job();
  Job* next_simulated_job();
  [[gnu::noinline]] void attend_to_others(bool ticked);
  [[gnu::noinline]] void relieve_stalled_workers();
  [[gnu::noinline]] Job* step_aside(Job* yielding);
  void make_progress() { progress_.store(progress() + 1, Order::relaxed); }

  // In idle.cpp.
  bool wait_for_work();
  void survey(Vigil& vigil, i64 time);
  bool look_for_work(Vigil& vigil, i64 time);
  /// While a server keeps up on one core, sharing its events out would only keep another awake.
  bool is_spare(const Vigil& vigil) const { return vigil.others_move && load_.is_light(); }
  bool has_only_what_woke_it() const { return queue.entered() == entered_when_idle_.load(Order::relaxed); }
  bool steal_from(Worker& victim);
  bool sees_spare_tasks();
  void rest(Vigil& vigil);

  AtomicCell<u64> progress_;
  AtomicCell<i64> poller_waits_;
  /// The sum of all renewed budgets.
  AtomicCell<u64> granted_;
  BusyClock busy_;
  /// `queue.entered()` when this worker last got up. Until that changes, it has only what woke it.
  AtomicCell<u64> entered_when_idle_;
  Job* next_ = nullptr;
  bool idle_ = true;
  bool blocking_ = false;
  i64 slice_start_ = 0;
  /// Switches until the next look at the clock, and between two looks.
  u32 switches_to_look_ = 1;
  u32 stride_ = 1;
  u32 switches_since_chores_ = 0;
  /// Whether the budget of this turn has been renewed, and when that first happened.
  bool was_renewed_ = false;
  i64 first_renewal_ = 0;
  u64 rank_ = 0;
  u64 scatter_ = 0;
  /// The progress of each worker when this one last checked for stalls, and their sum at its last survey.
  std::vector<u64> progress_seen_;
  u64 progress_of_others_ = 0;
  StealPolicy thief_;
  LoadEstimate load_;
  AtomicCell<const Job*> blocked_task_;
  AtomicCell<Site> blocked_site_;
};

inline Worker* current_worker_if_any() { return static_cast<Worker*>(this_executor); }
inline Worker& current_worker() {
  assert(this_executor != nullptr);
  return *current_worker_if_any();
}

} // namespace collet::detail
