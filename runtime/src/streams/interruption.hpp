// Gets a thread out of a write to a stream that has stalled. Other processes share the standard streams, so
// they cannot be made non-blocking, and only a signal ends such a write.
//
// A timer signals the first thread, which passes the signal on to the writer. It repeats, so it also reaches
// a write that was just about to begin.
#pragma once

#include <csignal>

namespace collet::detail {

/// It is ignored by default, and hardly used.
inline constexpr int interrupting_signal = SIGURG;

/// Marks one system call that may be interrupted. There is one at a time: the streams' lock is held.
class Interruptible {
public:
  Interruptible() noexcept;
  Interruptible(const Interruptible&) = delete;
  Interruptible& operator=(const Interruptible&) = delete;
  ~Interruptible();
};

/// From now on a marked call that lasts, and any call of the first thread, soon fails with `EINTR`.
/// A signal handler may call it.
void start_interrupting_writes() noexcept;
void stop_interrupting_writes() noexcept;
/// Blocks every other signal in the calling thread.
void admit_only_interruptions() noexcept;

} // namespace collet::detail
