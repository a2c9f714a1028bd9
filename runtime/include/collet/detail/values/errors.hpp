// The errors that the runtime itself raises.
#pragma once

#include "collet/detail/values/error.hpp"

namespace collet::detail {

namespace errors {

struct Cancelled {
  static const ErrorType<Cancelled> descriptor;
};

struct TimedOut {
  static const ErrorType<TimedOut> descriptor;
};

struct Closed {
  static const ErrorType<Closed> descriptor;
};

struct Full {
  static const ErrorType<Full> descriptor;
};

struct Empty {
  static const ErrorType<Empty> descriptor;
};

struct OutOfMemory {
  static const ErrorType<OutOfMemory> descriptor;
};

struct Panicked {
  static const ErrorType<Panicked, needs::all_but_clone> descriptor;

  String message{};

  template <class Visitor, class... Self> static void visit(Visitor& visitor, Self&... self) {
    visitor.record("Panicked");
    visitor.field("message", self.message...);
  }
};

/// The fields of every send error: a failed send hands the value back.
template <class T> struct Unsent {
  T value{};

  template <class Visitor, class... Self> static void visit(Visitor& visitor, Self&... self) {
    visitor.record("");
    visitor.field("value", self.value...);
  }
};

} // namespace errors

/// The errors of a send, for one type of value.
struct SendErrors {
  ErrorDescriptor closed, full, cancelled, out_of_memory;
};

template <class T, unsigned Needs = 0> constexpr SendErrors send_errors(const char* qualifier = "") {
  const auto twin_of = [qualifier](const char* name, const ErrorDescriptor& plain) {
    ErrorDescriptor type = describe_fields<errors::Unsent<T>, Needs>(name, qualifier);
    type.plain = &plain;
    return type;
  };
  return {twin_of("Closed", errors::Closed::descriptor), twin_of("Full", errors::Full::descriptor),
          twin_of("Cancelled", errors::Cancelled::descriptor),
          twin_of("OutOfMemory", errors::OutOfMemory::descriptor)};
}

} // namespace collet::detail
