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
  void* at(usize position) const { return bytes_ + (position & (slots_ - 1)) * kind_->size; }

  /// Moves the values from `head` up to `tail` into new storage. False, without effect, if memory is short.
  bool resize(usize slots, usize head, usize tail) noexcept;

private:
  const PayloadKind* kind_;
  char* bytes_ = nullptr;
  usize slots_ = 0;
};

} // namespace collet::detail
