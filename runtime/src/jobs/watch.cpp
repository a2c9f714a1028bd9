// Waiting for the end of a task from anywhere.
#include "jobs/executor.hpp"
#include "jobs/join_error.hpp"

namespace collet::detail {
namespace {

void notify(const Watcher& watcher, TaskState state) {
  const bool counts_down = watcher.remaining != nullptr && state == TaskState::Completed;
  if (counts_down && __atomic_sub_fetch(watcher.remaining, 1, __ATOMIC_ACQ_REL) != 0) return;
  if (const Waker waker = watcher.waker; waker.claim()) waker.wake();
}

void unlist(Job& job, Watcher& watcher) {
  (watcher.previous != nullptr ? watcher.previous->next : job.watchers) = watcher.next;
  if (watcher.next != nullptr) watcher.next->previous = watcher.previous;
  watcher.listed = false;
}

} // namespace

// The end is published before `wake_watchers` takes the lock, so a watcher is either listed in time or
// finds the end here. A watcher stays in place until it has been through `unwatch`.
void watch(Job& job, Watcher& watcher) noexcept {
  const Locked guard(job.lock);
  if (const TaskState state = job.state.load(Order::acquire); is_final(state)) return notify(watcher, state);
  watcher.previous = nullptr;
  watcher.next = std::exchange(job.watchers, &watcher);
  if (watcher.next != nullptr) watcher.next->previous = &watcher;
  watcher.listed = true;
}

void unwatch(Job& job, Watcher& watcher) noexcept {
  const Locked guard(job.lock);
  if (watcher.listed) unlist(job, watcher);
}

void wake_watchers(Job& job) noexcept {
  const Locked guard(job.lock);
  Watcher* oldest = job.watchers;
  while (oldest != nullptr && oldest->next != nullptr) oldest = oldest->next;
  while (oldest != nullptr) {
    Watcher& watcher = *std::exchange(oldest, oldest->previous);
    unlist(job, watcher);
    notify(watcher, job.state.load(Order::relaxed));
  }
}

bool SharedWaitBase::await_suspend(std::coroutine_handle<>) noexcept {
  if (!wait_.begin()) return false;
  if (has_ended(job())) return wait_.proceed();
  watcher_.waker = wait_.open("a shared task", site_);
  watch(job(), watcher_);
  return wait_.park();
}

Error SharedWaitBase::finish() {
  if (watcher_.waker) unwatch(job(), watcher_);
  if (wait_.end() == Wait::cancelled) return Error::make(errors::Cancelled{});
  Error error = join_error(job());
  job().outcome_seen.store(true, Order::release);
  return error;
}

} // namespace collet::detail
