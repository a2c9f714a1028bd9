// What lets a hand-written coroutine run as a Collet task. Inside it, failures are C++ exceptions; between
// frames they travel as errors.
#pragma once

#include "collet/detail/embedding/calls.hpp"

#include <optional>

namespace collet {
template <class T> class Async;
}

namespace collet::detail {

/// The runtime needs an empty state, which a C++ type may lack.
template <class T> using Held = std::conditional_t<std::is_void_v<T>, Unit, std::optional<T>>;

/// The position shown for a task or a wait of hand-written code.
inline constexpr Site cpp_site = "C++ code";

/// The exception in flight, as an error from which `throw_error` makes it again.
Error error_from_exception() noexcept;
[[noreturn]] void throw_error(const Error& error);

template <class T> T value_or_throw(Result<Held<T>> result) {
  if (result.error) throw_error(result.error);
  if constexpr (!std::is_void_v<T>) return std::move(*result.value);
}

/// Reaches into the public types.
struct Access {
  template <class Public, class... Parts> static Public make(Parts&&... parts) {
    return Public(std::forward<Parts>(parts)...);
  }
  template <class T> static Async<Held<T>> unwrap(collet::Async<T>& call) {
    Frame* const frame = call.inner_.release();
    if (frame == nullptr) throw std::logic_error("collet: this Async was already used");
    return Async<Held<T>>(frame);
  }
};

template <class T> struct ThrowingCall : Call<Held<T>> {
  explicit ThrowingCall(Frame* callee) noexcept : Call<Held<T>>(callee, cpp_site) {}

  T await_resume() { return value_or_throw<T>(Call<Held<T>>::await_resume()); }
};

template <class T> struct PublicFrame : Frame {
  collet::Async<T> get_return_object() noexcept {
    return Access::make<collet::Async<T>>(Async<Held<T>>(this));
  }
  void unhandled_exception() noexcept { outcome->error = error_from_exception(); }

  /// Only the scheduler may resume a task, so no other awaitable is allowed.
  template <class U> static ThrowingCall<U> await_transform(collet::Async<U>&& call) {
    return ThrowingCall<U>(Access::unwrap(call).release());
  }
};

template <class T> struct PublicPromise : PublicFrame<T> {
  void return_value(T value) {
    static_cast<OutcomeOf<Held<T>>*>(this->outcome)->value.emplace(std::move(value));
  }
};
template <> struct PublicPromise<void> : PublicFrame<void> {
  static void return_void() noexcept {}
};

Async<Unit> sleep_for(Duration duration);
Async<Unit> yield_once();

template <class T> Async<Held<T>> within(Duration duration, Async<Held<T>> call) {
  Timeout timeout(duration, cpp_site);
  Exit exit;
  Result<Held<T>> result = co_await call.at(cpp_site);
  if (result.error) exit.fail(std::move(result.error));
  if (timeout.close(exit)) co_return fail(Error::make(errors::TimedOut{}));
  result.error = std::move(exit.error);
  co_return std::move(result);
}

} // namespace collet::detail
