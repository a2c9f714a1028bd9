#pragma once

#include "collet/detail/values/error.hpp"

namespace collet::detail {

/// The field that is not in use is in its empty state.
template <class T, class E = Error> struct Result {
  struct NoFlag {};
  static constexpr bool holds_error = std::is_same_v<E, Error>;

  T value = T();
  E error = E();
  /// An `Error` tells by itself whether it is there.
  [[no_unique_address]] std::conditional_t<holds_error, NoFlag, bool> failed{};

  static Result ok(T value) { return {std::move(value), {}, {}}; }
  static Result err(E error) {
    if constexpr (holds_error)
      return {T{}, std::move(error), {}};
    else
      return {T{}, std::move(error), true};
  }

  bool is_ok() const {
    if constexpr (holds_error)
      return !error;
    else
      return !failed;
  }
  bool unwinding() const { return error.unwinding(); }

  bool equals(const Result& other, Comparer& walk) const {
    if (is_ok() != other.is_ok()) return false;
    return is_ok() ? walk.equal(value, other.value) : walk.equal(error, other.error);
  }
  int compare(const Result& other, Comparer& walk) const {
    if (is_ok() != other.is_ok()) return is_ok() ? -1 : 1;
    return is_ok() ? walk.compare(value, other.value) : walk.compare(error, other.error);
  }
  void hash(Hasher& hasher) const {
    hasher.add(is_ok());
    if (is_ok())
      hasher.hash(value);
    else
      hasher.hash(error);
  }
  Result clone(Cloner& walk) const { return is_ok() ? ok(walk.clone(value)) : err(walk.clone(error)); }
  void show(Printer& printer) const {
    if (is_ok())
      printer.open("ok { value: ", value).close(" }");
    else
      printer.open("err { error: ", error).close(" }");
  }
};

/// An error on its way into a `Result` of any type.
struct Failure {
  Error error;

  template <class T> operator Result<T>() && { return Result<T>::err(std::move(error)); }
  template <class T> operator Result<T>() const& { return Result<T>::err(error); }
};

inline Failure fail(Error error) { return {std::move(error)}; }

} // namespace collet::detail
