// Channels for hand-written coroutines. Each value goes to exactly one receiver, in order.
#pragma once

#include "collet/async.hpp"
#include "collet/detail/embedding/transfer.hpp"

namespace collet {

/// A copy is one more sender. The side closes with its last one.
template <class T> class Sender {
public:
  /// Waits for room. Gives false, and drops the value, if the receivers are gone.
  Async<bool> send(T value) const {
    return detail::Access::make<Async<bool>>(detail::send_for<T>(end_.another(), std::move(value)));
  }
  /// Gives up this end, as destroying it does.
  void close() noexcept { end_ = {}; }

private:
  friend struct detail::Access;
  using Inner = detail::SharedSender<std::optional<T>>;
  explicit Sender(Inner end) noexcept : end_(std::move(end)) {}

  detail::CopyableEnd<Inner> end_;
};

/// A copy is one more receiver. The side closes with its last one, and drops the undelivered values.
template <class T> class Receiver {
public:
  /// Waits for a value. Gives none once the senders are gone and the buffer is drained.
  Async<std::optional<T>> recv() const {
    return detail::Access::make<Async<std::optional<T>>>(detail::receive_for<T>(end_.another()));
  }
  /// Gives up this end, as destroying it does.
  void close() noexcept { end_ = {}; }

private:
  friend struct detail::Access;
  using Inner = detail::SharedReceiver<std::optional<T>>;
  explicit Receiver(Inner end) noexcept : end_(std::move(end)) {}

  detail::CopyableEnd<Inner> end_;
};

inline constexpr std::size_t unbounded = detail::unbounded_capacity;

/// A channel that holds up to `capacity` values. With 0, a send waits for a receiver.
template <class T> std::pair<Sender<T>, Receiver<T>> channel(std::size_t capacity) {
  static_assert(std::is_nothrow_move_constructible_v<T>, "a channel moves values while it holds its lock");
  using Held = std::optional<T>;
  auto ends = detail::Channel<Held>::buffered(capacity);
  return {detail::Access::make<Sender<T>>(detail::SharedSender<Held>(std::move(ends.item0))),
          detail::Access::make<Receiver<T>>(detail::SharedReceiver<Held>(std::move(ends.item1)))};
}

} // namespace collet
