#include "collet/detail/channels/shared_state.hpp"

#include "collet/detail/jobs/spin_lock.hpp"
#include "collet/detail/scheduler/services.hpp"
#include "collet/detail/values/arithmetic.hpp"

#include <atomic>

namespace collet::detail {
namespace {

enum MutexWord : u32 { unlocked, locked, contended };

constinit thread_local bool holds_mutex = false;

bool try_lock(std::atomic_ref<u32> word) {
  u32 expected = unlocked;
  return word.compare_exchange_strong(expected, locked, std::memory_order_acquire);
}

void lock_contended(std::atomic_ref<u32> word) {
  constexpr unsigned spins = 64;
  for (unsigned round = 0; round < spins; ++round) {
    if (word.load(std::memory_order_relaxed) == unlocked && try_lock(word)) return;
    HardwareAtomics::back_off(round);
  }
  // The holder may be in a slow file operation.
  const Blocking blocking;
  while (word.exchange(contended, std::memory_order_acquire) != unlocked) word.wait(contended);
}

} // namespace

Atomic Atomic::make(i64 value) {
  Atomic atomic;
  atomic.create<i64>(value);
  return atomic;
}

i64 Atomic::add(i64 amount, Site site) const {
  for (i64 seen = load();;) {
    const i64 sum = detail::add(seen, amount, site);
    if (replace(seen, sum)) return sum;
  }
}

i64 Atomic::max(i64 value) const noexcept {
  for (i64 seen = load();;) {
    if (seen >= value) return seen;
    if (replace(seen, value)) return value;
  }
}

MutexHold::MutexHold(u32& word, Site site) : word_(word) {
  if (holds_mutex) panic_text("cannot lock a mutex while holding one", site);
  if (!try_lock(std::atomic_ref(word_))) lock_contended(std::atomic_ref(word_));
  holds_mutex = true;
}

MutexHold::~MutexHold() {
  holds_mutex = false;
  const std::atomic_ref word(word_);
  if (word.exchange(unlocked) == contended) word.notify_one();
}

} // namespace collet::detail
