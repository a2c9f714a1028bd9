#include "channels/ring.hpp"

#include <cstdlib>

namespace collet::detail {

bool Ring::resize(usize slots, usize head, usize tail) noexcept {
  usize size = 0;
  if (__builtin_mul_overflow(slots, kind_->size, &size)) return false;
  Ring fresh(*kind_);
  fresh.bytes_ = static_cast<char*>(kind_->alignment > alignof(std::max_align_t)
                                        ? std::aligned_alloc(kind_->alignment, size)
                                        : std::malloc(size));
  if (fresh.bytes_ == nullptr) return false;
  fresh.slots_ = slots;
  for (usize position = head; position != tail; ++position) kind_->move(fresh.at(position), at(position));
  std::swap(bytes_, fresh.bytes_);
  slots_ = slots;
  return true;
}

} // namespace collet::detail
