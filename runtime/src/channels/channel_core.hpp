// A channel's queue. Each side has a lock and a cache line of its own, so that a sender and a receiver on two
// cores do not contend while the buffer is neither empty nor full.
//
// Invariants:
// - The send lock is taken before the receive lock.
// - The send lock guards `tail_` and the waiting receivers; the receive lock guards `head_`.
//   Everything else changes under both, and so may be read under either.
// - A receiver waits only while the buffer is empty, and a sender only while it is full.
// - A value moves to or from a waiter only after the claim on its wait has succeeded. So a cancelled
//   operation has had no effect.
// - No value is dropped, and so no user code runs, under a lock.
#pragma once

#include "channels/ring.hpp"
#include "channels/wait_list.hpp"
#include "scheduler/biased_lock.hpp"

namespace collet::detail {

class ChannelCore {
public:
  ChannelCore(const PayloadKind& kind, const SendErrors& errors, usize capacity) noexcept
      : ring_(kind), capacity_(capacity), send_errors_(errors) {}

  const SendErrors& send_errors() const { return send_errors_; }

  void add_end(Side side) noexcept { ends(side).fetch_add(1, Order::relaxed); }
  /// Frees the channel with its last end.
  void remove_end(Side side) noexcept;

  /// The commonest cases of each operation: nobody has to wait, and the lock favours this thread.
  /// False, without effect, in any other. `PlainSize` is as for `send_at_once`.
  template <usize PlainSize> bool send_quickly(void* value) noexcept {
    Badge& mine = *own_badge;
    if (!send_lock_.try_lock_as_favourite(mine)) return false;
    if (!waiting_receivers_.is_empty()) return hand_over_and_unlock(value);
    const bool done = !closed_ && push<PlainSize>(value);
    BiasedLock::unlock_as_favourite(mine);
    return done;
  }
  template <usize PlainSize> bool receive_quickly(void* value) noexcept {
    Badge& mine = *own_badge;
    if (!receive_lock_.try_lock_as_favourite(mine)) return false;
    const bool done = waiting_senders_.is_empty() && pop<PlainSize>(value);
    BiasedLock::unlock_as_favourite(mine);
    return done;
  }

  /// Each does the operation if it can. Otherwise it calls `enlist` with the queue to wait in, before
  /// anything can change, and gives `would_wait`.
  template <class Enlist> Delivery send(void* value, Enlist enlist) noexcept;
  template <class Enlist> Delivery receive(void* value, Enlist enlist) noexcept;
  [[gnu::noinline]] void unlist(Side side, Waiter& waiter) noexcept;

  /// Takes both locks, which the functions after these need.
  void lock() noexcept {
    send_lock_.lock();
    receive_lock_.lock();
  }
  void unlock() noexcept {
    receive_lock_.unlock();
    send_lock_.unlock();
  }
  /// `partner` is set to a task that must be woken after unlocking, if there is one.
  Delivery send_locked(void* value, Waker& partner) noexcept;
  Delivery receive_locked(void* value, Waker& partner) noexcept;
  WaitList& waiting(Side side) { return side == Side::sending ? waiting_senders_ : waiting_receivers_; }

private:
  static constexpr usize cache_line = 64;

  AtomicCell<usize>& ends(Side side) { return side == Side::sending ? senders_ : receivers_; }
  void close(Side side) noexcept;
  bool grow() noexcept;
  void shrink() noexcept;

  // These need the send lock.
  Delivery send_in_place(void* value, Waker& partner) noexcept;
  bool hand_over(void* value, Waker& partner) noexcept;
  [[gnu::noinline]] bool hand_over_and_unlock(void* value) noexcept;
  template <usize PlainSize = 0> bool push(void* value) noexcept;
  // This needs the receive lock.
  template <usize PlainSize = 0> bool pop(void* value) noexcept;

  bool seems_empty() const noexcept {
    const usize head = head_.load(Order::relaxed);
    return head == known_tail_.load(Order::relaxed) && head == tail_.load(Order::relaxed);
  }
  static Waker complete(Waiter& waiter) noexcept {
    waiter.delivery = Delivery::done;
    return waiter.waker;
  }

  alignas(cache_line) BiasedLock send_lock_;
  AtomicCell<usize> tail_;
  /// A past value of `head_`, which spares most sends a look at the other side's line.
  usize known_head_ = 0;
  WaitList waiting_receivers_;
  AtomicCell<usize> senders_{1};

  alignas(cache_line) BiasedLock receive_lock_;
  AtomicCell<usize> head_;
  /// A past value of `tail_`, and never behind `head_`.
  AtomicCell<usize> known_tail_;
  AtomicCell<usize> receivers_{1};

  alignas(cache_line) Ring ring_;
  const usize capacity_;
  /// How many values fit without growing: the lesser of the capacity and the ring's slots.
  usize room_ = 0;
  WaitList waiting_senders_;
  /// Whether the other side is gone. The side that is gone never asks.
  bool closed_ = false;
  AtomicCell<u8> open_sides_{2};
  const SendErrors& send_errors_;
};

template <usize PlainSize> bool ChannelCore::push(void* value) noexcept {
  const usize tail = tail_.load(Order::relaxed);
  if (tail - known_head_ >= room_) {
    known_head_ = head_.load(Order::acquire);
    if (tail - known_head_ >= room_) return false;
  }
  ring_.put<PlainSize>(tail, value);
  tail_.store(tail + 1, Order::release);
  return true;
}

template <usize PlainSize> bool ChannelCore::pop(void* value) noexcept {
  const usize head = head_.load(Order::relaxed);
  if (head == known_tail_.load(Order::relaxed)) {
    const usize tail = tail_.load(Order::acquire);
    if (head == tail) return false;
    known_tail_.store(tail, Order::relaxed);
  }
  ring_.take<PlainSize>(head, value);
  head_.store(head + 1, Order::release);
  return true;
}

inline bool ChannelCore::hand_over(void* value, Waker& partner) noexcept {
  Waiter* receiver = waiting_receivers_.claim_first();
  if (receiver == nullptr) return false;
  ring_.kind().move(receiver->value, value);
  partner = complete(*receiver);
  return true;
}

inline Delivery ChannelCore::send_in_place(void* value, Waker& partner) noexcept {
  if (closed_) return Delivery::closed;
  return hand_over(value, partner) || push(value) ? Delivery::done : Delivery::would_wait;
}

template <class Enlist> Delivery ChannelCore::send(void* value, Enlist enlist) noexcept {
  Waker partner;
  send_lock_.lock();
  Delivery delivery = send_in_place(value, partner);
  if (delivery == Delivery::would_wait) {
    const Locked both(receive_lock_);
    delivery = send_locked(value, partner);
    if (delivery == Delivery::would_wait) enlist(waiting_senders_);
  }
  send_lock_.unlock();
  if (partner) partner.wake();
  return delivery;
}

template <class Enlist> Delivery ChannelCore::receive(void* value, Enlist enlist) noexcept {
  if (!seems_empty()) {
    const Locked guard(receive_lock_);
    if (waiting_senders_.is_empty() && pop(value)) return Delivery::done;
  }
  Waker partner;
  Delivery delivery = Delivery::would_wait;
  send_lock_.lock();
  // An empty buffer stays empty under the send lock, so waiting on one needs no other.
  if (head_.load(Order::acquire) != tail_.load(Order::relaxed) || !waiting_senders_.is_empty() || closed_) {
    const Locked both(receive_lock_);
    delivery = receive_locked(value, partner);
  }
  if (delivery == Delivery::would_wait) {
    shrink();
    enlist(waiting_receivers_);
  }
  send_lock_.unlock();
  if (partner) partner.wake();
  return delivery;
}

/// Gives back the memory of a burst. The send lock is held, and the buffer is empty.
inline void ChannelCore::shrink() noexcept {
  constexpr usize kept_slots = 4096;
  if (ring_.slots() <= kept_slots || capacity_ != unbounded_capacity) [[likely]]
    return;
  const Locked both(receive_lock_);
  if (ring_.resize(kept_slots, 0, 0)) room_ = kept_slots;
}

} // namespace collet::detail
