// The part of a channel that does not depend on the type of its values.
#pragma once

#include "collet/detail/jobs/wait.hpp"

namespace collet::detail {

class ChannelCore;
class WaitList;
struct SendErrors;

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
ChannelCore* open_channel(const PayloadKind& kind, const SendErrors& errors, usize capacity);
void add_end(ChannelCore& channel, const Side& side) noexcept;
void remove_end(ChannelCore& channel, const Side& side) noexcept;

/// These move the value only if they give `done`.
Delivery send_now(ChannelCore& channel, void* value) noexcept;
Delivery receive_now(ChannelCore& channel, void* value) noexcept;

/// A task's first try at a `send` or a `recv`, for when it need not suspend. False, without effect, if it
/// might. `PlainSize` is 4, 8 or 16 for values of that size that can be moved as bytes, and 0 for all others.
template <usize PlainSize> bool send_at_once(ChannelCore& channel, void* value) noexcept;
template <usize PlainSize> bool receive_at_once(ChannelCore& channel, void* value) noexcept;

template <class T>
inline constexpr usize plain_size =
    std::is_trivially_copyable_v<T> && (sizeof(T) == 4 || sizeof(T) == 8 || sizeof(T) == 16) ? sizeof(T) : 0;

/// One `send` or `recv` that may wait.
class ChannelOperation {
public:
  ChannelOperation(ChannelCore* channel, Site site) noexcept : channel_(channel), site_(site) {}

  const ChannelCore& channel() const noexcept { return *channel_; }

  /// Both return what `await_ready` must.
  template <class T> bool try_send(T& value) noexcept {
    return done_at_once_ = send_at_once<plain_size<T>>(*channel_, &value);
  }
  template <class T> bool try_receive(T& value) noexcept {
    return done_at_once_ = receive_at_once<plain_size<T>>(*channel_, &value);
  }

  /// Both return what `await_suspend` must.
  bool start_send(void* value) noexcept;
  bool start_receive(void* value) noexcept;

  Delivery finish(Side side) noexcept { return done_at_once_ ? Delivery::done : finish_slowly(side); }

private:
  bool enlist(WaitList& queue, void* value, const char* what) noexcept;
  bool conclude(const Delivery& delivery) noexcept;
  Delivery finish_slowly(const Side& side) noexcept;

  ChannelCore* channel_;
  Site site_;
  Waiter waiter_;
  Wait wait_;
  bool done_at_once_ = false;
};

/// One operation that a `select` offers. A sleep has no channel.
struct SelectArm {
  ChannelCore* channel = nullptr;
  Side side = Side::receiving;
  i64 deadline = 0;
  Waiter waiter;
};

} // namespace collet::detail
