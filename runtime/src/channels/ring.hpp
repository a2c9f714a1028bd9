// The storage of a channel's buffer.
#pragma once

#include "collet/detail/channels/operation.hpp"

namespace collet::detail {

/// Raw slots, addressed by positions that only grow. It does not know which slots hold values.
class Ring {
public:
  explicit Ring(const PayloadKind& kind) noexcept : kind_(&kind) {}
  Ring(Ring&& other) noexcept
      : kind_(other.kind_), bytes_(std::exchange(other.bytes_, nullptr)),
        slots_(std::exchange(other.slots_, 0)) {}
  Ring& operator=(Ring&&) = delete;
  ~Ring() { __builtin_free(bytes_); }

  const PayloadKind& kind() const { return *kind_; }
  /// Zero or a power of two.
  usize slots() const { return slots_; }
  void* at(usize position) const { return at(position, kind_->size); }

  /// Each moves one value. `PlainSize` is 0, or the size of values that can be moved as bytes.
  template <usize PlainSize> void put(usize position, void* value) const {
    if constexpr (PlainSize != 0)
      __builtin_memcpy(at(position, PlainSize), value, PlainSize);
    else
      kind_->move(at(position), value);
  }
  template <usize PlainSize> void take(usize position, void* value) const {
    if constexpr (PlainSize != 0)
      __builtin_memcpy(value, at(position, PlainSize), PlainSize);
    else
      kind_->move(value, at(position));
  }

  /// Moves the values from `head` up to `tail` into new storage. False, without effect, if memory is short.
  bool resize(usize slots, usize head, usize tail) noexcept;

private:
  void* at(usize position, usize size) const { return bytes_ + (position & (slots_ - 1)) * size; }

  const PayloadKind* kind_;
  char* bytes_ = nullptr;
  usize slots_ = 0;
};

} // namespace collet::detail
