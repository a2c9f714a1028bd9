// One worker's timers. Only that worker adds to them; any may remove or fire one.
#pragma once

#include "collet/detail/jobs/spin_lock.hpp"
#include "collet/detail/scheduler/timer.hpp"
#include "scheduler/system.hpp"

#include <vector>

namespace collet::detail {

class TimerHeap {
public:
  /// Without the lock, it may be out of date.
  i64 earliest() const { return earliest_.load(Order::relaxed); }
  /// Ordered with every `add`: whoever adds after this sees what the caller did before it.
  i64 surely_earliest();

  /// Of equal deadlines, the lower rank expires first.
  void add(Timer& timer, i64 deadline, u64 rank, Timer::Expire expire);
  void remove(Timer& timer);
  /// Expires the earliest timer, if it is due by `time`.
  bool expire_one(i64 time);

private:
  static constexpr u32 absent = ~u32{0};

  struct Entry {
    i64 deadline;
    u64 rank;
    Timer* timer;

    bool precedes(const Entry& other) const {
      return deadline != other.deadline ? deadline < other.deadline : rank < other.rank;
    }
  };

  void erase(usize position);
  void settle(usize position, Entry entry);
  void place(usize position, Entry entry);

  SpinLock lock_;
  AtomicCell<i64> earliest_{never};
  std::vector<Entry> entries_;
};

} // namespace collet::detail
