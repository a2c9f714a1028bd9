// Converts a closure to a wider calling convention: plain, then fallible, then suspending.
#pragma once

#include "collet/detail/jobs/async.hpp"
#include "collet/detail/values/function.hpp"

namespace collet::detail {

/// Calls `from` and gives `Result<T>`, whether or not `from` can fail.
template <class T, class From, class... Arguments>
Result<T> call_as_fallible(const From& from, Arguments&&... arguments) {
  if constexpr (std::is_same_v<decltype(from(std::forward<Arguments>(arguments)...)), T>)
    return Result<T>::ok(from(std::forward<Arguments>(arguments)...));
  else
    return from(std::forward<Arguments>(arguments)...);
}

/// The frame keeps the closure and the by-value arguments, since the call may start much later.
template <class T, class From, class... Parameters> Async<T> call_later(From from, Parameters... arguments) {
  if constexpr (std::is_same_v<decltype(from(std::forward<Parameters>(arguments)...)), Async<T>>) {
    Async<T> call = from(std::forward<Parameters>(arguments)...);
    Result<T> result = co_await std::move(call);
    co_return std::move(result);
  } else {
    co_return call_as_fallible<T>(from, std::forward<Parameters>(arguments)...);
  }
}

template <class Returned> struct Convention {
  template <class... Parameters, class From>
  static Returned call(const From& from, Parameters&&... arguments) {
    return from(std::forward<Parameters>(arguments)...);
  }
};
template <class T> struct Convention<Result<T>> {
  template <class... Parameters, class From>
  static Result<T> call(const From& from, Parameters&&... arguments) {
    return call_as_fallible<T>(from, std::forward<Parameters>(arguments)...);
  }
};
template <class T> struct Convention<Async<T>> {
  template <class... Parameters, class From>
  static Async<T> call(const From& from, Parameters&&... arguments) {
    return call_later<T, From, Parameters...>(from, std::forward<Parameters>(arguments)...);
  }
};

template <class To> struct Adapter;
template <class Returned, class... Parameters> struct Adapter<Function<Returned(Parameters...)>> {
  template <class From> static Function<Returned(Parameters...)> from(From from) {
    const void* identity = from.identity();
    Function<Returned(Parameters...)> adapted = [from =
                                                     std::move(from)](Parameters... arguments) -> Returned {
      return Convention<Returned>::template call<Parameters...>(from, std::forward<Parameters>(arguments)...);
    };
    adapted.captures_.set_identity(identity);
    return adapted;
  }
};

template <class To, class From> To adapt(From from) {
  if constexpr (std::is_same_v<To, From>)
    return from;
  else
    return Adapter<To>::from(std::move(from));
}

} // namespace collet::detail
