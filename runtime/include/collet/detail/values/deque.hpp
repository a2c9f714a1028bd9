#pragma once

#include "collet/detail/values/vec.hpp"

namespace collet::detail {

/// A ring of slots whose number is a power of two. Those not in use hold the empty state.
template <class T> class Deque {
public:
  Deque() noexcept = default;
  Deque(Deque&& other) noexcept
      : ring_(std::move(other.ring_)), head_(std::exchange(other.head_, 0)),
        length_(std::exchange(other.length_, 0)) {}
  Deque& operator=(Deque&& other) noexcept {
    head_ = std::exchange(other.head_, 0);
    length_ = std::exchange(other.length_, 0);
    ring_ = std::move(other.ring_);
    return *this;
  }

  usize len() const { return length_; }
  template <class Index> T& at(Index index, Site site) { return slot(checked_index(index, length_, site)); }
  template <class Index> const T& at(Index index, Site site) const {
    return slot(checked_index(index, length_, site));
  }
  T& slot(usize position) { return ring_.slot(wrapped(head_ + position)); }
  const T& slot(usize position) const { return ring_.slot(wrapped(head_ + position)); }
  usize slot_end() const { return length_; }
  static usize next_slot(usize position) { return position; }

  void push_back(T value) {
    if (length_ == ring_.len()) grow();
    slot(length_++) = std::move(value);
  }
  void push_front(T value) {
    if (length_ == ring_.len()) grow();
    head_ = wrapped(head_ - 1);
    ++length_;
    slot(0) = std::move(value);
  }
  Maybe<T> pop_back() { return length_ == 0 ? Maybe<T>{} : Maybe<T>::some(detail::take(slot(--length_))); }
  Maybe<T> pop_front() {
    if (length_ == 0) return {};
    T& front = slot(0);
    head_ = wrapped(head_ + 1);
    --length_;
    return Maybe<T>::some(detail::take(front));
  }
  void clear() { *this = Deque(); }

  bool equals(const Deque& other, Comparer& walk) const { return equal_sequences(*this, other, walk); }
  int compare(const Deque& other, Comparer& walk) const { return compare_sequences(*this, other, walk); }
  void hash(Hasher& hasher) const { hash_sequence(hasher, *this); }
  void show(Printer& printer) const { show_sequence(printer, *this); }
  Deque clone(Cloner& walk) const {
    Deque copy;
    copy.ring_ = ring_.clone(walk);
    copy.head_ = head_;
    copy.length_ = length_;
    return copy;
  }

private:
  usize wrapped(usize position) const { return position & (ring_.len() - 1); }

  [[gnu::noinline]] void grow() {
    const usize capacity = length_ == 0 ? 4 : length_ * 2;
    Vec<T> larger = Vec<T>::with_capacity(capacity);
    for (usize position = 0; position < capacity; ++position)
      larger.push(position < length_ ? std::move(slot(position)) : T{});
    ring_ = std::move(larger);
    head_ = 0;
  }

  Vec<T> ring_;
  Length head_ = 0;
  Length length_ = 0;
};

} // namespace collet::detail
