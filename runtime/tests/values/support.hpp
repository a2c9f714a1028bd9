// Types shaped like generated code, and helpers for comparing text.
#pragma once

#include "collet/detail/values.hpp"

#include <gtest/gtest.h>

#include <string>

namespace collet::detail {

inline constexpr Site here = "test.fe:1:2";

inline String text_of(const std::string& bytes) { return String::from_bytes(bytes.data(), bytes.size()); }

template <class T> std::string shown(const T& value) {
  const String text = to_string(value);
  return {text.data(), text.len()};
}

/// The message of the panic that `action` raises.
template <class Action> std::string panic_of(Action action) {
  try {
    action();
  } catch (const Panic& raised) {
    return shown(raised.error.panic_message());
  }
  return "no panic";
}

struct Point {
  i32 x{};
  String label{};

  template <class Visitor, class... Self> static void visit(Visitor& visitor, Self&... self) {
    visitor.record("Point");
    visitor.field("x", self.x...);
    visitor.field("label", self.label...);
  }
};

/// A move-class value that counts its drops.
class Tracked {
public:
  static constexpr const char* type_name = "<opaque>";

  Tracked() = default;
  explicit Tracked(int& drops) : drops_(&drops) {}
  Tracked(Tracked&& other) noexcept : drops_(std::exchange(other.drops_, nullptr)) {}
  Tracked& operator=(Tracked&& other) noexcept {
    const Tracked old(std::move(*this));
    drops_ = std::exchange(other.drops_, nullptr);
    return *this;
  }
  ~Tracked() {
    if (drops_ != nullptr) ++*drops_;
  }

private:
  int* drops_ = nullptr;
};

} // namespace collet::detail
