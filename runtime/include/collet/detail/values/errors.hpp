// The errors that the runtime itself raises.
#pragma once

#include "collet/detail/values/error.hpp"

namespace collet::detail::errors {

struct Cancelled {
  template <class Visitor, class... Self> static void visit(Visitor& visitor, Self&...) {
    visitor.record("Cancelled");
  }
};

struct Panicked {
  String message{};

  template <class Visitor, class... Self> static void visit(Visitor& visitor, Self&... self) {
    visitor.record("Panicked");
    visitor.field("message", self.message...);
  }
};

struct TimedOut {
  template <class Visitor, class... Self> static void visit(Visitor& visitor, Self&...) {
    visitor.record("TimedOut");
  }
};

struct Closed {
  template <class Visitor, class... Self> static void visit(Visitor& visitor, Self&...) {
    visitor.record("Closed");
  }
};

struct Full {
  template <class Visitor, class... Self> static void visit(Visitor& visitor, Self&...) {
    visitor.record("Full");
  }
};

struct Empty {
  template <class Visitor, class... Self> static void visit(Visitor& visitor, Self&...) {
    visitor.record("Empty");
  }
};

struct OutOfMemory {
  template <class Visitor, class... Self> static void visit(Visitor& visitor, Self&...) {
    visitor.record("OutOfMemory");
  }
};

/// A failed send, which hands the value back. It prints under the name of its plain form.
template <class Plain, class T> struct SendError {
  using PlainError = Plain;

  T value{};

  template <class Visitor, class... Self> static void visit(Visitor& visitor, Self&... self) {
    Plain::visit(visitor);
    visitor.field("value", self.value...);
  }
};

template <class T> using SendClosed = SendError<Closed, T>;
template <class T> using SendCancelled = SendError<Cancelled, T>;
template <class T> using SendFull = SendError<Full, T>;
template <class T> using SendOutOfMemory = SendError<OutOfMemory, T>;

} // namespace collet::detail::errors
