#pragma once

#include "collet/detail/values/error.hpp"

namespace collet::detail {

/// The field that is not in use is in its empty state.
template <class T, class E = Error> struct Result {
  struct NoFlag {};
  static constexpr bool holds_error = std::is_same_v<E, Error>;

  T value{};
  E error{};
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

  bool equals(const Result& other) const {
    if (is_ok() != other.is_ok()) return false;
    return is_ok() ? detail::equal(value, other.value) : detail::equal(error, other.error);
  }
  int compare(const Result& other) const {
    if (is_ok() != other.is_ok()) return is_ok() ? -1 : 1;
    return is_ok() ? detail::compare(value, other.value) : detail::compare(error, other.error);
  }
  void hash(Hasher& hasher) const {
    hasher.add(is_ok());
    if (is_ok())
      detail::hash(hasher, value);
    else
      detail::hash(hasher, error);
  }
  Result clone() const { return is_ok() ? ok(detail::clone(value)) : err(detail::clone(error)); }
  void show(Printer& printer) const {
    if (is_ok())
      show_wrapped(printer, "ok", "value", value);
    else
      show_wrapped(printer, "err", "error", error);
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
