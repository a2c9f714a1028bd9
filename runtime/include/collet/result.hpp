// How the outcome of Collet code reaches C++.
#pragma once

#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <variant>

namespace collet {

/// Collet code panicked. `what()` has the position, the message and the context.
class Panic : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// The code was cancelled before it had a result.
class Cancelled : public std::runtime_error {
public:
  Cancelled() : std::runtime_error("cancelled") {}
};

/// The value of a `Result` that holds an error was asked for. `what()` is the result's `message()`.
class BadResultAccess : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// A `T`, which may be `void`, or one of `Errors`.
template <class T, class... Errors> class [[nodiscard]] Result {
  using Stored = std::conditional_t<std::is_void_v<T>, std::monostate, T>;

public:
  using Error = std::variant<Errors...>;

  static Result success(Stored value = {}) { return Result(std::in_place_index<0>, std::move(value)); }
  static Result failure(Error error, std::string message) {
    return Result(std::in_place_index<1>, Failed{std::move(error), std::move(message)});
  }

  [[nodiscard]] bool has_value() const { return state_.index() == 0; }
  explicit operator bool() const { return has_value(); }

  /// Each of these throws `BadResultAccess` if there is an error.
  Stored& value() & { return checked(*this); }
  const Stored& value() const& { return checked(*this); }
  Stored value() && { return std::move(checked(*this)); }
  Stored& operator*() & { return value(); }
  const Stored& operator*() const& { return value(); }
  Stored operator*() && { return std::move(value()); }
  Stored* operator->() { return &value(); }
  const Stored* operator->() const { return &value(); }

  /// Throws `std::bad_variant_access` if there is a value.
  [[nodiscard]] const Error& error() const { return std::get<1>(state_).error; }
  /// The error if it is an `E`, else null.
  template <class E> [[nodiscard]] const E* error_if() const {
    return has_value() ? nullptr : std::get_if<E>(&error());
  }
  /// The error as Collet prints it, with its context frames. Empty if there is a value.
  [[nodiscard]] std::string message() const { return has_value() ? "" : std::get<1>(state_).message; }

private:
  struct Failed {
    Error error;
    std::string message;
  };

  template <class Position, class Content>
  Result(Position position, Content&& content) : state_(position, std::forward<Content>(content)) {}

  template <class Self> static auto& checked(Self& self) {
    if (!self.has_value()) throw BadResultAccess(self.message());
    return std::get<0>(self.state_);
  }

  std::variant<Stored, Failed> state_;
};

} // namespace collet
