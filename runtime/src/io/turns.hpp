// Lets tasks that borrow one stream use it one at a time, first come first served.
#pragma once

#include "channels/wait_list.hpp"
#include "collet/detail/jobs/spin_lock.hpp"

#include <coroutine>

namespace collet::detail {

class Turns {
public:
  /// Passes the turn on when it goes away. It is false if the task was cancelled instead of getting one.
  class [[nodiscard]] Turn {
  public:
    explicit Turn(Turns* turns) noexcept : turns_(turns) {}
    Turn(Turn&& other) noexcept : turns_(std::exchange(other.turns_, nullptr)) {}
    Turn& operator=(Turn&&) = delete;
    ~Turn() {
      if (turns_ != nullptr) turns_->pass_on();
    }

    explicit operator bool() const { return turns_ != nullptr; }

  private:
    Turns* turns_;
  };

  /// Like every operation that can block, it notices cancellation first and lets other tasks run now and
  /// then.
  class [[nodiscard]] Request {
  public:
    Request(Turns& turns, const char* what) noexcept : turns_(&turns), what_(what) {}

    bool await_ready() noexcept;
    bool await_suspend(std::coroutine_handle<>) noexcept;
    Turn await_resume() noexcept;

  private:
    Turns* turns_;
    const char* what_;
    Waiter waiter_;
    Wait wait_;
  };

  Request take(const char* what) noexcept { return {*this, what}; }

private:
  void pass_on() noexcept;

  SpinLock lock_;
  /// Stays true while the turn goes straight to a waiter.
  bool taken_ = false;
  WaitList waiting_;
};

} // namespace collet::detail
