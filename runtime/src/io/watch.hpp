// How a task waits for descriptors:
//
//   while (co_await watch.ready(direction, "read")) {      // false if cancelled
//     make the system call; unless it would block, return;
//     watch.exhausted(direction);
//   }
//
// `ready` notes how many events it has seen, and `exhausted` writes off just those. So an event that arrives
// during the system call is never missed. One task at a time may use each direction.
#pragma once

#include "collet/detail/scheduler/timer.hpp"
#include "io/reactor.hpp"

#include <optional>

namespace collet::detail {

class Watch {
public:
  enum class Lanes : u8 {
    separate,
    /// Any event counts as one for reading. This suits a task that waits for several descriptors.
    merged,
  };

  class [[nodiscard]] Readiness {
  public:
    Readiness(Watch& watch, Direction direction, const char* what, std::optional<Instant> deadline) noexcept
        : watch_(watch), direction_(direction), what_(what), deadline_(deadline) {}
    // GCC moves an awaitable into the frame before it is awaited.
    Readiness(Readiness&& other) noexcept
        : Readiness(other.watch_, other.direction_, other.what_, other.deadline_) {}

    static bool await_ready() noexcept { return false; }
    bool await_suspend(std::coroutine_handle<>) noexcept;
    bool await_resume() noexcept;

  private:
    Watch& watch_;
    Direction direction_;
    bool parked_ = false;
    const char* what_;
    std::optional<Instant> deadline_;
    WakeTimer timer_;
    Wait wait_;
  };

  explicit Watch(Lanes lanes = Lanes::separate) noexcept : lanes_(lanes) {}
  Watch(const Watch&) = delete;
  Watch& operator=(const Watch&) = delete;
  /// Removes the descriptors, which must still be open: declare a watch after them.
  ~Watch();

  /// Joins the current runtime's reactor, which `add` also does. Both give 0 or the error number.
  [[nodiscard]] int attach() noexcept;
  [[nodiscard]] int add(int descriptor) noexcept;
  /// Call it before the descriptor is closed.
  void remove(int descriptor) noexcept;

  /// Ends when the system call is worth trying, or at the deadline. Awaiting it gives false on cancellation.
  Readiness ready(Direction direction, const char* what, std::optional<Instant> deadline = {}) noexcept {
    return {*this, direction, what, deadline};
  }
  void exhausted(Direction direction) noexcept { progress(direction).spent = progress(direction).seen; }
  /// Takes that back: the next `ready` does not wait.
  void try_again(Direction direction) noexcept { progress(direction).spent = progress(direction).seen - 1; }
  /// Whether the next `ready` waits, unless there is a new event.
  bool is_exhausted(Direction direction) noexcept {
    return progress(direction).spent == progress(direction).seen;
  }
  /// Makes the first wait of a new watch one for an event, without a try before it.
  /// Nothing is missed: adding a descriptor that is ready makes an event.
  void assume_exhausted(Direction direction) noexcept {
    progress(direction) = {Mailbox::Lane().edges, Mailbox::Lane().edges};
  }
  /// After a read that gave less than was asked for. It saves the system call that would say "no more".
  void read_was_short() noexcept {
    if (!disturbed_) exhausted(Direction::read);
  }
  /// Ends the current or the next wait to read, as an event would. Any task may call it.
  void interrupt() noexcept { notify(*mailbox_, Direction::read); }

private:
  struct Progress {
    u32 seen = 0;
    u32 spent = 0;
  };

  Progress& progress(Direction direction) { return progress_[static_cast<usize>(direction)]; }
  void note_events(Direction direction) noexcept;

  Reactor* reactor_ = nullptr;
  Mailbox* mailbox_ = nullptr;
  std::vector<int> descriptors_;
  Progress progress_[2];
  Lanes lanes_;
  bool disturbed_ = false;
};

inline bool is_past(Instant deadline) { return now().nanoseconds >= deadline.nanoseconds; }

/// How an I/O operation ends when its task is cancelled.
inline Failure unwound() { return fail(Error::unwind()); }

} // namespace collet::detail
