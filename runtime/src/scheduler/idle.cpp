// A worker's life while it has nothing to run.
#include "jobs/output.hpp"
#include "scheduler/scheduler.hpp"

#include <algorithm>

namespace collet::detail {
namespace {

constexpr i64 shortest_nap = 50 * microsecond;
constexpr i64 longest_nap = millisecond;
/// A task that its own worker takes within this time is better left where its data is.
constexpr i64 patience = 20 * microsecond;
/// A queue of this length is a backlog, however fast it moves.
constexpr usize backlog = 64;
/// A thief takes a sample first, and more each time that its loot was worth it.
constexpr usize least_stolen = 8;
constexpr usize most_stolen = 256;
constexpr i64 longest_steal_pause = 4 * millisecond;
/// Moving a task shorter than this to another core costs more than it gains.
constexpr i64 worthwhile_task = microsecond;

} // namespace

bool Worker::wait_for_work() {
  Crew& crew = scheduler.crew();
  if (!idle_) {
    idle_ = true;
    if (crew.go_idle()) flush_output();
  }
  const i64 steal_from_time = end_of_steal_pause();
  Vigil vigil{shortest_nap, crew.polls()};
  while (!crew.is_stopping()) {
    if (look_for_work(steal_from_time == 0 || monotonic_time() >= steal_from_time)) {
      idle_ = false;
      crew.go_running(*this);
      return true;
    }
    rest(vigil);
  }
  return false;
}

/// After loot that was not worth the taking, a thief stays away for a while, longer each time. 0 if it need
/// not.
i64 Worker::end_of_steal_pause() {
  const auto stolen = static_cast<i64>(std::exchange(stolen_, 0));
  if (stolen == 0) return 0;
  const i64 time = monotonic_time();
  const bool wasted = time - stolen_at_ < stolen * worthwhile_task;
  steal_pause_ = wasted ? std::clamp(2 * steal_pause_, shortest_nap, longest_steal_pause) : 0;
  appetite_ = wasted ? 0 : std::min(2 * static_cast<usize>(stolen), most_stolen);
  return wasted ? time + steal_pause_ : 0;
}

bool Worker::look_for_work(bool may_steal) {
  if (queue.size() != 0) return true;
  if (!scheduler.crew().has_room()) return false;
  scheduler.expire_timers();
  if (scheduler.inbox().size() != 0) scheduler.inbox().move_to(queue, most_stolen);
  if (queue.size() != 0 || !may_steal) return queue.size() != 0;

  const auto workers = scheduler.crew().workers();
  const usize first = next_scattered();
  for (usize offset = 0; offset < workers.size(); ++offset) {
    Worker& victim = *workers[(first + offset) % workers.size()];
    if (&victim != this && steal_from(victim)) return true;
  }
  return false;
}

bool Worker::steal_from(Worker& victim) {
  const usize waiting = victim.queue.size();
  if (waiting == 0) return false;
  if (waiting < backlog) {
    const u64 served = victim.queue.served();
    for (const i64 end = monotonic_time() + patience; monotonic_time() < end;) HardwareAtomics::back_off(0);
    if (victim.queue.served() - served >= waiting) return false;
  }
  const usize wanted = std::max(appetite_, least_stolen);
  stolen_ = victim.queue.move_to(queue, std::min((victim.queue.size() + 1) / 2, wanted));
  stolen_at_ = monotonic_time();
  return stolen_ != 0;
}

/// Whether another worker has switched tasks since the last look, or has some that this one could take.
bool Worker::others_are_active() {
  u64 sum = 0;
  bool queued = scheduler.inbox().size() != 0;
  for (const auto& worker : scheduler.crew().workers()) {
    if (worker.get() == this) continue;
    sum += worker->progress();
    queued = queued || worker->queue.size() != 0;
  }
  return std::exchange(progress_of_others_, sum) != sum || (queued && scheduler.crew().has_room());
}

void Worker::rest(Vigil& vigil) {
  Crew& crew = scheduler.crew();
  const Crew::Roles roles = crew.lie_down(*this, others_are_active(), crew.polls() != vigil.polls_seen);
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
