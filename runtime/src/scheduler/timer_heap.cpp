#include "scheduler/timer_heap.hpp"

namespace collet::detail {

i64 TimerHeap::surely_earliest() {
  const Locked guard(lock_);
  return earliest();
}

void TimerHeap::add(Timer& timer, i64 deadline, u64 rank, Timer::Expire expire) {
  timer.heap_ = this;
  timer.expire_ = expire;
  const Locked guard(lock_);
  entries_.emplace_back();
  settle(entries_.size() - 1, {deadline, rank, &timer});
  earliest_.store(entries_.front().deadline, Order::relaxed);
}

void TimerHeap::remove(Timer& timer) {
  const Locked guard(lock_);
  if (timer.position_ != absent) erase(timer.position_);
}

bool TimerHeap::expire_one(i64 time) {
  const Locked guard(lock_);
  if (entries_.empty() || entries_.front().deadline > time) return false;
  Timer& timer = *entries_.front().timer;
  erase(0);
  timer.expire_(timer);
  return true;
}

void TimerHeap::erase(usize position) {
  entries_[position].timer->position_ = absent;
  const Entry last = entries_.back();
  entries_.pop_back();
  if (position < entries_.size()) settle(position, last);
  earliest_.store(entries_.empty() ? never : entries_.front().deadline, Order::relaxed);
}

/// Puts `entry` where it belongs, given a hole at `position`.
void TimerHeap::settle(usize position, Entry entry) {
  while (position != 0 && entry.precedes(entries_[(position - 1) / 2])) {
    place(position, entries_[(position - 1) / 2]);
    position = (position - 1) / 2;
  }
  for (usize child = 2 * position + 1; child < entries_.size(); child = 2 * position + 1) {
    if (child + 1 < entries_.size() && entries_[child + 1].precedes(entries_[child])) ++child;
    if (!entries_[child].precedes(entry)) break;
    place(position, entries_[child]);
    position = child;
  }
  place(position, entry);
}

void TimerHeap::place(usize position, Entry entry) {
  entries_[position] = entry;
  entry.timer->position_ = static_cast<u32>(position);
}

} // namespace collet::detail
