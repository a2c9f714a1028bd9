// What must be undone outside the process when it ends without running its tasks' cleanup.
#pragma once

#include <poll.h>

namespace collet::detail {

/// A signal may have interrupted the lock's holder, so the wait for it is bounded. False if it is up.
template <class Lock> bool lock_before_exit(Lock& lock) {
  constexpr int patience_milliseconds = 200;
  for (int waited = 0; !lock.try_lock(); ++waited) {
    if (waited == patience_milliseconds) return false;
    ::poll(nullptr, 0, 1);
  }
  return true;
}

/// Is listed for as long as it exists. Declare it after whatever its function reads.
class ExitDuty {
public:
  /// It may run on any thread or in a signal handler, while the owner is in use, and more than once.
  using Perform = void (*)(void* owner) noexcept;

  ExitDuty(Perform perform, void* owner);
  ExitDuty(const ExitDuty&) = delete;
  ExitDuty& operator=(const ExitDuty&) = delete;
  ~ExitDuty();

private:
  static void perform_all() noexcept;

  Perform perform_;
  void* owner_;
  ExitDuty* next_ = nullptr;
  ExitDuty* previous_ = nullptr;
};

} // namespace collet::detail
