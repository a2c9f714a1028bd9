// The only code that knows epoll. Descriptors are registered once, edge-triggered.
#pragma once

#include "collet/detail/jobs/spin_lock.hpp"
#include "collet/detail/jobs/wait.hpp"
#include "collet/detail/scheduler/services.hpp"
#include "io/system.hpp"

#include <deque>
#include <vector>

namespace collet::detail {

enum class Direction : u8 { read, write };

/// Where the events of some descriptors arrive. Its lock guards the rest.
///
/// A mailbox lives as long as the reactor, so a late event can always look at it. Each event carries the
/// generation that its descriptor was registered under, and is ignored once the mailbox has been released.
/// So a reused mailbox, or a reused descriptor number, never gets a stale event.
struct Mailbox {
  struct Lane {
    /// Counts the events. It starts ahead of the `Watch`, so that a new descriptor is tried before any wait.
    u32 edges = 1;
    Waker waker;
  };

  Lane& lane(Direction direction) { return lanes[static_cast<usize>(direction)]; }

  SpinLock lock;
  /// Whether the events of both directions arrive in the reading lane.
  bool merged = false;
  /// Whether a hang-up, an error or urgent data has occurred, after which a short read proves nothing.
  bool disturbed = false;
  u32 index = 0;
  u32 generation = 0;
  Lane lanes[2];
};

class Reactor final : public Poller {
public:
  /// The current runtime's.
  static Reactor& current();

  void poll(i64 timeout_nanoseconds) noexcept override;
  void wake() noexcept override;

  Mailbox& acquire(bool merged);
  /// Its descriptors have been removed, and nobody waits on it.
  void release(Mailbox& mailbox) noexcept;
  /// 0 or the error number.
  int add(int descriptor, const Mailbox& mailbox) noexcept;
  void remove(int descriptor) noexcept;

private:
  Reactor();

  Descriptor epoll_;
  Descriptor bell_;
  /// Guards both containers.
  SpinLock pool_lock_;
  std::deque<Mailbox> mailboxes_;
  std::vector<Mailbox*> unused_;
};

/// Counts an event in a lane, and wakes the task that waits there.
void notify(Mailbox& mailbox, Direction direction) noexcept;

} // namespace collet::detail
