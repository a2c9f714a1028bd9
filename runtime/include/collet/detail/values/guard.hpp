#pragma once

#include "collet/detail/values/box.hpp"
#include "collet/detail/values/function.hpp"
#include "collet/detail/values/result.hpp"

namespace collet::detail {

void report_finalizer_failure(const Error& failure) noexcept;

/// Hands its value to a finalizer when it is dropped. `T` may be incomplete where the type is named.
template <class T> class Guard {
public:
  static constexpr const char* type_name = "Guard";

  /// The finalizer takes a `T`, and yields `Unit` or `Result<Unit>`.
  template <class Finalizer> static Guard make(T value, Finalizer finalizer) {
    Guard guard;
    guard.state_ = Box<State>::make({std::move(value), {}});
    guard.state_.value().finalize = [finalizer = std::move(finalizer)](T& held) -> Error {
      if constexpr (std::is_same_v<decltype(finalizer(std::move(held))), Result<Unit>>) {
        return finalizer(std::move(held)).error;
      } else {
        finalizer(std::move(held));
        return {};
      }
    };
    return guard;
  }

  Guard() noexcept = default;
  Guard(Guard&&) noexcept = default;
  Guard& operator=(Guard&& other) noexcept {
    Guard incoming(std::move(other));
    swap_values(state_, incoming.state_);
    return *this;
  }
  ~Guard() {
    if (!state_.is_empty()) run_finalizer();
  }

  T& value() { return state_.value().value; }
  const T& value() const { return state_.value().value; }
  const void* identity() const { return state_.is_empty() ? nullptr : &state_.value(); }

  /// The value, which is then never finalized.
  static T take(Guard guard) {
    Box<State> state = std::move(guard.state_);
    return std::move(state.value().value);
  }

private:
  struct State {
    T value;
    Function<Error(T&)> finalize;
  };

  void run_finalizer() noexcept {
    Error failure;
    try {
      failure = state_.value().finalize(value());
    } catch (...) {
      failure = caught();
    }
    if (failure) report_finalizer_failure(failure);
  }

  Box<State> state_;
};

} // namespace collet::detail
