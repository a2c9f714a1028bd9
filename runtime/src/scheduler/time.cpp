#include "jobs/cancel.hpp"
#include "scheduler/scheduler.hpp"
#include "scheduler/simulation.hpp"

#include <algorithm>

namespace collet::detail {
namespace {

/// More than the coarse clock can lag.
constexpr i64 coarse_margin = 50 * millisecond;
/// 2000-01-01 00:00 UTC, when every simulated program starts.
constexpr i64 simulated_epoch = 946'684'800 * second;

Simulation* current_simulation() {
  Worker* worker = current_worker_if_any();
  return worker != nullptr && worker->simulated ? worker->scheduler.simulation() : nullptr;
}

i64 saturating_add(i64 left, i64 right) {
  i64 sum = 0;
  // `never` itself would mean that there is no timer.
  return __builtin_add_overflow(left, right, &sum) || sum == never ? never - 1 : sum;
}

Result<Unit> unwind_if(bool cancelled) { return cancelled ? fail(Error::unwind()) : Result<Unit>{}; }

} // namespace

Instant now() noexcept {
  Simulation* simulation = current_simulation();
  if (simulation == nullptr) return {monotonic_time()};
  simulation->charge_step();
  return {simulation->now()};
}

Duration wall_time() noexcept {
  return {current_simulation() != nullptr ? saturating_add(simulated_epoch, now().nanoseconds)
                                          : calendar_time()};
}

Instant deadline_after(Duration duration) noexcept {
  Simulation* simulation = current_simulation();
  const i64 time = simulation != nullptr ? simulation->now() : monotonic_time();
  return {saturating_add(time, std::max<i64>(duration.nanoseconds, 0))};
}

bool has_passed(Instant deadline) noexcept {
  if (Simulation* simulation = current_simulation()) return simulation->now() >= deadline.nanoseconds;
  return coarse_time() + coarse_margin >= deadline.nanoseconds && monotonic_time() >= deadline.nanoseconds;
}

void charge_simulated_step() noexcept {
  Simulation& simulation = *current_worker().scheduler.simulation();
  simulation.charge_step();
  simulation.chooser().on_operation(current_job());
}

void Timer::arm(Instant deadline, Expire expire) noexcept {
  assert(heap_ == nullptr);
  Worker& worker = current_worker();
  const i64 time = std::clamp<i64>(deadline.nanoseconds, 0, never - 1);
  const u64 rank =
      worker.simulated ? worker.scheduler.simulation()->chooser().timer_rank() : worker.next_rank();
  worker.timers.add(*this, time, rank, expire);
  worker.scheduler.note_deadline(time);
}

void Timer::disarm() noexcept {
  if (heap_ != nullptr) std::exchange(heap_, nullptr)->remove(*this);
}

void WakeTimer::arm(Instant deadline, Waker waker, u32 choice) noexcept {
  waker_ = waker;
  choice_ = choice;
  Timer::arm(deadline, [](Timer& timer) noexcept {
    const auto& self = static_cast<WakeTimer&>(timer);
    if (const Waker sleeper = self.waker_; sleeper.claim(self.choice_)) sleeper.wake();
  });
}

bool Sleep::await_suspend(std::coroutine_handle<>) noexcept {
  if (!wait_.begin()) return false;
  timer_.arm(deadline_, wait_.open("sleep", site_));
  return wait_.park();
}

Result<Unit> Sleep::await_resume() noexcept {
  timer_.disarm();
  return unwind_if(wait_.end() == Wait::cancelled);
}

bool Yield::await_suspend(std::coroutine_handle<>) noexcept {
  if (!wait_.begin()) return false;
  current_job().frame->site = site_;
  this_executor->yielded = true;
  return true;
}

Result<Unit> Yield::await_resume() noexcept { return unwind_if(wait_.end() == Wait::cancelled); }

} // namespace collet::detail
