#include "scheduler/simulation.hpp"

#include "scheduler/system.hpp"

namespace collet::detail {

Job* Simulation::take_ready() {
  if (ready_.empty()) return nullptr;
  Job* chosen = std::exchange(ready_[chooser_.next_task(ready_)], ready_.back());
  ready_.pop_back();
  return chosen;
}

void Simulation::jump_to(i64 time) {
  now_ = std::max(now_, time);
  waited_ = 0;
  steps_ = 0;
}

void Simulation::charge_step() {
  constexpr u64 free_steps = 100'000;
  if (++steps_ > free_steps && now_ < never - microsecond) now_ += microsecond;
}

} // namespace collet::detail
