// Lengths of time and points on the monotonic clock.
#pragma once

#include "collet/detail/values/arithmetic.hpp"
#include "collet/detail/values/structure.hpp"

namespace collet::detail {

struct Duration {
  i64 nanoseconds = 0;

  bool equals(Duration other) const { return nanoseconds == other.nanoseconds; }
  int compare(Duration other) const { return detail::compare(nanoseconds, other.nanoseconds); }
  void hash(Hasher& hasher) const { hasher.hash(nanoseconds); }
  /// Exactly, in the largest unit up to seconds that it fills: `1.5s`, `20ms`, `7us`, `3ns`.
  void show(Printer& printer) const;
};

struct Instant {
  i64 nanoseconds = 0;

  template <class Visitor, class... Self> static void visit(Visitor& visitor, Self&... self) {
    visitor.record("Instant");
    visitor.field("nanoseconds", self.nanoseconds...);
  }
};

constexpr Duration add(Duration left, Duration right, Site site) {
  return {add(left.nanoseconds, right.nanoseconds, site)};
}
constexpr Duration sub(Duration left, Duration right, Site site) {
  return {sub(left.nanoseconds, right.nanoseconds, site)};
}
constexpr Instant add(Instant left, Duration right, Site site) {
  return {add(left.nanoseconds, right.nanoseconds, site)};
}
constexpr Instant sub(Instant left, Duration right, Site site) {
  return {sub(left.nanoseconds, right.nanoseconds, site)};
}
constexpr Duration sub(Instant left, Instant right, Site site) {
  return {sub(left.nanoseconds, right.nanoseconds, site)};
}
constexpr Duration mul(Duration left, i64 right, Site site) { return {mul(left.nanoseconds, right, site)}; }
constexpr Duration div(Duration left, i64 right, Site site) { return {div(left.nanoseconds, right, site)}; }
constexpr Duration neg(Duration value, Site site) { return {neg(value.nanoseconds, site)}; }

} // namespace collet::detail
