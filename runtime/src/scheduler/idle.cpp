// A worker's life while it has nothing to run.
#include "scheduler/scheduler.hpp"
#include "streams/streams.hpp"

#include <algorithm>

namespace collet::detail {
namespace {

constexpr i64 shortest_nap = 50 * microsecond;
constexpr i64 longest_nap = millisecond;
/// A task that its own worker takes within this time is better left where its data is.
constexpr i64 patience = 20 * microsecond;
/// A worker that does this many operations meanwhile has tasks that mostly talk, which is slower across
/// cores.
constexpr u64 chatter = 256;
/// A queue of this length is a backlog, however fast it moves.
constexpr usize backlog = 64;

} // namespace

bool Worker::wait_for_work() {
  Crew& crew = scheduler.crew();
  i64 time = monotonic_time();
  if (!idle_) {
    idle_ = true;
    busy_.stop(time);
    if (crew.go_idle()) flush_output_unless_stalled();
  }
  thief_.note_idle(time);
  for (Vigil vigil{shortest_nap, crew.polls()}; !crew.is_stopping(); time = monotonic_time()) {
    if (look_for_work(vigil, time)) {
      idle_ = false;
      busy_.start(time);
      entered_when_idle_.store(thief_.has_loot() ? 0 : queue.entered(), Order::relaxed);
      crew.go_running(*this);
      return true;
    }
    rest(vigil);
  }
  return false;
}

void Worker::survey(Vigil& vigil, i64 time) {
  const auto workers = scheduler.crew().workers();
  u64 progress = 0;
  for (const auto& worker : workers) progress += worker.get() != this ? worker->progress() : 0;
  vigil.others_move = std::exchange(progress_of_others_, progress) != progress;
  if (!load_.is_stale(time)) return;
  i64 busy = 0;
  for (const auto& worker : workers) busy += worker->busy_.read(time);
  load_.update(time, busy);
}

bool Worker::look_for_work(Vigil& vigil, i64 time) {
  if (queue.size() != 0) return true;
  survey(vigil, time);
  if (!scheduler.crew().has_room()) return false;
  scheduler.expire_timers();
  if (scheduler.inbox().size() != 0) scheduler.inbox().move_to(queue, StealPolicy::most_stolen);
  if (queue.size() != 0 || !thief_.may_steal(time)) return queue.size() != 0;

  const auto workers = scheduler.crew().workers();
  const usize first = next_scattered();
  for (usize offset = 0; offset < workers.size(); ++offset) {
    Worker& victim = *workers[(first + offset) % workers.size()];
    if (&victim == this || (is_spare(vigil) && victim.has_only_what_woke_it())) continue;
    if (steal_from(victim)) return true;
  }
  return false;
}

bool Worker::steal_from(Worker& victim) {
  const usize waiting = victim.queue.size();
  if (waiting == 0) return false;
  if (waiting < backlog) {
    const u64 served = victim.queue.served();
    const u64 granted = victim.granted_.load(Order::relaxed);
    for (const i64 end = monotonic_time() + patience; monotonic_time() < end;) HardwareAtomics::back_off(0);
    if (victim.queue.served() - served >= waiting) return false;
    if (victim.granted_.load(Order::relaxed) - granted >= chatter) return false;
  }
  const usize stolen =
      victim.queue.move_to(queue, std::min((victim.queue.size() + 1) / 2, thief_.appetite()));
  thief_.note_theft(stolen, monotonic_time());
  return stolen != 0;
}

/// Whether another worker has tasks that this one could take.
bool Worker::sees_spare_tasks() {
  const auto has_some = [this](const auto& worker) {
    return worker.get() != this && worker->queue.size() != 0;
  };
  return scheduler.crew().has_room() &&
         (scheduler.inbox().size() != 0 || std::ranges::any_of(scheduler.crew().workers(), has_some));
}

void Worker::rest(Vigil& vigil) {
  Crew& crew = scheduler.crew();
  const bool poller_is_attended =
      crew.polls() != vigil.polls_seen || (is_spare(vigil) && crew.is_any_running());
  const Crew::Roles roles = crew.lie_down(*this, vigil.others_move || sees_spare_tasks(), poller_is_attended);
  vigil.polls_seen = crew.polls();
  if (!roles.searches && scheduler.has_queued_tasks()) crew.notify();
  const i64 longest =
      roles.searches ? std::exchange(vigil.nap, std::min(2 * vigil.nap, longest_nap)) : forever;

  if (roles.watches) {
    scheduler.watch(longest, roles.last_awake);
  } else {
    // Only the watcher can tell a deadlock from an event that it is just handing out.
    if (roles.last_awake && scheduler.is_quiet()) scheduler.poller().wake();
    doorbell.wait(longest);
  }
  crew.get_up(*this);
}

} // namespace collet::detail
