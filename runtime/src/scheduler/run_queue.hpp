// The tasks that one worker has yet to run.
#pragma once

#include "collet/detail/jobs/spin_lock.hpp"

namespace collet::detail {

/// First in, first out, with removal from the middle, so that a join can run its task at once.
/// It is a list through the tasks, so it never overflows. Its worker seldom shares the lock, and under a
/// biased one needs no atomic operation, where a lock-free deque would need a fence.
///
/// Invariant: `node.queue` is this queue's number exactly while the node is in it.
template <class Node, class Lock> class BasicRunQueue {
public:
  explicit BasicRunQueue(u16 number) : number_(number) {}

  /// Without the lock, these three may be out of date.
  usize size() const { return size_.load(Order::relaxed); }
  /// How many nodes have left from the front.
  u64 served() const { return served_.load(Order::relaxed); }
  /// How many have come, not counting those that were removed from the middle.
  u64 entered() const { return served() + size(); }

  /// If it is true, whoever pushes afterwards sees what the caller did before.
  bool is_surely_empty() {
    return size() == 0 && lock_.exclusively([this] { return first_ == nullptr; });
  }

  void push(Node& node) {
    lock_.exclusively([this, &node] { return link(node); });
  }

  Node* pop() {
    if (size() == 0) return nullptr;
    return lock_.exclusively([this] { return first_ != nullptr ? unlink_first() : nullptr; });
  }

  /// A push and a pop in one.
  Node* rotate(Node& node) {
    if (size() == 0) return &node;
    return lock_.exclusively([this, &node] {
      link(node);
      return unlink_first();
    });
  }

  /// False if the node is not in this queue.
  bool remove(Node& node) {
    return lock_.exclusively([this, &node] {
      if (node.queue.load(Order::relaxed) != number_) return false;
      if (node.queue_previous == nullptr) return unlink_first() != nullptr;
      node.queue_previous->queue_next = node.queue_next;
      forget(node);
      return true;
    });
  }

  /// Moves up to `most` of the oldest nodes to `thief`, and tells how many. It never holds both locks.
  usize move_to(BasicRunQueue& thief, usize most) {
    Node* taken = nullptr;
    const usize moved = lock_.exclusively([&] {
      taken = first_;
      usize count = 0;
      for (; count < most && first_ != nullptr; ++count) unlink_first();
      return count;
    });
    if (moved == 0) return 0;
    return thief.lock_.exclusively([&] {
      for (usize count = 0; count < moved; ++count) thief.link(*std::exchange(taken, taken->queue_next));
      return moved;
    });
  }

private:
  Node* link(Node& node) {
    node.queue_previous = last_;
    node.queue_next = nullptr;
    node.queue.store(number_, Order::relaxed);
    (last_ != nullptr ? last_->queue_next : first_) = &node;
    size_.store(size() + 1, Order::relaxed);
    return last_ = &node;
  }

  /// The node keeps its link to the next.
  Node* unlink_first() {
    Node& node = *std::exchange(first_, first_->queue_next);
    served_.store(served() + 1, Order::relaxed);
    forget(node);
    return &node;
  }

  void forget(Node& node) {
    (node.queue_next != nullptr ? node.queue_next->queue_previous : last_) = node.queue_previous;
    node.queue.store(Node::not_queued, Order::relaxed);
    size_.store(size() - 1, Order::relaxed);
  }

  Lock lock_;
  Node* first_ = nullptr;
  Node* last_ = nullptr;
  AtomicCell<usize> size_;
  AtomicCell<u64> served_;
  const u16 number_;
};

} // namespace collet::detail
