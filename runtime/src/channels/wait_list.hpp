// A first-in, first-out queue of waiting tasks. Its owner provides the lock.
#pragma once

#include "collet/detail/channels/operation.hpp"

namespace collet::detail {

class WaitList {
public:
  bool is_empty() const { return first_ == nullptr; }

  void push(Waiter& waiter) {
    waiter.next = nullptr;
    waiter.previous = last_;
    waiter.listed = true;
    (last_ != nullptr ? last_->next : first_) = &waiter;
    last_ = &waiter;
  }

  /// Harmless if the waiter is no longer listed.
  void remove(Waiter& waiter) {
    if (!waiter.listed) return;
    waiter.listed = false;
    (waiter.previous != nullptr ? waiter.previous->next : first_) = waiter.next;
    (waiter.next != nullptr ? waiter.next->previous : last_) = waiter.previous;
  }

  Waiter* take_first() {
    Waiter* waiter = first_;
    if (waiter != nullptr) remove(*waiter);
    return waiter;
  }

  /// Unlists and claims the first waiter whose wait is still open, passing over those that cancellation or
  /// another arm of a `select` has decided. The caller must wake it. Null if there is none.
  Waiter* claim_first() {
    while (Waiter* waiter = take_first())
      if (waiter->waker.claim(waiter->choice)) return waiter;
    return nullptr;
  }

private:
  Waiter* first_ = nullptr;
  Waiter* last_ = nullptr;
};

} // namespace collet::detail
