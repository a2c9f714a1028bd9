#pragma once

#include "collet/detail/values/base.hpp"

namespace collet::detail {

/// Owns an object whose type is defined out of sight of generated code, or nothing.
/// The runtime provides `destroy_owned(T*)`.
template <class T> class Owner {
public:
  Owner() noexcept = default;
  explicit Owner(T* object) noexcept : object_(object) {}
  Owner(Owner&& other) noexcept : object_(std::exchange(other.object_, nullptr)) {}
  Owner& operator=(Owner&& other) noexcept {
    const Owner old(std::exchange(object_, std::exchange(other.object_, nullptr)));
    return *this;
  }
  ~Owner() {
    if (object_ != nullptr) destroy_owned(object_);
  }

  T* operator->() const noexcept { return object_; }
  T& operator*() const noexcept { return *object_; }

private:
  T* object_ = nullptr;
};

} // namespace collet::detail
