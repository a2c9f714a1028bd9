// A one-byte lock for short critical sections, and the atomic cell that it is made of.
#pragma once

#include "collet/detail/values/base.hpp"

namespace collet::detail {

enum class Order : int {
  relaxed = __ATOMIC_RELAXED,
  acquire = __ATOMIC_ACQUIRE,
  release = __ATOMIC_RELEASE,
  acquire_release = __ATOMIC_ACQ_REL,
  sequential = __ATOMIC_SEQ_CST,
};

/// `std::atomic` without its header, which would slow every program's build.
template <class T> class AtomicCell {
public:
  constexpr AtomicCell(T value = T()) noexcept : value_(value) {}
  AtomicCell(const AtomicCell&) = delete;
  AtomicCell& operator=(const AtomicCell&) = delete;

  T load(Order order) const noexcept {
    T value;
    __atomic_load(&value_, &value, static_cast<int>(order));
    return value;
  }
  void store(T value, Order order) noexcept { __atomic_store(&value_, &value, static_cast<int>(order)); }
  T exchange(T value, Order order) noexcept {
    return __atomic_exchange_n(&value_, value, static_cast<int>(order));
  }
  T fetch_add(T value, Order order) noexcept {
    return __atomic_fetch_add(&value_, value, static_cast<int>(order));
  }
  T fetch_sub(T value, Order order) noexcept {
    return __atomic_fetch_sub(&value_, value, static_cast<int>(order));
  }
  T fetch_or(T value, Order order) noexcept {
    return __atomic_fetch_or(&value_, value, static_cast<int>(order));
  }
  T fetch_and(T value, Order order) noexcept {
    return __atomic_fetch_and(&value_, value, static_cast<int>(order));
  }
  /// Acquires, and releases if it succeeds.
  bool compare_exchange(T& expected, T desired) noexcept {
    return __atomic_compare_exchange_n(&value_, &expected, desired, false, __ATOMIC_ACQ_REL,
                                       __ATOMIC_ACQUIRE);
  }

private:
  T value_;
};

/// The concurrent structures take their atomics as a parameter, so that a test can put its own in
/// and explore their interleavings.
struct HardwareAtomics {
  template <class T> using Cell = AtomicCell<T>;
  /// Called in each round of a wait for another thread. It gives up the core after a while.
  static void back_off(unsigned round) noexcept;
};

template <class Atomics> class BasicSpinLock {
public:
  void lock() noexcept {
    if (!try_lock()) [[unlikely]]
      lock_contended();
  }
  bool try_lock() noexcept { return !held_.exchange(true, Order::acquire); }
  void unlock() noexcept { held_.store(false, Order::release); }

private:
  [[gnu::noinline]] void lock_contended() noexcept {
    for (unsigned round = 0; held_.load(Order::relaxed) || !try_lock(); ++round) Atomics::back_off(round);
  }

  typename Atomics::template Cell<bool> held_{false};
};

using SpinLock = BasicSpinLock<HardwareAtomics>;

template <class Lock> class [[nodiscard]] Locked {
public:
  explicit Locked(Lock& lock) noexcept : lock_(lock) { lock_.lock(); }
  Locked(const Locked&) = delete;
  Locked& operator=(const Locked&) = delete;
  ~Locked() { lock_.unlock(); }

private:
  Lock& lock_;
};

} // namespace collet::detail
