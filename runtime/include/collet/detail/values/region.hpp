#pragma once

#include "collet/detail/values/view.hpp"

namespace collet::detail {

/// Hands out zeroed memory, to any number of threads at once, and frees all of it together.
class Region {
public:
  static constexpr const char* type_name = "Region";

  /// Carves from a block of `bytes`, and from further blocks when that is used up.
  static Region arena(usize bytes);
  /// Gives each allocation a block of its own.
  static Region heap();

  Region() noexcept = default;
  Region(Region&& other) noexcept : state_(std::exchange(other.state_, nullptr)) {}
  Region& operator=(Region&& other) noexcept {
    Region incoming(std::move(other));
    swap_values(state_, incoming.state_);
    return *this;
  }
  ~Region() {
    if (state_ != nullptr) dispose(state_);
  }

  template <class T> View<T> alloc(usize count) const {
    static_assert(std::is_trivially_copyable_v<T>);
    return {static_cast<T*>(allocate_zeroed(count, sizeof(T), alignof(T))), count};
  }
  /// The bytes handed out so far.
  usize used() const;

private:
  struct State;

  void* allocate_zeroed(usize count, usize size, usize alignment) const;
  static void dispose(State* state) noexcept;

  State* state_ = nullptr;
};

} // namespace collet::detail
