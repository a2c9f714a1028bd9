// The worker threads, and who among them sleeps.
#pragma once

#include "scheduler/address_space.hpp"
#include "scheduler/worker.hpp"

#include <memory>
#include <mutex>
#include <span>

namespace collet::detail {

/// A worker is running tasks, blocked in one, or idle. Of the idle ones:
/// - the *searcher* only naps, so whoever queues a task need wake nobody while there is one;
/// - the *watcher* sleeps in the poller until the next deadline (it may be the searcher too);
/// - the others sleep until they are made the searcher.
///
/// Invariant: while fewer than `parallelism` workers run, a queued task, or a poller without a watcher,
/// means that there is a searcher or that some worker is about to call `notify` or `lie_down`.
/// A worker that is about to sleep sets `wants_searcher` and then looks at each queue under its lock;
/// one that has pushed reads `wants_searcher` afterwards. So one of the two sees the other.
class Crew {
public:
  /// How an idle worker is to sleep.
  struct Roles {
    bool searches;
    bool watches;
    /// All the other workers sleep without a timeout.
    bool last_awake;
  };

  /// Threads start as they are needed. There are more than `parallelism` only to stand in for blocked ones.
  Crew(Scheduler& scheduler, usize parallelism, bool has_stand_ins);

  std::span<const std::unique_ptr<Worker>> workers() const {
    return {workers_.data(), started_.load(Order::acquire)};
  }
  bool has_room() const { return running_.load(Order::relaxed) < parallelism_; }
  bool is_any_running() const { return running_.load(Order::relaxed) != 0; }
  bool is_crowded() const { return running_.load(Order::relaxed) > parallelism_; }
  bool is_stopping() const { return stopping_.load(Order::relaxed); }
  /// Changes whenever a worker becomes the watcher.
  u64 polls() const { return polls_.load(Order::relaxed); }

  bool wants_searcher() const { return wants_searcher_.load(Order::relaxed); }
  /// After a task was queued.
  void notify() {
    if (wants_searcher()) [[unlikely]]
      appoint_searcher();
  }

  /// A new thread's first call. After it, the thread is among `workers`.
  void wait_until_listed() { const std::lock_guard guard(mutex_); }
  /// True if no worker is running now.
  bool go_idle();
  void go_running(Worker& worker);
  void go_blocked();
  void return_from_blocked();

  Roles lie_down(Worker& worker, bool others_are_active, bool poller_is_attended);
  void get_up(Worker& worker);
  /// Whether the watcher is still the only worker that could make anything happen, as when it lay down.
  bool is_watcher_alone();

  /// For a running worker's quick look at the poller.
  bool try_borrow_poller(Worker& worker);
  void return_poller();

  /// Workers end at their next chores. Any thread may ask.
  void request_stop();
  void join();

private:
  [[gnu::noinline]] void appoint_searcher();
  Worker* start_worker();
  void update();

  Scheduler& scheduler_;
  const usize parallelism_;
  const StackPlan stacks_;
  /// Never resized, so the started ones can be read without the mutex.
  std::vector<std::unique_ptr<Worker>> workers_;
  AtomicCell<usize> started_;
  AtomicCell<bool> wants_searcher_{true};
  AtomicCell<bool> stopping_;

  // All writes need the mutex. A busy worker neither reads nor writes this part between its chores.
  // Nothing under it may run out of memory: a thread that prints can need it, and the last words need to
  // print.
  alignas(cache_line) std::mutex mutex_;
  AtomicCell<usize> running_;
  AtomicCell<u64> polls_;
  usize blocked_ = 0;
  Worker* searcher_ = nullptr;
  Worker* watcher_ = nullptr;
  bool watcher_sleeps_ = false;
  bool disturbed_ = false;
  std::vector<Worker*> sleepers_;
};

} // namespace collet::detail
