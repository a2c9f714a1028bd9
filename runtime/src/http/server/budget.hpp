// An amount of memory that connections share.
#pragma once

#include "collet/detail/jobs/async.hpp"
#include "io/bell.hpp"

#include <atomic>
#include <list>

namespace collet::detail::http {

/// Waiters are served in order, but those who hold a part already come first. If all holders are waiting,
/// nothing would ever be given back, so the first may overdraw. So there is no deadlock, and the total that
/// is granted by waiting exceeds the capacity by one share at most.
class Budget {
public:
  /// What one task holds.
  class Share {
  public:
    explicit Share(Budget& budget) : budget_(budget) {}
    Share(const Share&) = delete;
    Share& operator=(const Share&) = delete;
    ~Share() { release(); }

    usize bytes() const { return bytes_; }
    /// Waits until the share is `bytes`, which is more than now. Gives false if the deadline comes first.
    Async<bool> grow(usize bytes, Instant deadline);
    /// For an empty share, and memory that is in use already: it never waits.
    void take(usize bytes);
    void release() {
      if (bytes_ != 0) give_back();
    }

  private:
    friend Budget;

    void give_back();

    Budget& budget_;
    /// Written under the budget's mutex, and by another task only while the owner waits.
    usize bytes_ = 0;
  };

  explicit Budget(usize capacity) : capacity_(capacity) {}

  usize capacity() const { return capacity_; }
  /// Whether it is spent, or somebody waits for it.
  bool is_scarce() const { return scarce_.load(std::memory_order_relaxed); }

private:
  class Wish;

  /// Grants what can be granted. The mutex is held.
  void settle();

  const usize capacity_;
  std::atomic<bool> scarce_{false};
  /// Guards the rest.
  std::mutex mutex_;
  usize used_ = 0;
  usize holders_ = 0;
  usize waiting_holders_ = 0;
  std::list<Wish*> wishes_;
};

} // namespace collet::detail::http
