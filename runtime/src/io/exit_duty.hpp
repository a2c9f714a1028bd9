// What must be undone outside the process when it ends without running its tasks' cleanup.
#pragma once

namespace collet::detail {

/// Is listed for as long as it exists. Declare it after whatever its function reads.
class ExitDuty {
public:
  /// It may run on any thread or in a signal handler, while the owner is in use.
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
