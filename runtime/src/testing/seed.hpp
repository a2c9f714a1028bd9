// One number that says all about a run, so that it alone replays it.
#pragma once

#include "collet/detail/values/base.hpp"

namespace collet::detail::testing {

struct Seed {
  static constexpr unsigned horizon_bits = 4;
  static constexpr unsigned draw_bits = 36;
  static constexpr u64 last_horizon = (u64{1} << horizon_bits) - 1;
  static constexpr u64 last_draw = (u64{1} << draw_bits) - 1;
  static constexpr u64 last_cancel_point = ~u64{0} >> (horizon_bits + draw_bits);

  /// 0 chooses tasks at random. Else they go by priority, in a run of about 2 to this power choices.
  u64 horizon = 0;
  /// Starts the random numbers.
  u64 draw = 0;
  /// Where the test is cancelled, counting from 1. 0 for nowhere.
  u64 cancel_point = 0;

  static Seed from(u64 number) {
    return {number & last_horizon, (number >> horizon_bits) & last_draw,
            number >> (horizon_bits + draw_bits)};
  }
  u64 number() const { return horizon | draw << horizon_bits | cancel_point << (horizon_bits + draw_bits); }
  /// The same schedule, cancelled at another point.
  Seed cancelled_at(u64 point) const { return {horizon, draw, point}; }
};

} // namespace collet::detail::testing
