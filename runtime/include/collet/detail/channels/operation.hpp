// The part of a channel that does not depend on the type of its values.
#pragma once

#include "collet/detail/jobs/wait.hpp"

namespace collet::detail {

class ChannelCore;
class WaitList;

/// How a channel handles its values. Empty and moved-from values need no drop, so `move` may construct
/// over the former and leave the latter behind.
struct PayloadKind {
  usize size;
  usize alignment;
  void (*move)(void* to, void* from) noexcept;
  /// Null if dropping does nothing.
  void (*drop)(void* value) noexcept;
};

enum class Delivery : u8 { done, closed, would_wait, cancelled, out_of_memory };
enum class Side : u8 { sending, receiving };

/// A task's place in a queue. It lives in the task's frame; while listed it belongs to the queue's lock.
struct Waiter {
  Waiter* next = nullptr;
  Waiter* previous = nullptr;
  Waker waker;
  /// The value to send, or the place for the one received.
  void* value = nullptr;
  u32 choice = 0;
  bool listed = false;
  Delivery delivery = Delivery::would_wait;
};

inline constexpr usize unbounded_capacity = ~usize{0};

/// A channel with one end on each side.
ChannelCore* open_channel(const PayloadKind& kind, usize capacity);
void add_end(ChannelCore& channel, const Side& side) noexcept;
void remove_end(ChannelCore& channel, const Side& side) noexcept;

/// These move the value only if they give `done`.
Delivery send_now(ChannelCore& channel, void* value) noexcept;
Delivery receive_now(ChannelCore& channel, void* value) noexcept;

/// One `send` or `recv` that may wait.
class ChannelOperation {
public:
  ChannelOperation(ChannelCore* channel, Site site) noexcept : channel_(channel), site_(site) {}

  /// Both return what `await_suspend` must.
  bool start_send(void* value) noexcept;
  bool start_receive(void* value) noexcept;

  Delivery finish(Side side) noexcept {
    return wait_.end() == Wait::cancelled ? abandon(side) : waiter_.delivery;
  }

private:
  bool send_or_wait(void* value) noexcept;
  bool receive_or_wait(void* value) noexcept;
  void enlist(WaitList& queue, void* value, const char* what) noexcept;
  bool conclude(const Delivery& delivery) noexcept;
  Delivery abandon(const Side& side) noexcept;

  ChannelCore* channel_;
  Site site_;
  Waiter waiter_;
  Wait wait_;
};

/// One operation that a `select` offers. A sleep has no channel.
struct SelectArm {
  ChannelCore* channel = nullptr;
  Side side = Side::receiving;
  i64 deadline = 0;
  Waiter waiter;
};

} // namespace collet::detail
