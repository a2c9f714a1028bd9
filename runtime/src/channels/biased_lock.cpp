#include "channels/biased_lock.hpp"

#include <cstdlib>
#include <linux/membarrier.h>
#include <sys/syscall.h>
#include <unistd.h>

namespace collet::detail {
namespace {

bool membarrier(int command) noexcept { return syscall(SYS_membarrier, command, 0, 0) == 0; }

/// Done at start-up, because it takes milliseconds once the process has threads. Without it no thread is
/// favoured.
const bool can_revoke = membarrier(MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED);

} // namespace

constinit BiasedLock::Badge BiasedLock::no_badge;

/// Gives a thread a badge for the rest of its life. The next thread to get that badge inherits its favours.
class BiasedLock::BadgeLoan {
public:
  BadgeLoan() {
    const Locked guard(pool_lock);
    own_badge = unused != nullptr ? std::exchange(unused, unused->next_unused) : new Badge;
  }
  BadgeLoan(const BadgeLoan&) = delete;
  BadgeLoan& operator=(const BadgeLoan&) = delete;
  ~BadgeLoan() {
    const Locked guard(pool_lock);
    own_badge->next_unused = unused;
    unused = std::exchange(own_badge, &no_badge);
  }

private:
  static constinit inline SpinLock pool_lock;
  static constinit inline Badge* unused = nullptr;
};

void BiasedLock::lock_ordinarily() noexcept {
  spin_lock_.lock();
  if (const Badge* favourite = favourite_.load(std::memory_order_relaxed)) {
    if (favourite != own_badge) revoke(*favourite);
    return;
  }
  const void* thread = &own_badge;
  streak_ = std::exchange(last_thread_, thread) == thread ? streak_ + 1 : 0;
  if (streak_ >> patience_ == 0 || !can_revoke) return;
  static thread_local const BadgeLoan loan;
  if (own_badge != &no_badge) favourite_.store(own_badge, std::memory_order_release);
}

void BiasedLock::revoke(const Badge& badge) noexcept {
  constexpr u8 most_patience = 20;
  favourite_.store(nullptr);
  // Having registered, it fails only if a sandbox has forbidden it since. Going on would be a data race.
  if (!membarrier(MEMBARRIER_CMD_PRIVATE_EXPEDITED)) std::abort();
  for (unsigned round = 0; badge.inside.load(std::memory_order_acquire) == this; ++round)
    HardwareAtomics::back_off(round);
  streak_ = 0;
  if (patience_ < most_patience) ++patience_;
}

} // namespace collet::detail
