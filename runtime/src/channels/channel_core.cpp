#include "channels/channel_core.hpp"

#include "collet/detail/values/memory.hpp"

#include <algorithm>

namespace collet::detail {
namespace {

/// The values that nobody will receive, taken out of the channel to be dropped outside its locks.
struct Undelivered {
  Ring ring;
  usize head;
  usize tail;

  ~Undelivered() {
    for (usize position = head; position != tail; ++position) ring.kind().drop(ring.at(position));
  }
};

} // namespace

[[gnu::flatten]] bool ChannelCore::hand_over_and_unlock(void* value) noexcept {
  Waker partner;
  const bool done = hand_over(value, partner);
  BiasedLock::unlock_as_favourite(*own_badge);
  if (done) partner.wake();
  return done;
}

Delivery ChannelCore::send_locked(void* value, Waker& partner) noexcept {
  const Delivery delivery = send_in_place(value, partner);
  if (delivery != Delivery::would_wait || room_ == capacity_) return delivery;
  return grow() && push(value) ? Delivery::done : Delivery::out_of_memory;
}

Delivery ChannelCore::receive_locked(void* value, Waker& partner) noexcept {
  const bool buffered = pop(value);
  if (Waiter* sender = waiting_senders_.claim_first()) {
    // The buffer was full, so this value goes into the slot just freed; a rendezvous has none.
    if (buffered)
      push(sender->value);
    else
      ring_.kind().move(value, sender->value);
    partner = complete(*sender);
    return Delivery::done;
  }
  if (buffered) return Delivery::done;
  return closed_ ? Delivery::closed : Delivery::would_wait;
}

void ChannelCore::unlist(Side side, Waiter& waiter) noexcept {
  const Locked guard(*this);
  waiting(side).remove(waiter);
}

bool ChannelCore::grow() noexcept {
  constexpr usize first_slots = 4;
  const usize slots = room_ == 0 ? (capacity_ == 1 ? 1 : first_slots) : 2 * ring_.slots();
  if (!ring_.resize(slots, head_.load(Order::relaxed), tail_.load(Order::relaxed))) return false;
  room_ = std::min(capacity_, slots);
  return true;
}

void ChannelCore::remove_end(Side side) noexcept {
  if (ends(side).fetch_sub(1, Order::acquire_release) != 1) return;
  close(side);
  if (open_sides_.fetch_sub(1, Order::acquire_release) == 1) delete this;
}

void ChannelCore::close(Side side) noexcept {
  Undelivered* undelivered = nullptr;
  WaitList refused;
  {
    const Locked guard(*this);
    closed_ = true;
    WaitList& others = waiting(side == Side::sending ? Side::receiving : Side::sending);
    while (Waiter* waiter = others.claim_first()) refused.push(*waiter);
    const usize head = head_.load(Order::relaxed);
    const usize tail = tail_.load(Order::relaxed);
    if (side == Side::receiving && head != tail && ring_.kind().drop != nullptr)
      undelivered = new (allocate_for<Undelivered>()) Undelivered{std::move(ring_), head, tail};
  }
  // Values may hold channels that hold values, to any depth; this keeps the stack bounded.
  if (undelivered != nullptr) destroy_and_free(undelivered, 1);
  while (Waiter* waiter = refused.take_first()) {
    waiter->delivery = Delivery::closed;
    waiter->waker.wake();
  }
}

} // namespace collet::detail
