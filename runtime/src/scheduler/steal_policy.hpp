// How much a thief takes, and how soon it comes back, by what its last loot was worth.
#pragma once

#include "scheduler/system.hpp"

#include <algorithm>
#include <utility>

namespace collet::detail {

/// Moving a task to another core costs both workers some cache misses, whose price differs several times
/// between machines. So a thief times its first few tasks, and compares their own work with all that they
/// took.
class StealPolicy {
public:
  static constexpr usize least_stolen = 8;
  static constexpr usize most_stolen = 256;

  bool may_steal(i64 now) const { return now >= paused_until_; }
  usize appetite() const { return appetite_; }
  bool has_loot() const { return stolen_ != 0; }

  void note_theft(usize tasks, i64 now) {
    stolen_ = static_cast<i64>(tasks);
    stolen_at_ = now;
    timed_ = own_work_ = 0;
  }
  bool wants_timing() const { return timed_ < std::min<i64>(stolen_, least_stolen); }
  void note_turn(i64 duration) {
    ++timed_;
    own_work_ += duration;
  }

  /// The loot, with all that came of it, has run out.
  void note_idle(i64 now) {
    if (stolen_ == 0) return;
    const i64 each = (now - stolen_at_) / stolen_;
    const i64 work = own_work_ / std::max<i64>(timed_, 1);
    if (each >= surely_worthwhile || (work >= least_worthwhile && 2 * work >= each)) {
      appetite_ = std::clamp(2 * static_cast<usize>(stolen_), least_stolen, most_stolen);
      pause_ /= 2;
    } else {
      appetite_ = least_stolen;
      pause_ = std::clamp(2 * pause_, shortest_pause, longest_pause);
      paused_until_ = now + pause_;
    }
    stolen_ = 0;
  }

private:
  static constexpr i64 least_worthwhile = microsecond / 2;
  static constexpr i64 surely_worthwhile = 5 * microsecond;
  static constexpr i64 shortest_pause = 50 * microsecond;
  static constexpr i64 longest_pause = 4 * millisecond;

  i64 stolen_ = 0;
  i64 stolen_at_ = 0;
  i64 timed_ = 0;
  i64 own_work_ = 0;
  usize appetite_ = least_stolen;
  i64 pause_ = 0;
  i64 paused_until_ = 0;
};

} // namespace collet::detail
