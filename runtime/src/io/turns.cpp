#include "io/turns.hpp"

#include "jobs/quick_wait.hpp"

namespace collet::detail {

[[gnu::noinline]] bool Turns::Request::await_ready() noexcept {
  return try_at_once([this] {
    const Locked guard(turns_->lock_);
    return !std::exchange(turns_->taken_, true);
  });
}

bool Turns::Request::await_suspend(std::coroutine_handle<>) noexcept {
  if (!wait_.begin()) return false;
  bool must_wait = false;
  {
    const Locked guard(turns_->lock_);
    must_wait = std::exchange(turns_->taken_, true);
    if (must_wait) {
      waiter_.waker = wait_.open(what_, nullptr);
      turns_->waiting_.push(waiter_);
    }
  }
  return must_wait ? wait_.park() : wait_.proceed();
}

Turns::Turn Turns::Request::await_resume() noexcept {
  if (wait_.end() != Wait::cancelled) return Turn(turns_);
  const Locked guard(turns_->lock_);
  turns_->waiting_.remove(waiter_);
  return Turn(nullptr);
}

void Turns::pass_on() noexcept {
  Waker next;
  {
    const Locked guard(lock_);
    if (const Waiter* waiter = waiting_.claim_first()) next = waiter->waker;
    taken_ = static_cast<bool>(next);
  }
  if (next) next.wake();
}

} // namespace collet::detail
