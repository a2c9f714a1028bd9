#include "io/exit_duty.hpp"

#include "collet/detail/jobs/spin_lock.hpp"
#include "collet/detail/scheduler/process_hooks.hpp"

#include <pthread.h>

namespace collet::detail {
namespace {

constinit SpinLock duties_lock;
constinit ExitDuty* first_duty = nullptr;

/// The duties are not those of a forked child.
[[maybe_unused]] const int duties_stay_with_parent = pthread_atfork(nullptr, nullptr, [] {
  first_duty = nullptr;
  duties_lock.unlock();
});

} // namespace

ExitDuty::ExitDuty(Perform perform, void* owner) : perform_(perform), owner_(owner) {
  set_abrupt_exit_hook(&perform_all);
  const Locked guard(duties_lock);
  next_ = std::exchange(first_duty, this);
  if (next_ != nullptr) next_->previous_ = this;
}

ExitDuty::~ExitDuty() {
  const Locked guard(duties_lock);
  (previous_ != nullptr ? previous_->next_ : first_duty) = next_;
  if (next_ != nullptr) next_->previous_ = previous_;
}

void ExitDuty::perform_all() noexcept {
  if (!lock_before_exit(duties_lock)) return;
  for (const ExitDuty* duty = first_duty; duty != nullptr; duty = duty->next_) duty->perform_(duty->owner_);
  duties_lock.unlock();
}

} // namespace collet::detail
