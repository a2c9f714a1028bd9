// The stretches of a task that can be cancelled, or kept from it.
#pragma once

#include "collet/detail/jobs/exit.hpp"
#include "collet/detail/jobs/spin_lock.hpp"
#include "collet/detail/scheduler/timer.hpp"
#include "collet/detail/values/maybe.hpp"

namespace collet::detail {

enum class CancelReason : u8 { Requested = 1, Failure, Deadline, Shutdown };
inline constexpr CancelReason not_cancelled{};
const char* name_of(const CancelReason& reason);

/// Why the current code is cancelled. It answers inside a shield too.
Maybe<CancelReason> cancel_reason() noexcept;
void cancel_current_task() noexcept;

struct TimeoutZone;

/// A scope or a timeout that its owner has entered. A task's zones form a stack, which hangs from the scope
/// that started the task; that is the tree down which cancellation flows.
struct Zone {
  Job* owner = nullptr;
  Zone* outer = nullptr;
  /// The next zone of the same task. Guarded by the owner's lock.
  Zone* inner = nullptr;
  /// The timeout that ends first among those that can cancel this zone.
  TimeoutZone* first_timeout = nullptr;
  /// Cancellation of the code in this zone that began here, and that came from outside.
  /// Written under the owner's lock.
  AtomicCell<CancelReason> own;
  AtomicCell<CancelReason> inherited;
  bool is_scope = false;
  /// It was entered under a shield, so nothing is inherited.
  bool shielded = false;
  // Only the owner uses the rest.
  bool saw_own = false;
  bool saw_inherited = false;
  bool entered = false;
};

struct TimeoutZone : Zone, Timer {
  Instant deadline;
};

class Timeout {
public:
  Timeout(Duration duration, Site site) noexcept;
  ~Timeout() {
    if (zone_.entered) leave();
  }

  /// True if the body saw this deadline and the handler is to run. Then `exit` has been cleared.
  bool close(Exit& exit);

private:
  void leave() noexcept;

  TimeoutZone zone_;
};

/// Holds off all cancellation of the enclosing code.
class Shield {
public:
  Shield() noexcept;
  Shield(const Shield&) = delete;
  Shield& operator=(const Shield&) = delete;
  ~Shield();

private:
  /// Null outside a task, and directly inside another shield.
  Job* job_;
};

} // namespace collet::detail
