// How long a worker has spent running tasks, and what an idle one makes of that.
#pragma once

#include "collet/detail/jobs/spin_lock.hpp"
#include "scheduler/system.hpp"

namespace collet::detail {

/// One thread starts and stops it, and any may read it.
class BusyClock {
public:
  void start(i64 now) { word_.store(word_.load(Order::relaxed) - now - 1, Order::relaxed); }
  void stop(i64 now) { word_.store(read(now), Order::relaxed); }
  i64 read(i64 now) const {
    const i64 word = word_.load(Order::relaxed);
    return word < 0 ? word + now + 1 : word;
  }

private:
  /// The total so far. While it runs, the starting time is taken off, which makes it negative.
  AtomicCell<i64> word_;
};

/// Whether all the recent work would have left one worker time to spare.
class LoadEstimate {
public:
  bool is_light() const { return is_light_; }
  bool is_stale(i64 now) const { return now - measured_at_ >= 2 * millisecond; }
  /// `busy` is the sum of all the workers' clocks.
  void update(i64 now, i64 busy) {
    const i64 elapsed = now - std::exchange(measured_at_, now);
    is_light_ = busy - std::exchange(busy_, busy) < elapsed - elapsed / 10;
  }

private:
  i64 measured_at_ = 0;
  i64 busy_ = 0;
  bool is_light_ = true;
};

} // namespace collet::detail
