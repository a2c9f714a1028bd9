// The tasks that one worker has yet to run.
#pragma once

#include "collet/detail/jobs/spin_lock.hpp"

namespace collet::detail {

/// First in, first out, with removal from the middle, so that a join can run its task at once.
/// It is a list through the tasks under a lock that its worker seldom shares: that costs one atomic
/// operation a call, as a lock-free deque's fence would, and it never overflows.
///
/// Invariant: `node.queue` is this queue's number exactly while the node is in it.
template <class Node, class Atomics> class BasicRunQueue {
public:
  explicit BasicRunQueue(u16 number) : number_(number) {}

  /// Without the lock, these two may be out of date.
  usize size() const { return size_.load(Order::relaxed); }
  /// How many nodes have left from the front.
  u64 served() const { return served_.load(Order::relaxed); }

  /// Ordered with every push: whoever pushes after this sees what the caller did before it.
  bool is_surely_empty() {
    const Locked guard(lock_);
    return first_ == nullptr;
  }

  void push(Node& node) {
    const Locked guard(lock_);
    link(node);
  }

  Node* pop() {
    if (size() == 0) return nullptr;
    const Locked guard(lock_);
    return first_ != nullptr ? &unlink(*first_) : nullptr;
  }

  /// A push and a pop in one.
  Node& rotate(Node& node) {
    if (size() == 0) return node;
    const Locked guard(lock_);
    link(node);
    return unlink(*first_);
  }

  /// False if the node is not in this queue.
  bool remove(Node& node) {
    if (node.queue.load(Order::relaxed) != number_) return false;
    const Locked guard(lock_);
    if (node.queue.load(Order::relaxed) != number_) return false;
    unlink(node);
    return true;
  }

  /// Moves up to `most` of the oldest nodes to `thief`, and tells how many. It never holds both locks.
  usize move_to(BasicRunQueue& thief, usize most) {
    Node* first = nullptr;
    Node* last = nullptr;
    usize moved = 0;
    {
      const Locked guard(lock_);
      for (; moved < most && first_ != nullptr; ++moved) {
        Node& node = unlink(*first_);
        (last != nullptr ? last->queue_next : first) = &node;
        last = &node;
      }
    }
    if (moved == 0) return 0;
    const Locked guard(thief.lock_);
    for (usize count = 0; count < moved; ++count) thief.link(*std::exchange(first, first->queue_next));
    return moved;
  }

private:
  void link(Node& node) {
    node.queue_previous = last_;
    node.queue_next = nullptr;
    node.queue.store(number_, Order::relaxed);
    (last_ != nullptr ? last_->queue_next : first_) = &node;
    last_ = &node;
    size_.store(size() + 1, Order::relaxed);
  }

  Node& unlink(Node& node) {
    if (node.queue_previous == nullptr) served_.store(served() + 1, Order::relaxed);
    (node.queue_previous != nullptr ? node.queue_previous->queue_next : first_) = node.queue_next;
    (node.queue_next != nullptr ? node.queue_next->queue_previous : last_) = node.queue_previous;
    node.queue.store(Node::not_queued, Order::relaxed);
    size_.store(size() - 1, Order::relaxed);
    return node;
  }

  BasicSpinLock<Atomics> lock_;
  const u16 number_;
  Node* first_ = nullptr;
  Node* last_ = nullptr;
  typename Atomics::template Cell<usize> size_{0};
  typename Atomics::template Cell<u64> served_{0};
};

} // namespace collet::detail
