// The typed ends of a channel: thin shells over `ChannelCore`.
#pragma once

#include "collet/detail/channels/operation.hpp"
#include "collet/detail/values/errors.hpp"
#include "collet/detail/values/maybe.hpp"
#include "collet/detail/values/result.hpp"
#include "collet/detail/values/tuple.hpp"

#include <coroutine>

namespace collet::detail {

template <class T> struct Payload {
  static void move(void* to, void* from) noexcept { new (to) T(std::move(*static_cast<T*>(from))); }
  static void drop(void* value) noexcept { static_cast<T*>(value)->~T(); }
  static constexpr PayloadKind kind{sizeof(T), alignof(T), &move,
                                    std::is_trivially_destructible_v<T> ? nullptr : &drop};
};

[[gnu::cold]] const ErrorDescriptor& send_error_type(const ChannelCore& channel, const Delivery& delivery);
[[gnu::cold]] Error receive_error(const Delivery& delivery);

template <class T> [[gnu::cold]] Error send_error(const ChannelCore& channel, Delivery delivery, T& value) {
  return Error::make(send_error_type(channel, delivery), errors::Unsent<T>{std::move(value)});
}

template <class T> Result<Unit> send_result(const ChannelCore& channel, Delivery delivery, T& value) {
  return {{}, delivery == Delivery::done ? Error() : detail::send_error(channel, delivery, value), {}};
}

template <class T> Result<T> receive_result(Delivery delivery, T& value) {
  return {std::move(value), delivery == Delivery::done ? Error() : receive_error(delivery), {}};
}

template <class T> struct [[nodiscard]] Send {
  ChannelOperation operation;
  T value;

  bool await_ready() noexcept { return operation.try_send(value); }
  bool await_suspend(std::coroutine_handle<>) noexcept { return operation.start_send(&value); }
  Result<Unit> await_resume() {
    return detail::send_result(operation.channel(), operation.finish(Side::sending), value);
  }
};

template <class T> struct [[nodiscard]] Receive {
  ChannelOperation operation;
  T value{};

  bool await_ready() noexcept { return operation.try_receive(value); }
  bool await_suspend(std::coroutine_handle<>) noexcept { return operation.start_receive(&value); }
  Result<T> await_resume() { return detail::receive_result(operation.finish(Side::receiving), value); }
};

/// A receive for loops: a closed channel gives None, and cancellation unwinds.
template <class T> struct [[nodiscard]] ReceiveNext : Receive<T> {
  Result<Maybe<T>> await_resume() {
    const Delivery delivery = this->operation.finish(Side::receiving);
    if (delivery == Delivery::done) return {Maybe<T>::some(std::move(this->value)), {}, {}};
    return {{}, delivery == Delivery::closed ? Error() : Error::unwind(), {}};
  }
};

template <class T> struct SendArm : SelectArm {
  T value;

  SelectArm* offer() noexcept {
    waiter.value = &value;
    return this;
  }
  Result<Unit> take() { return detail::send_result(*channel, waiter.delivery, value); }
};

template <class T> struct ReceiveArm : SelectArm {
  T value{};

  SelectArm* offer() noexcept {
    waiter.value = &value;
    return this;
  }
  Result<T> take() { return detail::receive_result(waiter.delivery, value); }
};

/// Owns one end of a channel, or nothing.
template <Side OwnSide> class ChannelEnd {
public:
  ChannelEnd() noexcept = default;
  explicit ChannelEnd(ChannelCore* channel) noexcept : channel_(channel) {}
  ChannelEnd(ChannelEnd&& other) noexcept : channel_(std::exchange(other.channel_, nullptr)) {}
  ChannelEnd& operator=(ChannelEnd&& other) noexcept {
    const ChannelEnd old(std::exchange(channel_, std::exchange(other.channel_, nullptr)));
    return *this;
  }
  ~ChannelEnd() {
    if (channel_ != nullptr) remove_end(*channel_, OwnSide);
  }

  const void* identity() const { return channel_; }

protected:
  ChannelCore* channel() const noexcept { return channel_; }
  ChannelCore* another_end() const noexcept {
    if (channel_ != nullptr) add_end(*channel_, OwnSide);
    return channel_;
  }

private:
  ChannelCore* channel_ = nullptr;
};

template <Side OwnSide> void close_end(ChannelEnd<OwnSide>&& end) noexcept {
  const ChannelEnd<OwnSide> closing(std::move(end));
}

template <class T> class Sender : public ChannelEnd<Side::sending> {
public:
  static constexpr const char* type_name = "<Sender>";
  using ChannelEnd::ChannelEnd;

  Send<T> send(T value, Site site) const noexcept { return {{channel(), site}, std::move(value)}; }
  Result<Unit> try_send(T value) const {
    return detail::send_result(*channel(), send_now(*channel(), &value), value);
  }
  SendArm<T> send_arm(T value) const noexcept {
    return {{channel(), Side::sending, 0, {}}, std::move(value)};
  }
};

template <class T> class Receiver : public ChannelEnd<Side::receiving> {
public:
  static constexpr const char* type_name = "<Receiver>";
  using ChannelEnd::ChannelEnd;

  Receive<T> recv(Site site) const noexcept { return {{channel(), site}}; }
  ReceiveNext<T> next(Site site) const noexcept { return {{{channel(), site}}}; }
  Result<T> try_recv() const {
    T value{};
    return detail::receive_result(receive_now(*channel(), &value), value);
  }
  ReceiveArm<T> recv_arm() const noexcept { return {{channel(), Side::receiving, 0, {}}}; }
};

template <class T> class SharedSender : public Sender<T> {
public:
  static constexpr const char* type_name = "<SharedSender>";

  SharedSender() noexcept = default;
  explicit SharedSender(Sender<T>&& end) noexcept : Sender<T>(std::move(end)) {}
  SharedSender clone() const noexcept { return SharedSender(Sender<T>(this->another_end())); }
};

template <class T> class SharedReceiver : public Receiver<T> {
public:
  static constexpr const char* type_name = "<SharedReceiver>";

  SharedReceiver() noexcept = default;
  explicit SharedReceiver(Receiver<T>&& end) noexcept : Receiver<T>(std::move(end)) {}
  SharedReceiver clone() const noexcept { return SharedReceiver(Receiver<T>(this->another_end())); }
};

/// For hand-written C++, whose values may be of any type: its errors print without them.
inline constexpr SendErrors native_send_errors = send_errors<Unit>();

template <class T> struct Channel {
  static constexpr const char* type_name = "<opaque>";
  using Ends = Tuple<Sender<T>, Receiver<T>>;

  static Ends buffered(usize capacity, const SendErrors& errors = native_send_errors) {
    ChannelCore* channel = open_channel(Payload<T>::kind, errors, capacity);
    return {Sender<T>(channel), Receiver<T>(channel)};
  }
  static Ends unbounded(const SendErrors& errors = native_send_errors) {
    return buffered(unbounded_capacity, errors);
  }
  static Ends rendezvous(const SendErrors& errors = native_send_errors) { return buffered(0, errors); }
};

} // namespace collet::detail
