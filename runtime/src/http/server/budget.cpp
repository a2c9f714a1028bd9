#include "http/server/budget.hpp"

namespace collet::detail::http {

/// A place in the queue, for as long as it exists or until it is granted.
class Budget::Wish {
public:
  Wish(Share& share, usize bytes, Bell& bell)
      : budget_(share.budget_), share_(share), bytes_(bytes), bell_(bell) {
    const std::scoped_lock guard(budget_.mutex_);
    const bool holds = share_.bytes_ != 0;
    place_ = budget_.wishes_.insert(holds ? budget_.wishes_.begin() : budget_.wishes_.end(), this);
    budget_.waiting_holders_ += holds ? 1 : 0;
    budget_.settle();
  }
  Wish(const Wish&) = delete;
  Wish& operator=(const Wish&) = delete;
  ~Wish() {
    const std::scoped_lock guard(budget_.mutex_);
    if (is_granted()) return;
    leave_queue();
    budget_.settle();
  }

  bool is_granted() const { return granted_.load(std::memory_order_acquire); }

  // These need the mutex.
  usize extra() const { return bytes_ - share_.bytes_; }
  void grant() {
    leave_queue();
    budget_.used_ += extra();
    budget_.holders_ += share_.bytes_ == 0 ? 1 : 0;
    share_.bytes_ = bytes_;
    granted_.store(true, std::memory_order_release);
    bell_.ring();
  }

private:
  void leave_queue() {
    budget_.wishes_.erase(place_);
    budget_.waiting_holders_ -= share_.bytes_ != 0 ? 1 : 0;
  }

  Budget& budget_;
  Share& share_;
  usize bytes_;
  Bell& bell_;
  std::list<Wish*>::iterator place_;
  std::atomic<bool> granted_{false};
};

void Budget::settle() {
  while (!wishes_.empty() && (used_ + wishes_.front()->extra() <= capacity_ || holders_ == waiting_holders_))
    wishes_.front()->grant();
  scarce_.store(!wishes_.empty() || (used_ >= capacity_ && used_ != 0), std::memory_order_relaxed);
}

Async<bool> Budget::Share::grow(usize bytes, Instant deadline) {
  Bell bell;
  if (bell.attach() != 0) co_return Result<bool>::ok(false);
  const Wish wish(*this, bytes, bell);
  while (!wish.is_granted()) {
    if (is_past(deadline)) co_return Result<bool>::ok(false);
    const bool rung = co_await bell.wait("memory for a request", deadline);
    if (!rung) co_return unwound();
  }
  co_return Result<bool>::ok(true);
}

void Budget::Share::take(usize bytes) {
  if (bytes == 0) return;
  const std::scoped_lock guard(budget_.mutex_);
  bytes_ = bytes;
  budget_.used_ += bytes;
  ++budget_.holders_;
  budget_.settle();
}

void Budget::Share::give_back() {
  const std::scoped_lock guard(budget_.mutex_);
  budget_.used_ -= std::exchange(bytes_, 0);
  --budget_.holders_;
  budget_.settle();
}

} // namespace collet::detail::http
