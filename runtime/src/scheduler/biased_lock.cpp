#include "scheduler/biased_lock.hpp"

#include "scheduler/system.hpp"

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

constinit SpinLock badges_lock;
constinit Badge* unused_badges = nullptr;

/// A forked child must not inherit the lock from a thread that it lacks.
[[maybe_unused]] const int badges_survive_forks =
    pthread_atfork([] { badges_lock.lock(); }, [] { badges_lock.unlock(); }, [] { badges_lock.unlock(); });

u16 rough_milliseconds() { return static_cast<u16>(monotonic_time() >> 20); }

} // namespace

constinit Badge no_badge{&no_badge};
constinit thread_local Badge* own_badge = &no_badge;

BadgeLoan::BadgeLoan() {
  const Locked guard(badges_lock);
  own_badge = unused_badges != nullptr ? std::exchange(unused_badges, unused_badges->next_unused) : new Badge;
}

BadgeLoan::~BadgeLoan() {
  const Locked guard(badges_lock);
  own_badge->next_unused = unused_badges;
  unused_badges = std::exchange(own_badge, &no_badge);
}

void BiasedLock::reconsider() noexcept {
  streak_ = 0;
  const Badge* favourite = favourite_.load(Order::relaxed);
  if (std::exchange(last_taker_, own_badge) != own_badge) {
    if (favourite != nullptr) revoke(*favourite);
  } else if (favourite == nullptr && own_badge != &no_badge && can_revoke) {
    favoured_at_ = rough_milliseconds();
    favourite_.store(own_badge, Order::release);
  }
}

void BiasedLock::revoke(const Badge& badge) noexcept {
  favourite_.store(nullptr, Order::sequential);
  // Having registered, it fails only if a sandbox has forbidden it since. Going on would be a data race.
  if (!membarrier(MEMBARRIER_CMD_PRIVATE_EXPEDITED)) std::abort();
  for (unsigned round = 0; badge.inside.load(Order::acquire) == this; ++round)
    HardwareAtomics::back_off(round);

  // A revocation interrupts every busy core for microseconds. Asking a favour to last a millisecond for each
  // core keeps that a small share of their time, however many there are.
  constexpr u8 most_patience = 26;
  static const usize worthwhile = available_cores();
  if (static_cast<u16>(rough_milliseconds() - favoured_at_) < worthwhile)
    patience_ += patience_ < most_patience ? 1 : 0;
  else if (patience_ > least_patience)
    --patience_;
}

} // namespace collet::detail
